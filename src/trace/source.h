/* A stream of requests: a file, a generator, or a filter over another source. */
#ifndef SEER_TRACE_SOURCE_H
#define SEER_TRACE_SOURCE_H

#include "base/units.h"
#include "trace/batch.h"
#include "trace/reading.h"

#include <stdbool.h>

typedef struct seer_source seer_source;

typedef struct seer_source_ops {
  /* Fills the batch from row 0 and sets its count, which is 0 only at the end. */
  seer_status (*read)(seer_source *source, seer_batch *batch, seer_error *error);
  /* Goes back to the first request. Called only if `can_rewind`. */
  seer_status (*rewind)(seer_source *source, seer_error *error);
  /* The share read so far, from 0 to 1, or a negative number if that is unknown. */
  double (*progress)(const seer_source *source);
  void (*close)(seer_source *source);
} seer_source_ops;

/* The first member of each kind of source. The strings live as long as it does. */
struct seer_source {
  const seer_source_ops *ops;
  const char *name;   /* for reports: "web07" */
  const char *origin; /* for messages: the path or spec as the user gave it */
  const char *format; /* "oracle-general" */
  uint32_t columns;   /* SEER_COLUMN_* bits, the same for every batch */
  bool can_rewind;
  uint32_t block_tokens;    /* in a whole block, if there is SEER_COLUMN_BLOCK; else 0 */
  uint64_t bytes_per_token; /* of such a trace's model, if the user has said; else 0 */
  /* In a log such as a web server's, a read of size 0 stands for one whose row does not tell. */
  bool has_unknown_sizes;
  seer_reading *reading; /* NULL unless the requests come from a file */
  /* Names a key list's line that was guessed to be a header, and so not read; else NULL or "". */
  const char *header_guess;
  bool has_flattened_prompts; /* a workload replays a file of prompts as independent blocks */
  /* After a whole pass, why the keys make a verdict meaningless; else NULL or "". See key_watch.h.
   */
  const char *key_warning;
};

static inline bool seer_source_has_prompts(const seer_source *source) {
  return (source->columns & SEER_COLUMN_BLOCK) != 0;
}

static inline seer_block_size seer_source_block_size(const seer_source *source) {
  return (seer_block_size){source->block_tokens, source->bytes_per_token};
}

static inline uint64_t seer_source_bad_rows(const seer_source *source) {
  return source->reading ? source->reading->bad_rows : 0;
}

/* NULL if there is none. */
static inline const char *seer_source_key_warning(const seer_source *source) {
  return source->key_warning && *source->key_warning ? source->key_warning : NULL;
}

static inline seer_status seer_source_read(seer_source *source, seer_batch *batch,
                                           seer_error *error) {
  batch->count = 0;
  batch->columns = source->columns;
  return source->ops->read(source, batch, error);
}

static inline void seer_source_close(seer_source *source) {
  if (source)
    source->ops->close(source);
}

/* Told how far a long pass has come, from one thread at a time. `report` may be NULL. */
typedef struct seer_progress {
  void (*report)(void *context, const char *stage, uint64_t requests, double share);
  void *context;
} seer_progress;

#endif
