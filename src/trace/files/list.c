#include "trace/files/list.h"

#include "base/array.h"
#include "base/os_error.h"
#include "trace/files/names.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A folder that is being listed, to find a link that leads back to it. */
typedef struct ancestor {
  const struct stat *facts;
  const struct ancestor *parent;
} ancestor;

static seer_status add_path(seer_file_list *list, const char *path, const ancestor *parent,
                            seer_error *error);

static seer_status cannot_open(const char *path, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot open: %s", path, seer_os_error_of(errno).text);
}

bool seer_is_folder(const char *path) {
  struct stat facts;
  return strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

static seer_status add_file(seer_file_list *list, const char *path, const struct stat *facts,
                            seer_error *error) {
  if (list->count == list->capacity) {
    if (!SEER_RESIZE(list->files, 2 * list->capacity + 1))
      return SEER_OUT_OF_MEMORY(error);
    list->capacity = 2 * list->capacity + 1;
  }
  char *copy = strdup(path);
  if (!copy)
    return SEER_OUT_OF_MEMORY(error);
  list->files[list->count++] =
      (seer_listed_file){.path = copy,
                         .device = facts->st_dev,
                         .inode = facts->st_ino,
                         .size = (uint64_t)facts->st_size,
                         .is_stream = !S_ISREG(facts->st_mode) || strcmp(path, "-") == 0};
  return SEER_OK;
}

/* As in Spark, a name with a leading underscore is data only if it is a partition's: _day=1. */
static int is_data(const struct dirent *entry) {
  const char *name = entry->d_name;
  const char *dot = strrchr(name, '.');
  return name[0] != '.' && (name[0] != '_' || strchr(name, '=')) &&
         !(dot && strcmp(dot, ".crc") == 0);
}

static int in_natural_order(const struct dirent **first, const struct dirent **second) {
  return seer_natural_compare((*first)->d_name, (*second)->d_name);
}

static seer_status add_entry(seer_file_list *list, const char *folder, const char *name,
                             const ancestor *parent, seer_error *error) {
  const size_t length = strlen(folder);
  const size_t size = length + strlen(name) + 2;
  char *path = malloc(size);
  if (!path)
    return SEER_OUT_OF_MEMORY(error);
  (void)snprintf(path, size, "%s%s%s", folder, folder[length - 1] == '/' ? "" : "/", name);
  const seer_status status = add_path(list, path, parent, error);
  free(path);
  return status;
}

static seer_status add_folder(seer_file_list *list, const char *path, const ancestor *self,
                              seer_error *error) {
  for (const ancestor *above = self->parent; above; above = above->parent)
    if (above->facts->st_dev == self->facts->st_dev && above->facts->st_ino == self->facts->st_ino)
      return SEER_FAIL(error, SEER_BAD_DATA, "%s: is a link to a folder that holds it", path);
  struct dirent **entries = NULL;
  const int count = scandir(path, &entries, is_data, in_natural_order);
  if (count < 0)
    return cannot_open(path, error);
  seer_status status = SEER_OK;
  for (int i = 0; i < count; i++) {
    if (status == SEER_OK)
      status = add_entry(list, path, entries[i]->d_name, self, error);
    free(entries[i]);
  }
  free(entries);
  return status;
}

/* A pipe is read if the user names it. One that lies in a folder might never give a byte. */
static seer_status add_path(seer_file_list *list, const char *path, const ancestor *parent,
                            seer_error *error) {
  struct stat facts;
  if ((strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &facts) : stat(path, &facts)) != 0)
    return cannot_open(path, error);
  if (S_ISDIR(facts.st_mode))
    return add_folder(list, path, &(ancestor){&facts, parent}, error);
  return parent && !S_ISREG(facts.st_mode) ? SEER_OK : add_file(list, path, &facts, error);
}

seer_status seer_file_list_add(seer_file_list *list, const char *path, seer_error *error) {
  const size_t before = list->count;
  SEER_TRY(add_path(list, path, NULL, error));
  if (list->count == before)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: the folder has no files to read", path);
  return SEER_OK;
}

seer_status seer_file_list_fetch(seer_file_list *list, const char *path,
                                 seer_fetch_progress progress, seer_error *error) {
  seer_copy_file copy;
  SEER_TRY(seer_download_whole(path, progress, &copy, error));
  struct stat facts;
  if (stat(copy.place.path, &facts) != 0)
    return cannot_open(copy.place.path, error);
  char shown[SEER_URL_SIZE];
  seer_hide_secrets(path, shown);
  SEER_TRY(add_file(list, shown, &facts, error));
  seer_listed_file *file = &list->files[list->count - 1];
  file->is_unchecked = copy.is_unchecked;
  if (!(file->copy = strdup(copy.place.path)))
    return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}

static int by_identity(const void *first, const void *second) {
  const seer_listed_file *a = first;
  const seer_listed_file *b = second;
  if (a->device != b->device)
    return a->device < b->device ? -1 : 1;
  return (a->inode > b->inode) - (a->inode < b->inode);
}

seer_status seer_file_list_check(const seer_file_list *list, seer_error *error) {
  seer_listed_file *sorted = calloc(list->count, sizeof *sorted);
  if (!sorted)
    return SEER_OUT_OF_MEMORY(error);
  memcpy(sorted, list->files, list->count * sizeof *sorted);
  qsort(sorted, list->count, sizeof *sorted, by_identity);
  seer_status status = SEER_OK;
  for (size_t i = 1; i < list->count && status == SEER_OK; i++)
    if (by_identity(&sorted[i - 1], &sorted[i]) == 0)
      status = SEER_FAIL(error, SEER_BAD_ARGUMENT,
                         "%s and %s are the same file, whose requests would count twice",
                         sorted[i - 1].path, sorted[i].path);
  free(sorted);
  return status;
}

bool seer_file_is_in_place(const seer_listed_file *file) {
  struct stat facts;
  return stat(file->copy ? file->copy : file->path, &facts) == 0 && facts.st_dev == file->device &&
         facts.st_ino == file->inode;
}

void seer_file_list_free(seer_file_list *list) {
  for (size_t i = 0; i < list->count; i++) {
    free(list->files[i].path);
    free(list->files[i].copy);
  }
  free(list->files);
  *list = (seer_file_list){0};
}
