#define _GNU_SOURCE /* for O_TMPFILE */

#include "trace/output.h"

#include "base/decimal.h"
#include "base/os_error.h"
#include "base/path.h"
#include "remote/address.h"
#include "trace/files/list.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_NAMES_TRIED = 1000, NEW_FILE_MODE = 0666, PERMISSIONS = 0777 };

typedef struct short_path {
  char text[48];
} short_path;

static seer_status cannot(const char *verb, const seer_output *output, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot %s: %s", output->name, verb,
                   seer_os_error_of(errno).text);
}

/* The open descriptor that a path stands for, or -1. /dev/stdout is a link to such a path. */
static int descriptor_named(const char *path) {
  static const char *const prefixes[] = {"/dev/fd/", "/proc/self/fd/"};
  for (size_t i = 0; i < SEER_COUNT_OF(prefixes); i++) {
    const size_t length = strlen(prefixes[i]);
    uint64_t number = 0;
    if (strncmp(path, prefixes[i], length) == 0 &&
        seer_decimal_to_integer(path + length, &number) && number <= INT_MAX)
      return (int)number;
  }
  return -1;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static seer_status follow_links(seer_output *output, const char *path, seer_error *error) {
  output->target = strdup(path);
  for (int links = 0; output->target; links++) {
    char link[PATH_MAX];
    const ssize_t length = readlink(output->target, link, sizeof link - 1);
    if (length < 0 || links == MOST_LINKS || descriptor_named(output->target) >= 0)
      return SEER_OK;
    link[length] = '\0';
    char *next = seer_path_beside(output->target, link);
    free(output->target);
    output->target = next;
  }
  return SEER_OUT_OF_MEMORY(error);
}

static short_path path_of_descriptor(int descriptor) {
  short_path path;
  (void)snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", descriptor);
  return path;
}

static int open_directory(const seer_output *output, int flags) {
  char *directory = seer_path_beside(output->target, ".");
  const int descriptor = directory ? open(directory, flags | O_CLOEXEC, NEW_FILE_MODE) : -1;
  free(directory);
  return descriptor;
}

/* -1 if the file system has no nameless files, or there is no /proc to name one through. */
static int create_nameless(const seer_output *output) {
#ifdef O_TMPFILE
  const int descriptor = open_directory(output, O_TMPFILE | O_WRONLY);
  if (descriptor < 0 || access(path_of_descriptor(descriptor).text, F_OK) == 0)
    return descriptor;
  (void)close(descriptor);
#endif
  (void)output;
  return -1;
}

static int link_nameless(int descriptor, const char *path) {
  return linkat(AT_FDCWD, path_of_descriptor(descriptor).text, AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

/* Gives an unused temporary name to the file `nameless`, or if that is -1, to a new file, whose
 * descriptor it returns. Fails as a system call does. */
static int take_temporary_name(seer_output *output, int nameless) {
  for (int attempt = 0; attempt < MOST_NAMES_TRIED; attempt++) {
    short_path name;
    (void)snprintf(name.text, sizeof name.text, ".cacheseer-%ld-%d", (long)getpid(), attempt);
    char *path = seer_path_beside(output->target, name.text);
    if (!path)
      break;
    const int result = nameless >= 0
                           ? link_nameless(nameless, path)
                           : open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, NEW_FILE_MODE);
    if (result >= 0) {
      output->temporary = path;
      return result;
    }
    free(path);
    if (errno != EEXIST)
      break;
  }
  return -1;
}

static seer_status attach_stream(seer_output *output, int descriptor, seer_error *error) {
  output->stream = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
  if (output->stream)
    return SEER_OK;
  const seer_status status = cannot(output->target ? "create" : "open", output, error);
  if (descriptor >= 0)
    (void)close(descriptor);
  return status;
}

static seer_status open_directly(seer_output *output, int descriptor, seer_error *error) {
  free(output->target);
  output->target = NULL;
  return attach_stream(output, descriptor, error);
}

static seer_status open_temporary(seer_output *output, seer_error *error) {
  const int nameless = create_nameless(output);
  return attach_stream(output, nameless >= 0 ? nameless : take_temporary_name(output, -1), error);
}

/* Only root may give a file away, and some file systems have no modes, so this is best effort. */
static void inherit(int descriptor, const struct stat *old) {
  const bool has_group = fchown(descriptor, old->st_uid, old->st_gid) == 0 ||
                         fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
  const mode_t withheld = has_group ? 0 : S_IRWXG & ~(old->st_mode << 3);
  (void)fchmod(descriptor, old->st_mode & PERMISSIONS & ~withheld);
}

seer_status seer_output_open(seer_output *output, const char *path, seer_error *error) {
  const bool is_stdout = strcmp(path, "-") == 0;
  *output = (seer_output){.name = is_stdout ? "stdout" : path};
  if (!*path)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the output's name is empty");
  if (seer_is_remote(path))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "an output must be a local file, not an address");
  SEER_TRY(follow_links(output, path, error));
  const int given = is_stdout ? STDOUT_FILENO : descriptor_named(output->target);
  if (given >= 0)
    return open_directly(output, fcntl(given, F_DUPFD_CLOEXEC, 0), error);
  struct stat old;
  if (stat(path, &old) != 0)
    return errno == ENOENT ? open_temporary(output, error) : cannot("create", output, error);
  if (!S_ISREG(old.st_mode))
    return open_directly(output, open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC), error);
  /* A rename would get past a file's write protection. */
  if (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) != 0)
    return cannot("replace", output, error);
  SEER_TRY(open_temporary(output, error));
  inherit(fileno(output->stream), &old);
  return SEER_OK;
}

