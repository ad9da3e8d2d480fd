/* A file that appears whole or not at all.
 *
 * Bytes go to a temporary file beside the target, which takes the target's name on commit. Where
 * the system allows, it has no name until then, so that even a kill leaves nothing behind. An old
 * file passes on its mode and owner, and a symbolic link is followed, not replaced. What cannot be
 * replaced is written directly: "-" for standard output, /dev/fd/N, a pipe or a device. */
#ifndef SEER_TRACE_OUTPUT_H
#define SEER_TRACE_OUTPUT_H

#include "base/error.h"

#include <stdbool.h>
#include <stdio.h>

/* Valid when zeroed. */
typedef struct seer_output {
  FILE *stream;     /* may be printed to: a failed write shows at the commit */
  const char *name; /* for messages */
  char *target;     /* with links followed; NULL if written directly */
  char *temporary;  /* NULL while the file has no temporary name */
} seer_output;

/* Borrows `path`. Failure or not, the caller closes it. */
seer_status seer_output_open(seer_output *output, const char *path, seer_error *error);
seer_status seer_output_write(seer_output *output, const void *bytes, size_t size,
                              seer_error *error);

/* Flushes the file to the disk and puts it in place. Only closing may follow. */
seer_status seer_output_commit(seer_output *output, seer_error *error);

/* Discards what was not committed. */
void seer_output_close(seer_output *output);

/* Whether both lead to one stored file, by any links. "-" is standard output or input.
 * Whatever lies in an input folder is input too, since the next run would read it. */
bool seer_output_is_input(const char *output_path, const char *input_path);

#endif
