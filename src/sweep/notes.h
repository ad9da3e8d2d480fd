/* The notes that `compare` would give. A task keeps its own with its result, since it may have run
 * on another machine or in an earlier run. */
#ifndef SEER_SWEEP_NOTES_H
#define SEER_SWEEP_NOTES_H

#include "report/json.h"
#include "sim/compare.h"
#include "sweep/sweep.h"

/* For the "notes" field of a task's result. NULL if out of memory. */
json_t *seer_task_notes(const seer_source *source, const seer_lineup *lineup,
                        const seer_comparison *comparison);

/* Writes each note of each trace once, on a line that names the trace. */
seer_status seer_sweep_write_notes(FILE *out, const char *opening, const seer_sweep *sweep,
                                   seer_error *error);

/* Whether a message names the file already. */
bool seer_starts_with_place(const char *message, const char *path);

#endif
