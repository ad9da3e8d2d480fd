/* Get-or-load: one load for all concurrent misses of a key. */
#include "cache/cache.h"

#include "cache/misses.h"
#include "cache/room.h"

/* A thread that waits for another's load, which fills this in under the shard's lock. */
typedef struct seer_waiter {
  struct seer_waiter *next;
  seer_value **value;
  seer_error *error;
  seer_status status;
  bool is_done;
} seer_waiter;

seer_status seer_load_set(seer_load *load, const void *value, size_t value_size,
                          const seer_put_options *options) {
  seer_value_release(load->value);
  load->value = NULL;
  load->status = seer_put_settings_read(options, &load->settings, load->error);
  SEER_TRY(load->status);
  const seer_parts parts = {{value}, {value_size}};
  load->value = seer_entry_is_large(load->key.size, value_size)
                    ? seer_value_create_large(load->cache->extents, &load->key, &parts)
                    : seer_value_create_small(&parts);
  if (!load->value)
    load->status = SEER_OUT_OF_MEMORY(load->error);
  return load->status;
}

void seer_loads_add(seer_shard *shard, seer_load *load) {
  load->next = shard->loading;
  shard->loading = load;
}

void seer_loads_remove(seer_shard *shard, const seer_load *load) {
  seer_load **link = &shard->loading;
  while (*link != load)
    link = &(*link)->next;
  *link = load->next;
}

void seer_loads_outdate(seer_shard *shard, const seer_key *key) {
  for (seer_load *load = shard->loading; load; load = load->next)
    if (!key || seer_keys_match(key, &load->key))
      load->is_stale = true;
}

static seer_load *load_of(const seer_shard *shard, const seer_key *key) {
  seer_load *load = shard->loading;
  while (load && (!load->cache || load->is_stale || !seer_keys_match(key, &load->key)))
    load = load->next;
  return load;
}

static seer_status await(seer_shard *shard, seer_load *load, seer_value **value,
                         seer_error *error) {
  seer_misses_abandon(shard, load->key.hash);
  if (load->is_done) {
    *value = seer_value_hold(load->value);
    return SEER_OK;
  }
  if (pthread_equal(load->thread, pthread_self()))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a loader asked for the key that it is loading");
  seer_waiter waiter = {.next = load->waiters, .value = value, .error = error};
  load->waiters = &waiter;
  while (!waiter.is_done)
    pthread_cond_wait(&shard->loaded, &shard->lock);
  return waiter.status;
}

static seer_status run_loader(seer_load *load, seer_loader loader, void *context) {
  load->error->message[0] = '\0';
  seer_status status = loader(context, load->key.bytes, load->key.size, load, load->error);
  if (status == SEER_OK)
    status = load->status;
  if (status == SEER_OK && !load->value)
    return SEER_FAIL(load->error, SEER_BAD_ARGUMENT, "the loader did not call seer_load_set");
  if (status == SEER_OK)
    return SEER_OK;
  if (load->error->message[0] == '\0')
    seer_error_set(load->error, "the loader failed");
  seer_value_release(load->value);
  load->value = NULL;
  return status;
}

static void hand_over(const seer_load *load, seer_status status, seer_value **value,
                      seer_error *error) {
  if (status == SEER_OK)
    *value = seer_value_hold(load->value);
  else
    seer_error_set(error, "%s", load->error->message);
}

static void finish(seer_shard *shard, seer_load *load, seer_status status) {
  load->is_done = true;
  load->is_stale |= status != SEER_OK;
  shard->counts.loads++;
  shard->counts.load_failures += status != SEER_OK;
  for (seer_waiter *waiter = load->waiters; waiter; waiter = waiter->next) {
    hand_over(load, status, waiter->value, waiter->error);
    waiter->status = status;
    waiter->is_done = true;
  }
  if (load->waiters)
    pthread_cond_broadcast(&shard->loaded);
}

static void keep(seer_shard *shard, const seer_load *load, uint64_t charge) {
  if (!load->value || load->is_stale) {
    seer_misses_abandon(shard, load->key.hash);
    return;
  }
  if (seer_misses_take(shard, load->key.hash))
    seer_misses_abandon(shard, load->key.hash);
  const seer_draft draft = {.parts = {{load->value->data}, {load->value->size}},
                            .large = load->value->extent.region ? load->value : NULL,
                            .attributes = seer_put_attributes(shard, load->settings),
                            .charge = charge,
                            .is_fill = true};
  seer_item old;
  const bool is_there = seer_shard_find(shard, &load->key, &old);
  (void)seer_shard_store(shard, &load->key, is_there ? &old : NULL, &draft);
}

static seer_reservation enter_with_room(seer_shard *shard, const seer_load *load, uint64_t charge) {
  seer_cache *cache = load->cache;
  const bool fits = load->value && charge <= cache->commons.budget.largest_charge;
  const bool is_large = fits && load->value->extent.region;
  seer_reservation reservation =
      is_large ? seer_cache_reserve(cache, charge, 0) : (seer_reservation){0};
  seer_cache_enter(cache, shard, load->settings.lifetime > 0);
  const uint64_t shortfall = fits && !is_large ? seer_shard_shortfall(shard, charge) : 0;
  if (shortfall > 0) {
    seer_cache_leave(cache, shard);
    reservation = seer_cache_borrow(cache, shortfall);
    seer_cache_enter(cache, shard, false);
  }
  return reservation;
}

/* Starts with the lock held and ends without it. The loader runs in between. */
static seer_status lead(seer_cache *cache, const seer_key *key, seer_loader loader, void *context,
                        seer_value **value, seer_error *error) {
  seer_shard *shard = seer_cache_shard(cache, key);
  seer_error why;
  seer_load load = {.cache = cache, .key = *key, .thread = pthread_self(), .error = &why};
  seer_loads_add(shard, &load);
  pthread_mutex_unlock(&shard->lock);
  const seer_status status = run_loader(&load, loader, context);
  hand_over(&load, status, value, error);
  const uint64_t charge = load.value ? seer_cache_charge(cache, key->size, load.value->size) : 0;
  /* The waiters go first, since making room calls on_removal, which may ask for this key. */
  seer_shard_lock(shard);
  finish(shard, &load, status);
  pthread_mutex_unlock(&shard->lock);
  seer_reservation reservation = enter_with_room(shard, &load, charge);
  seer_loads_remove(shard, &load);
  seer_shard_spend(shard, &reservation);
  keep(shard, &load, charge);
  seer_cache_leave(cache, shard);
  seer_cache_end_reservation(cache, &reservation);
  seer_value_release(load.value);
  return status;
}

seer_status seer_cache_get_or_load(seer_cache *cache, const void *key, size_t key_size,
                                   seer_loader loader, void *context, seer_value **value,
                                   seer_error *error) {
  const seer_key wanted = seer_cache_key(cache, key, key_size);
  seer_shard *shard = seer_cache_shard(cache, &wanted);
  seer_cache_enter(cache, shard, false);
  seer_status status = SEER_OK;
  *value = seer_cache_look_up(cache, shard, &wanted);
  seer_value *expired = seer_cache_take_removed(shard);
  seer_load *load = *value ? NULL : load_of(shard, &wanted);
  if (load)
    status = await(shard, load, value, error);
  if (load || *value)
    seer_cache_leave(cache, shard);
  else
    status = lead(cache, &wanted, loader, context, value, error);
  seer_cache_dispose(cache, expired);
  return status;
}
