/* A sweep's folder, which docs/sweeps.md lays out. Every file appears whole or not at all. */
#ifndef SEER_SWEEP_FOLDER_H
#define SEER_SWEEP_FOLDER_H

#include "report/json.h"
#include "sweep/sweep.h"

#include <limits.h>

enum { SEER_FOLDER_VERSION = 1 };

typedef struct seer_path {
  char text[PATH_MAX];
} seer_path;

/* Creates or checks the folder, and keeps other sweeps out until the caller closes *lock, which is
 * -1 if it was not opened. `absolute` is the folder's path from the root. */
seer_status seer_folder_open(const char *folder, seer_path *absolute, int *lock, seer_error *error);

seer_path seer_folder_path(const char *folder, const char *name);
seer_path seer_folder_entry(const char *folder, uint64_t key, const char *extension);

seer_status seer_folder_write(const char *path, const void *bytes, size_t size, seer_error *error);

/* Takes `value`, which may be NULL for lack of memory. */
seer_status seer_folder_write_json(const char *path, json_t *value, seer_error *error);

/* What a task left, as `compare --json` prints it, or NULL if that is absent or damaged. */
json_t *seer_folder_result(const seer_sweep *sweep, size_t task);

seer_status seer_folder_set_failure(const seer_sweep *sweep, size_t task, const char *reason,
                                    seer_error *error);
seer_error seer_folder_failure(const seer_sweep *sweep, size_t task);

/* Whether a task failed because it could not store its work. */
bool seer_folder_is_blamed(const char *folder, const seer_error *reason);

/* Fails if the disk or a quota is full. */
seer_status seer_folder_check_room(const char *folder, seer_error *error);

/* Of a task that has ended. Fails if it has no result for a cause that the others would meet too.
 */
seer_status seer_folder_check_stored(const seer_sweep *sweep, size_t task, seer_error *error);

typedef struct seer_task_list {
  size_t *numbers;
  size_t count;
} seer_task_list;

/* Lists the tasks with no result, and forgets why they failed before. The caller frees `numbers`.
 */
seer_status seer_folder_missing(const seer_sweep *sweep, seer_task_list *missing,
                                seer_error *error);

/* "PATH: cannot VERB: " and errno's words. */
seer_error seer_sweep_cause(const char *verb, const char *path);

static inline seer_status seer_sweep_cannot(const char *verb, const char *path, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s", seer_sweep_cause(verb, path).message);
}

#endif
