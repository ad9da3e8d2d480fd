/* The cache against a table of what it should hold, and against a replay of its own recording. */
#include "cache/cache.h"
#include "support/model_spec.h"
#include "support/values.h"

#include <cacheseer/replay.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

enum { KEYS = 12000, STEPS = 20000, CAPACITY = 1 << 20, MILLI = 1000000 };

typedef struct model {
  seer_cache *cache;
  int64_t now;
  uint64_t step;
  struct {
    uint64_t version; /* 0 if absent */
    int64_t deadline;
  } keys[KEYS];
  uint64_t entries, used, hits, misses;
  uint64_t removals[SEER_REMOVED_CLEARED + 1];
  bool has_updates;
} model;

static int64_t clock_of(void *context) {
  return ((model *)context)->now;
}

static uint64_t charge_of(const model *m, uint64_t key) {
  return seer_cache_charge(m->cache, sizeof key, size_for(key, m->keys[key].version));
}

static void note_removal(void *context, const void *key_bytes, size_t key_size, const void *value,
                         size_t size, seer_cache_removal reason) {
  model *m = context;
  uint64_t key = 0;
  memcpy(&key, key_bytes, key_size);
  assert_true(is_value_of(key, value, size));
  assert_int_equal(version_in(value), m->keys[key].version);
  assert_int_equal(reason == SEER_REMOVED_EXPIRED,
                   reason < SEER_REMOVED_CLOSED && m->keys[key].deadline <= m->now);
  if (reason != SEER_REMOVED_CLOSED)
    m->used -= charge_of(m, key);
  m->keys[key].version = 0;
  m->entries--;
  m->removals[reason]++;
}

static void note_entry(model *m, uint64_t key, uint64_t ttl_ms) {
  assert_int_equal(m->keys[key].version, 0);
  m->keys[key].version = m->step;
  m->keys[key].deadline = ttl_ms ? m->now + (int64_t)ttl_ms * MILLI : INT64_MAX;
  m->entries++;
  m->used += charge_of(m, key);
}

static void put(model *m, uint64_t key) {
  const uint64_t ttl_ms = key % 5 == 0 ? 2000 : 0;
  assert_int_equal(put_version(m->cache, key, m->step, ttl_ms), SEER_OK);
  note_entry(m, key, ttl_ms);
}

/* Each of these changes the size of the item, and so moves it. */
static void touch_or_ask_for_version(model *m, uint64_t key, bool is_there) {
  const uint64_t ttl_ms = m->step % 3 * 700;
  const bool touches = m->step % 2;
  const seer_update update = {.kind = touches ? SEER_UPDATE_TOUCH : SEER_UPDATE_READ,
                              .ttl_ms = ttl_ms,
                              .wants = touches ? 0 : SEER_WANT_VERSION};
  if (touches && is_there)
    m->keys[key].deadline = ttl_ms ? m->now + (int64_t)ttl_ms * MILLI : INT64_MAX;
  assert_int_equal(update_key(m->cache, key, update).outcome,
                   is_there ? SEER_UPDATED : SEER_KEY_ABSENT);
  m->hits += !touches && is_there;
  m->misses += !touches && !is_there;
}

static void act(model *m, uint64_t key, uint64_t choice) {
  const bool is_there = m->keys[key].version && m->keys[key].deadline > m->now;
  if (choice == 0) {
    assert_int_equal(seer_cache_delete(m->cache, &key, sizeof key), is_there);
    return;
  }
  if (choice == 1) {
    put(m, key);
    return;
  }
  if (choice == 11 && m->has_updates) {
    touch_or_ask_for_version(m, key, is_there);
    return;
  }
  seer_value *value = NULL;
  if (choice < 5) {
    assert_int_equal(
        seer_cache_get_or_load(m->cache, &key, sizeof key, load_version, &m->step, &value, NULL),
        SEER_OK);
    if (!is_there)
      note_entry(m, key, 0);
  } else {
    value = seer_cache_get(m->cache, &key, sizeof key);
    assert_int_equal(value != NULL, is_there);
    if (!value)
      put(m, key);
  }
  if (value) {
    assert_true(holds_value_of(key, value));
    assert_int_equal(version_in(seer_value_data(value)), m->keys[key].version);
  }
  seer_value_release(value);
  m->hits += is_there;
  m->misses += !is_there;
}

