/* Writes a cache's requests as a CSV trace. Any thread may add a row, which only copies it to a
 * buffer. A thread of the recorder's own formats and writes the rows. */
#ifndef SEER_CACHE_RECORDER_H
#define SEER_CACHE_RECORDER_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct seer_recorder seer_recorder;

typedef struct seer_recorded {
  const char *op; /* "get", "set" or "delete" */
  uint64_t time;  /* nanoseconds */
  uint64_t key, size;
  uint32_t ttl;
  float cost;
} seer_recorded;

/* How many rows each of its two buffers should hold, if it may take about so many bytes, and what
 * it then takes. */
size_t seer_recorder_rows_in(uint64_t bytes);
uint64_t seer_recorder_bytes(size_t rows);

/* The file must not exist. */
seer_status seer_recorder_open(const char *path, size_t rows, seer_recorder **recorder,
                               seer_error *error);

/* Waits only if the disk has fallen a whole buffer behind, since no row may be lost. After a failed
 * write the file keeps its whole rows, and gets no more. */
void seer_recorder_add(seer_recorder *recorder, const seer_recorded *row);

/* Both accept NULL, and report any write that has failed. */
seer_status seer_recorder_flush(seer_recorder *recorder, seer_error *error);
seer_status seer_recorder_close(seer_recorder *recorder, seer_error *error);

#endif
