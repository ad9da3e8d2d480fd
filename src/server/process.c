#define _DEFAULT_SOURCE /* for initgroups and realpath */

#include "server/process.h"

#include "base/os_error.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <malloc.h>
#include <pwd.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OWN_FILES = 32, FILES_A_WORKER = 6 };

static seer_status fail(const char *what, const char *name, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "cannot %s %s: %s", what, name,
                   seer_os_error_of(errno).text);
}

/* Otherwise a socket could get the number of a closed stream, and with it the log. */
static void open_closed_streams(void) {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0)
      (void)open("/dev/null", O_RDWR);
}

/* With too few descriptors the server still runs, and clients wait to be accepted. */
static void raise_file_limit(const seer_server_options *options) {
  const rlim_t wanted = options->connections + OWN_FILES + FILES_A_WORKER * options->threads;
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted ||
      setrlimit(RLIMIT_NOFILE, &(struct rlimit){wanted, SEER_MAX(wanted, limit.rlim_max)}) == 0)
    return;
  limit.rlim_cur = SEER_MIN(limit.rlim_max, wanted);
  (void)setrlimit(RLIMIT_NOFILE, &limit);
  fprintf(stderr, "cacheseer: note: the limit of %llu open files may be too low for -c\n",
          (unsigned long long)limit.rlim_cur);
}

/* Left alone, glibc moves ever larger blocks into its heaps, where they stay resident once freed.
 */
static void keep_large_buffers_off_the_heap(void) {
#ifdef M_MMAP_THRESHOLD
  (void)mallopt(M_MMAP_THRESHOLD, 256 << 10);
  (void)mallopt(M_TRIM_THRESHOLD, 1 << 20);
#endif
}

static seer_status become_user(const char *name, seer_error *error) {
  if (!name) {
    if (geteuid() == 0)
      fputs("cacheseer: note: running as root; -u names a user to run as\n", stderr);
    return SEER_OK;
  }
  const struct passwd *user = getpwnam(name);
  if (geteuid() != 0) {
    if (!user || user->pw_uid != geteuid())
      fputs("cacheseer: note: -u has no effect unless root starts the server\n", stderr);
    return SEER_OK;
  }
  if (!user)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "-u: there is no user '%s'", name);
  const uid_t id = user->pw_uid;
  const gid_t group = user->pw_gid;
  if (id != 0 && (initgroups(name, group) != 0 || setgid(group) != 0 || setuid(id) != 0))
    return fail("become the user", name, error);
  return SEER_OK;
}

/* The child has already said why it failed, if it has. */
static _Noreturn void wait_for_child(pid_t child, int from_child) {
  char word = 0;
  int status = 0;
  if (read(from_child, &word, 1) == 1)
    _exit(EXIT_SUCCESS);
  _exit(waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status)
                                                                 : EXIT_FAILURE);
}

static seer_status fork_daemon(seer_process *process, seer_error *error) {
  int ends[2];
  const pid_t child = pipe(ends) == 0 ? fork() : -1;
  if (child < 0)
    return fail("go into", "the background", error);
  close(ends[child > 0]);
  if (child > 0)
    wait_for_child(child, ends[0]);
  (void)setsid();
  process->has_parent = true;
  process->to_parent = ends[1];
  return SEER_OK;
}

seer_status seer_process_prepare(const seer_server_options *options, seer_process *process,
                                 seer_error *error) {
  /* A reader of the log that goes away, a full recording and a closed terminal must not end it. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
  (void)signal(SIGHUP, SIG_IGN);
  open_closed_streams();
  raise_file_limit(options);
  keep_large_buffers_off_the_heap();
  if (options->log_path &&
      (process->log = open(options->log_path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0640)) < 0)
    return fail("open", options->log_path, error);
  SEER_TRY(become_user(options->user, error));
  return options->is_daemon ? fork_daemon(process, error) : SEER_OK;
}

/* As in memcached, a server that cannot write this file runs all the same. */
static void write_pid(const char *path, seer_process *process) {
  const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0644);
  if (file >= 0 && dprintf(file, "%ld\n", (long)getpid()) > 0)
    process->pid_path = realpath(path, NULL);
  else
    fprintf(stderr, "cacheseer: note: cannot write %s: %s\n", path, seer_os_error_of(errno).text);
  if (file >= 0)
    close(file);
}

static void let_go_of_terminal(bool keeps_errors) {
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  for (int stream = STDIN_FILENO;
       nothing >= 0 && stream <= (keeps_errors ? STDOUT_FILENO : STDERR_FILENO); stream++)
    (void)dup2(nothing, stream);
  if (nothing > STDERR_FILENO)
    close(nothing);
  if (chdir("/") != 0)
    fputs("cacheseer: note: cannot leave the working folder\n", stderr);
}

void seer_process_announce(const seer_server_options *options, seer_process *process) {
  if (options->pid_path)
    write_pid(options->pid_path, process);
  if (process->log > 0)
    (void)dup2(process->log, STDERR_FILENO);
  if (!process->has_parent)
    return;
  let_go_of_terminal(process->log > 0 || options->verbosity > 0);
  if (write(process->to_parent, "", 1) != 1)
    fputs("cacheseer: note: the process that started the server has gone\n", stderr);
  close(process->to_parent);
}

void seer_process_finish(seer_process *process) {
  if (process->pid_path)
    (void)unlink(process->pid_path);
  free(process->pid_path);
}
