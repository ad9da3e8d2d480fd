/* Replaying a trace against a live server, as an application that uses it cache-aside.
 *
 * One thread does it all. The schedule turns the trace's rows into requests, and a hash of the key
 * deals each to a session. A session is a short queue and a connection with one exchange in flight,
 * so the requests of a key, and the sets that follow its misses, keep their order. Reading the
 * trace pauses whenever a queue is full, which bounds both memory and how far sessions drift apart.
 */
#ifndef SEER_CLIENT_REPLAY_H
#define SEER_CLIENT_REPLAY_H

#include "base/units.h"
#include "client/address.h"
#include "client/histogram.h"
#include "trace/source.h"

typedef struct seer_client_options {
  seer_address address;
  const char *prefix; /* at most SEER_LONGEST_PREFIX bytes, with no space or control character */
  uint32_t connections;
  uint32_t batch;      /* the most reads that go in one command */
  double speed;        /* of the trace's clock against the real one; 0 means flat out */
  uint64_t value_size; /* 0 means the trace's sizes */
  int64_t timeout;     /* nanoseconds */
  seer_amount warmup;
  seer_progress progress;
} seer_client_options;

/* What happened after the warm-up. A read that failed is neither a hit nor a miss. */
typedef struct seer_client_tally {
  uint64_t reads, writes, deletes;
  uint64_t hits, misses;
  uint64_t refills; /* sets that followed a miss */
  uint64_t skipped; /* reads and writes of size 0, and writes that only change a resident */
  double seconds;
  seer_histogram latency; /* nanoseconds, of each read, write and delete */
} seer_client_tally;

/* What went wrong, in the warm-up too. */
typedef struct seer_client_faults {
  uint64_t errors; /* requests and refills that failed */
  uint64_t timeouts, reconnects, wrong_values;
  uint64_t first_wrong_id;
  seer_error first_error;
} seer_client_faults;

typedef struct seer_client_result {
  const char *name, *format; /* they live as long as the source */
  uint64_t rows, warmup_rows, bad_rows;
  uint64_t value_size; /* of every value, or 0 if the trace's sizes were used */
  seer_client_tally tally;
  seer_client_faults faults;
} seer_client_result;

/* A warm-up by percentage replaces *source. Failure or not, the caller closes it. Wrong values and
 * error replies are results, not failures. */
seer_status seer_client_replay(seer_source **source, const seer_client_options *options,
                               seer_client_result *result, seer_error *error);

static inline uint64_t seer_client_requests(const seer_client_tally *tally) {
  return tally->reads + tally->writes + tally->deletes;
}

#endif
