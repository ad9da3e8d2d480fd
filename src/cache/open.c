/* Opening and closing a cache, and what it says of itself. */
#include "cache/cache.h"

#include "base/growable.h"
#include "base/stopwatch.h"
#include "cache/for_server.h"
#include "cache/slots.h"

#include <stdlib.h>
#include <sys/random.h>

static void choose_secret(seer_cache *cache) {
  uint64_t *secret = cache->commons.secret;
  uint64_t seed = cache->options.seed;
  if (seed == 0) {
    if (getrandom(secret, sizeof cache->commons.secret, GRND_NONBLOCK) ==
        sizeof cache->commons.secret)
      return;
    seed = seer_mix((uint64_t)seer_nanoseconds_on(CLOCK_MONOTONIC)) ^ (uintptr_t)cache;
  }
  seer_random random = seer_random_seeded(~seed);
  secret[0] = seer_random_next(&random);
  secret[1] = seer_random_next(&random);
}

/* A lone shard that trains inline does so by itself, exactly as in a simulation. */
static bool create_rounds(seer_cache *cache) {
  const seer_budget *budget = &cache->commons.budget;
  if (!budget->policy->training ||
      (budget->shards == 1 && cache->options.training == SEER_TRAIN_INLINE))
    return true;
  cache->rounds = seer_rounds_create(budget->policy->training, budget->config, cache->shards,
                                     budget->shards, &cache->options.training);
  return cache->rounds != NULL;
}

/* Each joins the team at once, so that the next can use the memory that this frees. */
static bool create_shards(seer_cache *cache) {
  const uint32_t count = cache->commons.budget.shards;
  const uint64_t seed =
      cache->options.seed ? cache->options.seed : seer_hash_key(cache->commons.secret, "", 0);
  cache->shards = aligned_alloc(_Alignof(seer_shard), count * sizeof *cache->shards);
  if (!cache->shards || !create_rounds(cache))
    return false;
  for (uint32_t i = 0; i < count; i++) {
    cache->shard_count++;
    if (!seer_shard_init(&cache->shards[i], &cache->commons, i, seed + i))
      return false;
    if (cache->rounds)
      seer_rounds_join(cache->rounds, &cache->shards[i]);
  }
  return true;
}

/* The recording comes last, so that a failure leaves no file. */
static seer_status build(seer_cache *cache, const seer_cache_options *options, seer_error *error) {
  seer_commons *commons = &cache->commons;
  memset(cache, 0, sizeof *cache);
  cache->options = *options;
  cache->options.policy = cache->options.record_path = NULL;
  seer_clock_init(&cache->clock, options->clock, options->context);
  atomic_init(&cache->has_clock, options->record_path != NULL);
  choose_secret(cache);
  SEER_TRY(seer_budget_plan(options, &commons->budget, error));
  const double sample = options->record_sample;
  commons->last_recorded = sample > 0 && sample < 1 ? (uint64_t)(sample * 0x1p64) : UINT64_MAX;
  commons->reports_removals = options->on_removal != NULL;
  atomic_init(&commons->room, (int64_t)commons->budget.entry_capacity);
  cache->extents = seer_extent_pool_open(commons->budget.idle_extent_bytes);
  cache->spare_copy = seer_value_allocate(commons->budget.spare_copy_bytes);
  if (!cache->extents || !cache->spare_copy || !create_shards(cache))
    return SEER_OUT_OF_MEMORY(error);
  if (!options->record_path)
    return SEER_OK;
  return seer_recorder_open(options->record_path, commons->budget.recorded_rows, &commons->recorder,
                            error);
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
  if (!(known.record_sample >= 0 && known.record_sample <= 1))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "record_sample must be from 0 to 1");
  seer_cache *self = aligned_alloc(_Alignof(seer_cache), sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status = build(self, &known, error);
  if (status == SEER_OK)
    *cache = self;
  else
    (void)seer_cache_close(self, NULL);
  return status;
}

