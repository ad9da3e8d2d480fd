/* Reads a trace's keys through a live cache, with values of one size, and prints the counts.
 *
 * The trace is replayed by several tenants at once, each with its own 20-byte keys and a little
 * behind the one before, so that a short trace fills a cache of a realistic size. Given a file to
 * record to, it uses one shard and trains inline. */
#include "base/array.h"
#include "base/random.h"
#include "base/units.h"
#include "support/program.h"

#include <cacheseer/cache.h>
#include <cacheseer/trace.h>

#include <inttypes.h>
#include <stdlib.h>

enum { KEY_SIZE = 20, LARGEST_VALUE = 1 << 16, LAG = 997 };

typedef struct replay {
  seer_trace *trace;
  seer_cache *cache;
  uint64_t *keys;
  uint64_t length, tenants, value_size;
} replay;

static seer_status read_keys(replay *self, seer_error *error) {
  seer_request request = {.struct_size = sizeof request};
  for (uint64_t room = 0;;) {
    bool found = false;
    SEER_TRY(seer_trace_read(self->trace, &request, &found, error));
    if (!found)
      return SEER_OK;
    if (self->length == room && !SEER_RESIZE(self->keys, room = 2 * room + 1))
      return SEER_OUT_OF_MEMORY(error);
    self->keys[self->length++] = request.key;
  }
}

static seer_status read_through(const replay *self, seer_error *error) {
  static const char bytes[LARGEST_VALUE];
  for (uint64_t step = 0; step < self->length + self->tenants * LAG; step++)
    for (uint64_t tenant = 0; tenant < self->tenants; tenant++) {
      if (step - tenant * LAG >= self->length)
        continue;
      const uint64_t key[3] = {self->keys[step - tenant * LAG], tenant};
      seer_value *value = seer_cache_get(self->cache, key, KEY_SIZE);
      if (!value)
        SEER_TRY(seer_cache_put(self->cache, key, KEY_SIZE, bytes, self->value_size, NULL, error));
      seer_value_release(value);
    }
  return SEER_OK;
}

static seer_status measure(replay *self, char **argv, seer_error *error) {
  seer_cache_options options = {.struct_size = sizeof options, .policy = argv[2], .seed = 1};
  if (argv[6]) {
    options.record_path = argv[6];
    options.shards = 1;
    options.training = SEER_TRAIN_INLINE;
  }
  SEER_TRY(seer_parse_count(argv[3], &options.capacity, error));
  SEER_TRY(seer_parse_count(argv[4], &self->tenants, error));
  SEER_TRY(seer_parse_count(argv[5], &self->value_size, error));
  if (self->value_size > LARGEST_VALUE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a value has at most %d bytes", LARGEST_VALUE);
  SEER_TRY(seer_trace_from_file(argv[1], NULL, &self->trace, error));
  SEER_TRY(read_keys(self, error));
  SEER_TRY(seer_cache_open(&options, &self->cache, error));
  SEER_TRY(read_through(self, error));
  seer_cache_stats stats = {.struct_size = sizeof stats};
  SEER_TRY(seer_cache_statistics(self->cache, &stats, error));
  printf("{\"policy\": \"%s\", \"misses\": %" PRIu64 ", \"entries\": %" PRIu64
         ", \"entry_capacity\": %" PRIu64 ", \"shards\": %" PRIu64 "}\n",
         seer_cache_policy(self->cache), stats.misses, stats.entries, stats.entry_capacity,
         stats.shards);
  return seer_cache_maintain(self->cache, error);
}

int main(int argc, char **argv) {
  seer_error error = {
      "usage: bench_cache_replay TRACE POLICY BYTES TENANTS VALUE_BYTES [RECORDING]"};
  replay self = {0};
  const seer_status status =
      argc == 6 || argc == 7 ? measure(&self, argv, &error) : SEER_BAD_ARGUMENT;
  seer_trace_close(self.trace);
  (void)seer_cache_close(self.cache, NULL);
  free(self.keys);
  return bench_finish(status, &error);
}
