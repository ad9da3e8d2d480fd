/* Opening and closing a cache, and what it says of itself. */
#include "cache/cache.h"

#include "base/growable.h"
#include "base/stopwatch.h"

#include <stdlib.h>
#include <sys/random.h>

static int64_t monotonic_clock(void *context) {
  (void)context;
  return seer_nanoseconds_on(CLOCK_MONOTONIC);
}

static void choose_secret(seer_cache *cache) {
  uint64_t seed = cache->options.seed;
  if (seed == 0) {
    if (getrandom(cache->secret, sizeof cache->secret, GRND_NONBLOCK) == sizeof cache->secret)
      return;
    seed = seer_mix((uint64_t)monotonic_clock(NULL)) ^ (uintptr_t)cache;
  }
  seer_random random = seer_random_seeded(~seed);
  cache->secret[0] = seer_random_next(&random);
  cache->secret[1] = seer_random_next(&random);
}

static bool create_shards(seer_cache *cache) {
  const seer_budget *budget = &cache->budget;
  cache->shards = aligned_alloc(_Alignof(seer_shard), budget->shards * sizeof *cache->shards);
  if (!cache->shards)
    return false;
  seer_shard_plan plan = {budget->policy->eviction, budget->config, budget->shard_capacity,
                          cache->options.seed ? cache->options.seed
                                              : seer_cache_key(cache, "", 0).hash};
  for (; cache->shard_count < budget->shards; cache->shard_count++, plan.seed++)
    if (!seer_shard_init(&cache->shards[cache->shard_count], &plan))
      return false;
  return true;
}

/* A lone shard that trains inline does so by itself, exactly as in a simulation. */
static bool create_coach(seer_cache *cache) {
  const seer_training *training = cache->budget.policy->training;
  if (!training || (cache->shard_count == 1 && cache->options.training == SEER_TRAIN_INLINE))
    return true;
  cache->coach = seer_coach_create(training, cache->budget.config, cache->shards,
                                   cache->shard_count, &cache->options.training);
  return cache->coach != NULL;
}

/* The recording comes last, so that a failure leaves no file. */
static seer_status build(seer_cache *cache, const seer_cache_options *options, seer_error *error) {
  cache->options = *options;
  cache->options.policy = cache->options.record_path = NULL;
  if (!options->clock)
    cache->options.clock = monotonic_clock;
  cache->opened_at = cache->options.clock(options->context);
  cache->hash_mask = UINT64_MAX;
  atomic_init(&cache->has_clock, options->record_path != NULL);
  choose_secret(cache);
  SEER_TRY(seer_budget_plan(options, &cache->budget, error));
  if (!create_shards(cache) || !create_coach(cache))
    return SEER_OUT_OF_MEMORY(error);
  if (options->record_path)
    SEER_TRY(seer_recorder_open(options->record_path, &cache->recorder, error));
  for (uint32_t i = 0; i < cache->shard_count; i++)
    cache->shards[i].recorder = cache->recorder;
  return SEER_OK;
}

seer_status seer_cache_open(const seer_cache_options *options, seer_cache **cache,
                            seer_error *error) {
  *cache = NULL;
  if (!options)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a cache needs options, with a capacity");
  seer_cache_options known;
  SEER_TRY(seer_growable_take(&known, sizeof known, options, "seer_cache_options", error));
  if ((unsigned)known.training > SEER_TRAIN_INLINE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%d is not a training mode", (int)known.training);
  seer_cache *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status = build(self, &known, error);
  if (status == SEER_OK)
    *cache = self;
  else
    (void)seer_cache_close(self, NULL);
  return status;
}

seer_status seer_cache_close(seer_cache *cache, seer_error *error) {
  if (!cache)
    return SEER_OK;
  seer_coach_destroy(cache->coach);
  for (uint32_t i = 0; i < cache->shard_count; i++)
    seer_cache_dispose(cache, seer_shard_destroy(&cache->shards[i]));
  const seer_status status = seer_recorder_close(cache->recorder, error);
  seer_budget_free(&cache->budget);
  free(cache->shards);
  free(cache);
  return status;
}

static void add_shard(seer_cache_stats *sum, const seer_shard *shard) {
  const seer_store *store = shard->store;
  sum->hits += shard->hits;
  sum->misses += shard->misses;
  sum->inserts += store->counts.inserts;
  sum->insert_failures += store->counts.insert_failures;
  sum->deletes += store->counts.deletes;
  sum->evictions += store->counts.evictions;
  sum->expirations += store->counts.expired;
  sum->loads += shard->loads;
  sum->load_failures += shard->load_failures;
  sum->entries += store->residents.index.count;
  sum->used += store->residents.used;
}

seer_status seer_cache_statistics(seer_cache *cache, seer_cache_stats *stats, seer_error *error) {
  seer_cache_stats sum = {.trainings = cache->coach ? seer_coach_rounds(cache->coach) : 0,
                          .entry_capacity = cache->budget.shard_capacity * cache->shard_count,
                          .largest_charge = cache->budget.shard_capacity,
                          .shards = cache->shard_count,
                          .training = cache->options.training};
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++) {
    seer_shard_lock(shard);
    add_shard(&sum, shard);
    pthread_mutex_unlock(&shard->lock);
  }
  return seer_growable_give(stats, &sum, sizeof sum, "seer_cache_stats", error);
}

uint64_t seer_cache_charge(const seer_cache *cache, size_t key_size, size_t value_size) {
  return seer_entry_footprint(key_size, value_size) + cache->budget.per_entry;
}

const char *seer_cache_policy(const seer_cache *cache) {
  return cache->budget.spec;
}
