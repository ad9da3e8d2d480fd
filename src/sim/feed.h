/* Cutting a source into chunks that know their place in the trace, and handing them to a job. */
#ifndef SEER_SIM_FEED_H
#define SEER_SIM_FEED_H

#include "base/units.h"
#include "sim/job.h"
#include "trace/source.h"

/* The start of a trace that is replayed but not counted. It lasts until both limits are met, and
 * to the end of a prompt. */
typedef struct seer_warmup {
  uint64_t requests;
  uint64_t nanoseconds; /* from the first request; needs a time column */
} seer_warmup;

/* `requests` is the trace's length, which only a percentage needs. */
seer_warmup seer_warmup_resolve(seer_amount warmup, uint64_t requests);

/* What has been read so far. */
typedef struct seer_tally {
  uint64_t requests;
  uint64_t warmup_requests;
  uint64_t prompts;
  uint64_t reads; /* after the warm-up, skipped or not */
  /* Those skipped for a size of 0. Without ops the feed leaves this to its caller, whose jobs have
   * counted them: a pass of its own would slow the plainest replays. */
  uint64_t empty_reads;
  bool has_sizes;                     /* some size is not 1 */
  bool has_read_ttls, has_write_ttls; /* looked for only if there are ops and times */
} seer_tally;

/* Set the first five fields, and the rest to zero. */
typedef struct seer_feed {
  seer_source *source;
  seer_warmup warmup;
  seer_progress progress;
  uint32_t unwanted; /* SEER_COLUMN_* bits that neither a job nor the warm-up needs */
  seer_job *ceiling; /* or NULL; the feed itself replays it, beside whatever its reader runs */
  seer_tally tally;
  int64_t first_time;
  bool is_within_prompt; /* after the last chunk */
} seer_feed;

typedef struct seer_chunk {
  seer_batch batch;
  uint64_t requests_before;
  size_t warmup_rows; /* at its start */
} seer_chunk;

/* Fills a chunk whose batch is initialised. Its count is 0 only at the end. */
seer_status seer_feed_read(seer_feed *feed, seer_chunk *chunk, seer_error *error);

seer_status seer_chunk_replay(const seer_chunk *chunk, seer_job *job, seer_error *error);

#endif
