/* Parquet stores a duration as a bare integer. Its unit is in the metadata of Arrow or pandas. */
#ifndef SEER_TRACE_PARQUET_DURATION_H
#define SEER_TRACE_PARQUET_DURATION_H

#include <carquet/carquet.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct seer_parquet_duration {
  bool is_duration;
  bool is_described; /* the metadata gives the column's type, whichever that is */
  uint64_t unit;     /* in nanoseconds; 0 if it is not told */
} seer_parquet_duration;

seer_parquet_duration seer_parquet_duration_of(const carquet_reader_t *file, int32_t leaf,
                                               const char *name);

#endif