/* Its buffer is on the stack, so that closing cannot fail for lack of memory. */
static __attribute__((noinline)) void report_closed(const seer_cache *cache,
                                                    const seer_item *item) {
  _Alignas(max_align_t) unsigned char bytes[SEER_LARGEST_SMALL_ENTRY];
  seer_value copy = {.data = bytes};
  if (!item->large)
    seer_item_copy(item, true, &copy);
  const seer_value *value = item->large ? item->large : &copy;
  cache->options.on_removal(cache->options.context, value->key, value->key_size, value->data,
                            value->size, SEER_REMOVED_CLOSED);
}

/* A cleared entry is reported as closed too, since the callback must not call the cache now. */
static void release_entries(const seer_cache *cache, const seer_shard *shard) {
  if (!cache->options.on_removal && shard->large_bytes == 0)
    return;
  for (seer_slot slot = 1; slot <= shard->highest; slot++) {
    if (shard->refs[slot] == SEER_NO_REF)
      continue;
    seer_item item;
    seer_slots_read(shard, slot, &item);
    if (cache->options.on_removal)
      report_closed(cache, &item);
    seer_value_release(item.large);
  }
}

seer_status seer_cache_close(seer_cache *cache, seer_error *error) {
  if (!cache)
    return SEER_OK;
  seer_rounds_destroy(cache->rounds);
  for (uint32_t i = 0; i < cache->shard_count; i++) {
    release_entries(cache, &cache->shards[i]);
    seer_shard_destroy(&cache->shards[i]);
  }
  const seer_status status = seer_recorder_close(cache->commons.recorder, error);
  seer_value_release(cache->spare_copy);
  seer_extent_pool_close(cache->extents);
  seer_budget_free(&cache->commons.budget);
  seer_clock_destroy(&cache->clock);
  free(cache->shards);
  free(cache);
  return status;
}

static void add_shard(seer_cache_stats *sum, const seer_shard *shard) {
  const seer_shard_counts *counts = &shard->counts;
  sum->hits += shard->hits;
  sum->misses += shard->misses;
  sum->inserts += counts->inserts;
  sum->insert_failures += counts->insert_failures;
  sum->deletes += counts->deletes;
  sum->evictions += counts->evictions;
  sum->expirations += counts->expirations;
  sum->loads += counts->loads;
  sum->load_failures += counts->load_failures;
  sum->entries += shard->residents.count - shard->cleared;
  sum->used += shard->residents.used - shard->cleared_charge;
}

seer_status seer_cache_statistics(seer_cache *cache, seer_cache_stats *stats, seer_error *error) {
  const seer_budget *budget = &cache->commons.budget;
  seer_cache_stats sum = {.trainings = cache->rounds ? seer_rounds_count(cache->rounds) : 0,
                          .entry_capacity = budget->entry_capacity,
                          .largest_charge = budget->largest_charge,
                          .shards = cache->shard_count,
                          .training = cache->options.training};
  for (seer_shard *shard = cache->shards; shard < cache->shards + cache->shard_count; shard++) {
    seer_shard_lock(shard);
    add_shard(&sum, shard);
    pthread_mutex_unlock(&shard->lock);
  }
  /* The shards are read one by one, so room that another thread is moving may be counted twice. */
  sum.used = SEER_MIN(sum.used, sum.entry_capacity);
  return seer_growable_give(stats, &sum, sizeof sum, "seer_cache_stats", error);
}

void seer_cache_keep_spare_value(seer_cache *cache, size_t bytes) {
  seer_extent_pool_keep_one(cache->extents, bytes);
}

uint64_t seer_cache_charge(const seer_cache *cache, size_t key_size, size_t value_size) {
  return seer_budget_charge(&cache->commons.budget, key_size, value_size);
}

const char *seer_cache_policy(const seer_cache *cache) {
  return cache->commons.budget.spec;
}
