#include "trace/table/audit.h"

#include "trace/caution.h"
#include "trace/key.h"

enum { ENOUGH = 32, LONGEST_JITTER_SECONDS = 300 };

void seer_audit_host(seer_audit *audit, seer_text key, uint64_t size, seer_reading *reading) {
  const char *slash = memchr(key.at, '/', key.size);
  if (audit->shared_paths == ENOUGH || !slash || size == 0)
    return;
  const size_t host_size = (size_t)(slash - key.at);
  const uint64_t host = seer_key_id((seer_text){key.at, host_size});
  const uint64_t path = seer_key_id(seer_text_after(key, host_size));
  const size_t place = path % SEER_AUDITED_PATHS;
  if (audit->seen[place].path == path && audit->seen[place].host != host) {
    audit->shared_paths++;
    audit->alike += audit->seen[place].size == size;
  }
  audit->seen[place].path = path;
  audit->seen[place].host = host;
  audit->seen[place].size = size;
  if (audit->alike == ENOUGH)
    seer_caution(reading, "a path has the same size under every host, yet counts once for each; if "
                          "the hosts are the servers of one site, or its aliases, pass --columns "
                          "host=none");
}

void seer_audit_time(seer_audit *audit, int64_t time, seer_reading *reading) {
  const int64_t latest = audit->has_time ? audit->latest : time;
  audit->has_time = true;
  audit->latest = time;
  audit->forward += time > latest;
  if (time >= latest)
    return;
  const uint64_t step = (uint64_t)latest - (uint64_t)time;
  audit->back++;
  if (step > LONGEST_JITTER_SECONDS * (uint64_t)SEER_NANOS_PER_SECOND ||
      (audit->back == ENOUGH && audit->forward < ENOUGH / 4))
    seer_caution(reading, "the rows are not in the order of their times, and are replayed as they "
                          "stand; sort them oldest first, or give each server's log as a file of "
                          "its own");
}