/* Returns the last statistics, and copies out the policy's spec. */
static seer_cache_stats play(seer_cache_options options, bool has_updates, char spec[256]) {
  model *m = calloc(1, sizeof *m);
  options.struct_size = sizeof options;
  options.seed = 7;
  options.clock = clock_of;
  options.on_removal = note_removal;
  options.context = m;
  seer_error error;
  if (seer_cache_open(&options, &m->cache, &error) != SEER_OK)
    fail_msg("%s", error.message);
  m->has_updates = has_updates;
  seer_random random = seer_random_seeded(1);
  seer_cache_stats stats = {0};
  for (m->step = 1; m->step <= STEPS; m->step++) {
    m->now += m->step % 4000 ? MILLI : 1500 * MILLI; /* so that many expire at once */
    act(m, skewed_key(&random, KEYS), seer_random_below(&random, 12));
    if (m->step % 6000 < 1000 &&
        m->step > 1000) /* the number of entries falls, and they are packed */
      for (int i = 0; i < 12; i++)
        act(m, skewed_key(&random, KEYS), 0);
    for (uint32_t i = 0; m->step % 500 == 0 && i < m->cache->shard_count; i++)
      assert_true(seer_shard_is_sound(&m->cache->shards[i]));
    stats = stats_of(m->cache);
    assert_int_equal(stats.used, m->used);
    assert_true(stats.used <= stats.entry_capacity && stats.entry_capacity < options.capacity);
  }
  assert_int_equal(stats.entries, m->entries);
  assert_int_equal(stats.hits, m->hits);
  assert_int_equal(stats.misses, m->misses);
  assert_int_equal(stats.evictions, m->removals[SEER_REMOVED_EVICTED]);
  assert_int_equal(stats.expirations, m->removals[SEER_REMOVED_EXPIRED]);
  snprintf(spec, 256, "%s", seer_cache_policy(m->cache));
  assert_int_equal(seer_cache_close(m->cache, NULL), SEER_OK);
  assert_int_equal(m->entries, 0);
  assert_true(stats.hits > 0 && stats.evictions > 0 && m->removals[SEER_REMOVED_DELETED] > 0 &&
              m->removals[SEER_REMOVED_REPLACED] > 0);
  free(m);
  return stats;
}

static seer_replay_result replay(const char *path, const char *spec, uint64_t capacity) {
  char bytes[32];
  snprintf(bytes, sizeof bytes, "%llu", (unsigned long long)capacity);
  const seer_compare_options options = {.struct_size = sizeof options,
                                        .policies = spec,
                                        .capacities = bytes,
                                        .seed = 7,
                                        .threads = 1};
  seer_replay_result result = {.struct_size = sizeof result};
  seer_trace *trace = NULL;
  seer_results *results = NULL;
  seer_error error;
  if (seer_trace_from_file(path, NULL, &trace, &error) ||
      seer_trace_replay(trace, &options, &results, &error) ||
      seer_results_get(results, 0, &result, &error))
    fail_msg("%s", error.message);
  seer_results_free(results);
  seer_trace_close(trace);
  return result;
}

static void every_online_policy_hits_as_the_replay_of_its_recording_does(void **state) {
  (void)state;
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  for (size_t i = 0; i < seer_policies()->count; i++) {
    const seer_policy *policy = (const seer_policy *)seer_policies()->entries[i];
    if (seer_policy_is_oracle(policy))
      continue;
    const model_spec named = policy->load ? model_spec_stump(0, 100, 1, 2, ",min-history=0")
                                          : model_spec_for(&policy->about);
    const seer_cache_options options = {.capacity = policy->training ? 2 * CAPACITY : CAPACITY,
                                        .policy = named.text,
                                        .shards = 1,
                                        .training = SEER_TRAIN_INLINE,
                                        .record_path = path};
    char spec[256];
    const seer_cache_stats stats = play(options, false, spec);
    const seer_replay_result result = replay(path, spec, stats.entry_capacity);
    if (result.hits != stats.hits || result.misses != stats.misses)
      fail_msg("%s: %d hits live, %d replayed", spec, (int)stats.hits, (int)result.hits);
    model_spec_close(&named);
    unlink(path);
  }
  rmdir(folder);
}

static void shards_together_hold_what_was_put(void **state) {
  (void)state;
  char spec[256];
  for (size_t i = 0; i < seer_policies()->count; i++) {
    const seer_policy *policy = (const seer_policy *)seer_policies()->entries[i];
    if (seer_policy_is_oracle(policy) || policy->load)
      continue;
    const bool has_tables = policy->training || strcmp(policy->about.name, "lhd") == 0;
    const seer_cache_options options = {.capacity = has_tables ? 2 * CAPACITY : CAPACITY,
                                        .policy = policy->about.name,
                                        .shards = 3,
                                        .training = SEER_TRAIN_INLINE};
    assert_true(play(options, true, spec).expirations > 0);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_online_policy_hits_as_the_replay_of_its_recording_does),
      cmocka_unit_test(shards_together_hold_what_was_put),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