seer_status seer_output_write(seer_output *output, const void *bytes, size_t size,
                              seer_error *error) {
  return fwrite(bytes, 1, size, output->stream) == size ? SEER_OK : cannot("write", output, error);
}

/* A link cannot replace a file, so an old one takes a temporary name and a rename. */
static bool put_in_place(seer_output *output) {
  if (!output->temporary) {
    const int descriptor = fileno(output->stream);
    if (link_nameless(descriptor, output->target) == 0)
      return true;
    if (errno != EEXIST || take_temporary_name(output, descriptor) < 0)
      return false;
  }
  if (rename(output->temporary, output->target) != 0)
    return false;
  free(output->temporary);
  output->temporary = NULL;
  return true;
}

seer_status seer_output_commit(seer_output *output, seer_error *error) {
  if (fflush(output->stream) != 0)
    return cannot("write", output, error);
  if (ferror(output->stream))
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot write", output->name);
  if (!output->target)
    return SEER_OK;
  if (fsync(fileno(output->stream)) != 0 && errno != EINVAL)
    return cannot("write", output, error);
  if (!put_in_place(output))
    return cannot("create", output, error);
  /* This only hastens the new name to the disk: after a crash either file is whole. */
  const int directory = open_directory(output, O_RDONLY);
  if (directory >= 0) {
    (void)fsync(directory);
    (void)close(directory);
  }
  return SEER_OK;
}

void seer_output_close(seer_output *output) {
  if (output->stream)
    (void)fclose(output->stream);
  if (output->temporary)
    (void)unlink(output->temporary);
  free(output->temporary);
  free(output->target);
  *output = (seer_output){0};
}

static bool find_stored(const char *path, int standard, struct stat *facts) {
  const int result = strcmp(path, "-") == 0 ? fstat(standard, facts) : stat(path, facts);
  return result == 0 && (S_ISREG(facts->st_mode) || S_ISBLK(facts->st_mode));
}

static bool is_same_file(const char *output_path, const char *input_path) {
  struct stat output;
  struct stat input;
  return find_stored(output_path, STDOUT_FILENO, &output) &&
         find_stored(input_path, STDIN_FILENO, &input) && output.st_dev == input.st_dev &&
         output.st_ino == input.st_ino;
}

/* The path need not exist yet, so it is judged by the folder that will hold it. */
static bool lies_within(const char *path, const char *folder) {
  char *parent = seer_path_beside(path, ".");
  char inner[PATH_MAX];
  char outer[PATH_MAX];
  const bool are_found =
      (realpath(path, inner) || (parent && realpath(parent, inner))) && realpath(folder, outer);
  free(parent);
  if (!are_found)
    return false;
  const size_t length = strlen(outer);
  return strncmp(inner, outer, length) == 0 && (!inner[length] || inner[length] == '/');
}

bool seer_output_is_input(const char *output_path, const char *input_path) {
  if (!seer_is_folder(input_path))
    return is_same_file(output_path, input_path);
  bool is_input = strcmp(output_path, "-") != 0 && lies_within(output_path, input_path);
  seer_file_list list = {0};
  (void)seer_file_list_add(&list, input_path, NULL); /* reading it will report any failure */
  for (size_t i = 0; i < list.count && !is_input; i++)
    is_input = is_same_file(output_path, list.files[i].path);
  seer_file_list_free(&list);
  return is_input;
}
