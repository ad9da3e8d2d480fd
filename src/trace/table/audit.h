/* Looks through a table's requests for signs that a guess, or the order of the rows, is wrong. */
#ifndef SEER_TRACE_TABLE_AUDIT_H
#define SEER_TRACE_TABLE_AUDIT_H

#include "trace/reader.h"

enum { SEER_AUDITED_PATHS = 256 };

/* Valid when zeroed. */
typedef struct seer_audit {
  struct {
    uint64_t path, host, size;
  } seen[SEER_AUDITED_PATHS];
  uint32_t shared_paths, alike; /* met under two hosts; and with one size under both */
  bool has_time;
  int64_t latest;
  uint64_t forward, back; /* steps of the clock */
} seer_audit;

/* Takes a key that starts with its host, and cautions if the hosts seem to serve one site. */
void seer_audit_host(seer_audit *audit, seer_text key, uint64_t size, seer_reading *reading);

/* Cautions if the rows are not oldest first, beyond the jitter that any log has. */
void seer_audit_time(seer_audit *audit, int64_t time, seer_reading *reading);

#endif
