/* Reads a trace's keys through a live cache, with values of one size, and prints the counts.
 * Given a file to record to, it uses one shard and trains inline. */
#include "base/units.h"
#include "support/program.h"

#include <cacheseer/cache.h>
#include <cacheseer/trace.h>

#include <inttypes.h>

enum { VALUE_SIZE = 4096 };

static seer_status read_through(seer_cache *cache, seer_trace *trace, seer_error *error) {
  static const char bytes[VALUE_SIZE];
  seer_request request = {.struct_size = sizeof request};
  for (;;) {
    bool found = false;
    SEER_TRY(seer_trace_read(trace, &request, &found, error));
    if (!found)
      return SEER_OK;
    seer_value *value = seer_cache_get(cache, &request.key, sizeof request.key);
    if (!value)
      SEER_TRY(
          seer_cache_put(cache, &request.key, sizeof request.key, bytes, VALUE_SIZE, NULL, error));
    seer_value_release(value);
  }
}

static seer_status measure(char **argv, seer_cache **cache, seer_trace **trace, seer_error *error) {
  seer_cache_options options = {.struct_size = sizeof options, .policy = argv[2], .seed = 1};
  if (argv[4]) {
    options.record_path = argv[4];
    options.shards = 1;
    options.training = SEER_TRAIN_INLINE;
  }
  SEER_TRY(seer_parse_count(argv[3], &options.capacity, error));
  SEER_TRY(seer_trace_from_file(argv[1], NULL, trace, error));
  SEER_TRY(seer_cache_open(&options, cache, error));
  SEER_TRY(read_through(*cache, *trace, error));
  seer_cache_stats stats = {.struct_size = sizeof stats};
  SEER_TRY(seer_cache_statistics(*cache, &stats, error));
  printf("{\"policy\": \"%s\", \"misses\": %" PRIu64 ", \"entries\": %" PRIu64
         ", \"entry_capacity\": %" PRIu64 ", \"shards\": %" PRIu64 "}\n",
         seer_cache_policy(*cache), stats.misses, stats.entries, stats.entry_capacity,
         stats.shards);
  return seer_cache_maintain(*cache, error);
}

int main(int argc, char **argv) {
  seer_error error = {"usage: bench_cache_replay TRACE POLICY BYTES [RECORDING]"};
  seer_cache *cache = NULL;
  seer_trace *trace = NULL;
  const seer_status status =
      argc == 4 || argc == 5 ? measure(argv, &cache, &trace, &error) : SEER_BAD_ARGUMENT;
  seer_trace_close(trace);
  (void)seer_cache_close(cache, NULL);
  return bench_finish(status, &error);
}
