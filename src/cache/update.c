/* Puts, deletes and atomic updates.
 *
 * A value is worked out and stored under one hold of the lock. But a large one has to be filled
 * with no lock held, and room has to be borrowed in the same way. The update is then tried again,
 * and its condition checked anew. */
#include "cache/cache.h"

#include "base/characters.h"
#include "base/growable.h"
#include "cache/misses.h"
#include "cache/room.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>

enum { NANOS_PER_MILLI = 1000000, NUMBER_SIZE = 21 };

/* An update under way. */
typedef struct job {
  seer_cache *cache;
  seer_shard *shard;
  seer_key key;
  const seer_update *update;
  seer_put_settings settings;
  seer_update_result result;
  seer_error *error;

  seer_draft draft;
  seer_value *old_value; /* a hold, if the new value is made from it */
  char digits[NUMBER_SIZE];
  uint64_t freed; /* the old entry's charge */
  /* An attempt stops early for draft.large to be made, or for room to be borrowed. */
  bool needs_large_value;
  uint64_t shortfall;
  seer_reservation reservation;
  seer_load watch; /* listed from one attempt to the next */
  bool is_watching;
} job;

static seer_status read_settings(uint64_t ttl_ms, double cost, seer_put_settings *settings,
                                 seer_error *error) {
  *settings = (seer_put_settings){.cost = 1};
  if (!(cost >= 0 && cost <= FLT_MAX))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "an entry's cost must be finite and not negative");
  if (cost > 0)
    settings->cost = SEER_MAX((float)cost, FLT_MIN);
  if (ttl_ms <= UINT64_MAX / NANOS_PER_MILLI)
    settings->lifetime = ttl_ms * NANOS_PER_MILLI;
  return SEER_OK;
}

seer_status seer_put_settings_read(const seer_put_options *given, seer_put_settings *settings,
                                   seer_error *error) {
  seer_put_options options = {0};
  *settings = (seer_put_settings){.cost = 1};
  if (given)
    SEER_TRY(seer_growable_take(&options, sizeof options, given, "seer_put_options", error));
  return read_settings(options.ttl_ms, options.cost, settings, error);
}

static uint64_t divide_up(uint64_t number, uint64_t divisor) {
  return number / divisor + (number % divisor > 0);
}

seer_attributes seer_put_attributes(const seer_shard *shard, seer_put_settings settings) {
  const uint64_t seconds = divide_up(settings.lifetime, SEER_NANOS_PER_SECOND);
  return (seer_attributes){.deadline = seer_deadline_after(shard->clock, settings.lifetime),
                           .cost = settings.cost,
                           .ttl = shard->commons->recorder ? (uint32_t)SEER_MIN(seconds, INT32_MAX)
                                                           : 0};
}

static bool is_plain_set(const seer_update *update) {
  return update->kind == SEER_UPDATE_SET && update->if_version == 0;
}

static bool is_lookup(const seer_update *update) {
  return update->kind == SEER_UPDATE_READ ||
         (update->kind == SEER_UPDATE_TOUCH && update->wants & SEER_WANT_VALUE);
}

static bool is_hit_or_miss(const seer_update *update) {
  return is_lookup(update) && !(update->options & SEER_PEEK);
}

static seer_update_outcome check_condition(const seer_update *update, const seer_item *old) {
  if (!old)
    return update->kind <= SEER_UPDATE_ADD && !update->if_version ? SEER_UPDATED : SEER_KEY_ABSENT;
  if (update->if_version && update->if_version != old->attributes.version)
    return SEER_VERSION_DIFFERS;
  return update->kind == SEER_UPDATE_ADD ? SEER_KEY_PRESENT : SEER_UPDATED;
}

static uint64_t ttl_ms_of(const seer_shard *shard, uint64_t deadline) {
  return deadline ? SEER_MAX(divide_up(deadline - shard->clock, NANOS_PER_MILLI), 1) : 0;
}

static void describe_old(job *self, const seer_attributes *old) {
  self->result.old_ttl_ms = ttl_ms_of(self->shard, old->deadline);
  self->result.old_marks = old->marks;
  self->result.idle_seconds = old->used_at ? seer_shard_second(self->shard) - old->used_at : 0;
}

static void describe(job *self, const seer_attributes *attributes, size_t size) {
  self->result.version = self->update->wants & SEER_WANT_VERSION ? attributes->version : 0;
  self->result.ttl_ms = ttl_ms_of(self->shard, attributes->deadline);
  self->result.size = size;
  self->result.flags = attributes->flags;
}

static void set_expiry(const job *self, seer_attributes *attributes, bool has_old) {
  if (has_old && self->update->options & SEER_KEEP_EXPIRY)
    return;
  const seer_attributes given = seer_put_attributes(self->shard, self->settings);
  attributes->deadline = given.deadline;
  attributes->ttl = given.ttl;
  if (self->update->options & SEER_EXPIRE_NOW)
    attributes->deadline = self->shard->clock = SEER_MAX(self->shard->clock, 1);
}

/* Only the entries whose version has been asked for spend bytes on one. */
static seer_status touch_or_read(job *self, seer_item *item) {
  const seer_update *update = self->update;
  const bool touches = update->kind == SEER_UPDATE_TOUCH;
  if (update->wants & SEER_WANT_VALUE &&
      !(self->result.value = seer_cache_value_of(self->cache, item)))
    return SEER_OUT_OF_MEMORY(self->error);
  if (is_hit_or_miss(update))
    seer_shard_note_hit(self->shard, &self->key, item);
  seer_attributes attributes = item->attributes;
  if (touches) {
    set_expiry(self, &attributes, true);
    attributes.marks = (uint8_t)((attributes.marks & ~update->unmarks) | update->marks);
  }
  const bool needs_version = (update->wants & SEER_WANT_VERSION && attributes.version == 0) ||
                             (touches && update->options & SEER_NEW_VERSION);
  if (needs_version)
    attributes.version = seer_shard_next_version(self->shard);
  const bool starts_tracking = update->options & SEER_TRACK_IDLE && attributes.used_at == 0;
  if (starts_tracking)
    attributes.used_at = seer_shard_second(self->shard);
  if ((touches || needs_version || starts_tracking) &&
      !seer_shard_amend(self->shard, &self->key, item, &attributes))
    return SEER_OUT_OF_MEMORY(self->error);
  describe(self, &attributes, item->value_size);
  return SEER_OK;
}

static bool read_number(const seer_value *value, uint64_t *number) {
  *number = 0;
  for (size_t i = 0; i < value->size; i++)
    if (!seer_is_digit((char)value->data[i]) || __builtin_mul_overflow(*number, 10, number) ||
        __builtin_add_overflow(*number, value->data[i] - '0', number))
      return false;
  return value->size > 0;
}

static void draft_number(job *self) {
  const uint64_t amount = self->update->amount;
  uint64_t number = 0;
  if (!read_number(self->old_value, &number)) {
    self->result.outcome = SEER_NOT_A_NUMBER;
    return;
  }
  self->result.number = self->update->kind == SEER_UPDATE_INCREMENT
                            ? number + amount
                            : number - SEER_MIN(number, amount);
  const int length = snprintf(self->digits, sizeof self->digits, "%" PRIu64, self->result.number);
  self->draft.parts = (seer_parts){{self->digits}, {(size_t)length}};
}

/* Works out the new value and its attributes. */
static seer_status make_draft(job *self, const seer_item *old) {
  const seer_update *update = self->update;
  seer_draft *draft = &self->draft;
  draft->parts = (seer_parts){{update->value}, {update->value_size}};
  draft->attributes = old ? old->attributes : (seer_attributes){0};
  if (draft->attributes.ttl > 0) /* a replay starts the TTL again with every write */
    draft->attributes.ttl =
        (uint32_t)divide_up(ttl_ms_of(self->shard, draft->attributes.deadline), 1000);
  draft->attributes.marks = (uint8_t)update->marks;
  draft->attributes.used_at =
      update->options & SEER_TRACK_IDLE ? seer_shard_second(self->shard) : 0;
  if (!old || update->kind <= SEER_UPDATE_REPLACE) {
    set_expiry(self, &draft->attributes, old != NULL);
    draft->attributes.cost = self->settings.cost;
    draft->attributes.flags = update->flags;
    return SEER_OK;
  }
  self->old_value = seer_item_value(old, false);
  if (!self->old_value)
    return SEER_OUT_OF_MEMORY(self->error);
  const seer_value *value = self->old_value;
  if (update->kind == SEER_UPDATE_APPEND)
    draft->parts = (seer_parts){{value->data, update->value}, {value->size, update->value_size}};
  else if (update->kind == SEER_UPDATE_PREPEND)
    draft->parts = (seer_parts){{update->value, value->data}, {update->value_size, value->size}};
  else
    draft_number(self);
  return SEER_OK;
}

/* The old value has to be held while one is made from it, so the two must fit together. */
static uint64_t bytes_in_flight(const job *self) {
  const bool holds_old =
      self->old_value && self->old_value->size > self->cache->commons.budget.unreserved_bytes;
  return self->draft.charge + (holds_old ? self->old_value->size : 0);
}

static seer_status refuse_as_too_large(const job *self) {
  return SEER_FAIL(self->error, SEER_BAD_ARGUMENT,
                   "an entry charged %" PRIu64
                   " bytes is larger than the cache, which holds %" PRIu64,
                   bytes_in_flight(self), self->cache->commons.budget.largest_charge);
}

/* Stores the draft, unless the lock must first be let go. */
static seer_status commit(job *self, const seer_item *old) {
  seer_shard *shard = self->shard;
  seer_draft *draft = &self->draft;
  const size_t size = seer_parts_size(&draft->parts);
  const bool fits = draft->charge <= self->cache->commons.budget.largest_charge;
  self->freed = old ? seer_shard_charge(shard, old) : 0;
  self->needs_large_value = fits && !draft->large && seer_entry_is_large(self->key.size, size);
  if (fits && draft->charge > self->freed && !self->needs_large_value &&
      self->reservation.credit == 0 && !draft->large)
    self->shortfall = seer_shard_shortfall(shard, draft->charge - self->freed);
  if (self->needs_large_value || self->shortfall > 0)
    return SEER_OK;

  const bool wants_version = self->update->wants & SEER_WANT_VERSION;
  draft->attributes.version = wants_version ? seer_shard_next_version(shard) : 0;
  draft->is_fill = self->update->kind <= SEER_UPDATE_ADD && seer_misses_take(shard, self->key.hash);
  seer_shard_spend(shard, &self->reservation);
  seer_loads_outdate(shard, &self->key);
  const bool is_stored = seer_shard_store(shard, &self->key, old, draft);
  if (!fits)
    return refuse_as_too_large(self);
  if (!is_stored)
    return SEER_OUT_OF_MEMORY(self->error);
  describe(self, &draft->attributes, size);
  return SEER_OK;
}

static seer_status store(job *self, const seer_item *old) {
  seer_draft *draft = &self->draft;
  seer_value_release(self->old_value);
  self->old_value = NULL;
  SEER_TRY(make_draft(self, old));
  const size_t size = seer_parts_size(&draft->parts);
  if (self->result.outcome == SEER_UPDATED && self->update->size_limit &&
      size > self->update->size_limit)
    self->result.outcome = SEER_OVER_SIZE_LIMIT;
  if (self->result.outcome != SEER_UPDATED)
    return SEER_OK;
  draft->charge = seer_cache_charge(self->cache, self->key.size, size);
  if (bytes_in_flight(self) > self->cache->commons.budget.largest_charge &&
      !is_plain_set(self->update)) {
    self->shard->counts.insert_failures++;
    return refuse_as_too_large(self);
  }
  if (self->old_value &&
      self->watch.is_stale) { /* it was made from a value that has since changed */
    seer_value_release(draft->large);
    draft->large = NULL;
  }
  return commit(self, old);
}

/* The caller has entered the shard. */
static seer_status attempt(job *self) {
  const seer_update *update = self->update;
  seer_shard *shard = self->shard;
  if (SEER_UNLIKELY(shard->is_short))
    (void)seer_shard_make_room(shard, 0, 0); /* if it cannot, the next write tries again */
  seer_item item;
  seer_item *old = seer_shard_find(shard, &self->key, &item) ? &item : NULL;
  /* Making room may have evicted the very entry. If nobody has written the key, the draft stands.
   */
  if (!old && self->is_watching && !self->watch.is_stale && !is_plain_set(update))
    return commit(self, NULL);
  self->result.outcome = check_condition(update, old);
  if (old)
    describe_old(self, &old->attributes);
  if (update->kind == SEER_UPDATE_DELETE) {
    shard->counts.deletes++;
    if (self->result.outcome != SEER_VERSION_DIFFERS) {
      seer_loads_outdate(shard, &self->key);
      seer_shard_delete(shard, &self->key, old, SEER_REMOVED_DELETED);
    }
  } else if (self->result.outcome == SEER_UPDATED) {
    return update->kind >= SEER_UPDATE_TOUCH ? touch_or_read(self, old) : store(self, old);
  } else if (!old && is_hit_or_miss(update)) {
    shard->misses++;
    seer_misses_remember(shard, self->key.hash);
  } else if (self->result.outcome == SEER_KEY_PRESENT && seer_misses_take(shard, self->key.hash)) {
    seer_misses_abandon(shard, self->key.hash); /* another client's fill came first */
  }
  return SEER_OK;
}

/* For a plain set that cannot go ahead, or not yet. The old value would be stale. */
static void remove_old_value(job *self, bool has_failed) {
  seer_item item;
  seer_cache_enter(self->cache, self->shard, false);
  const bool is_there = seer_shard_find(self->shard, &self->key, &item);
  seer_loads_outdate(self->shard, &self->key);
  seer_shard_delete(self->shard, &self->key, is_there ? &item : NULL, SEER_REMOVED_REPLACED);
  self->shard->counts.insert_failures += has_failed;
  seer_cache_leave(self->cache, self->shard);
}

static void drop_large_value(job *self) {
  seer_value_release(self->draft.large);
  self->draft.large = NULL;
}

/* A huge value that is set in a full cache takes the place of the old one, and not of other
 * entries. */
static seer_status make_large_value(job *self) {
  seer_draft *draft = &self->draft;
  seer_commons *commons = &self->cache->commons;
  seer_cache_end_reservation(self->cache, &self->reservation);
  if (is_plain_set(self->update) && self->freed > 0 &&
      draft->charge > commons->budget.unreserved_bytes &&
      atomic_load(&commons->room) < (int64_t)draft->charge)
    remove_old_value(self, false);
  self->reservation = seer_cache_reserve(self->cache, bytes_in_flight(self), self->freed);
  draft->large = seer_value_create_large(self->cache->extents, &self->key, &draft->parts);
  if (draft->large) {
    draft->large->flags = draft->attributes.flags;
    return SEER_OK;
  }
  if (is_plain_set(self->update))
    remove_old_value(self, true);
  return SEER_OUT_OF_MEMORY(self->error);
}

static void set_watching(job *self, bool is_watching) {
  if (self->is_watching)
    seer_loads_remove(self->shard, &self->watch);
  self->is_watching = is_watching;
  if (is_watching) {
    self->watch = (seer_load){.key = self->key};
    seer_loads_add(self->shard, &self->watch);
  }
}

static seer_status run(job *self) {
  const bool needs_clock =
      self->settings.lifetime > 0 || self->update->options & (SEER_EXPIRE_NOW | SEER_TRACK_IDLE);
  seer_status status = SEER_OK;
  do {
    self->needs_large_value = false;
    self->shortfall = 0;
    seer_cache_enter_for(self->cache, self->shard, needs_clock,
                         is_hit_or_miss(self->update) ? &self->key : NULL);
    if (status == SEER_OK)
      status = attempt(self);
    set_watching(self, self->needs_large_value || self->shortfall > 0);
    if (!self->is_watching) { /* so that whoever evicts a value next also frees it */
      drop_large_value(self);
      seer_value_release(self->old_value);
    }
    seer_cache_leave(self->cache, self->shard);
    if (self->needs_large_value)
      status = make_large_value(self);
    else if (self->shortfall > 0)
      self->reservation.credit = seer_cache_borrow(self->cache, self->shortfall).credit;
  } while (self->is_watching);
  seer_cache_end_reservation(self->cache, &self->reservation);
  return status;
}

static void start(job *self, seer_cache *cache, const void *key, size_t key_size,
                  const seer_update *update, seer_error *error) {
  *self = (job){.cache = cache, .update = update, .error = error};
  self->key = seer_cache_key(cache, key, key_size);
  self->shard = seer_cache_shard(cache, &self->key);
}

seer_status seer_cache_put(seer_cache *cache, const void *key, size_t key_size, const void *value,
                           size_t value_size, const seer_put_options *options, seer_error *error) {
  const seer_update update = {.value = value, .value_size = value_size};
  job self;
  start(&self, cache, key, key_size, &update, error);
  const seer_status status = seer_put_settings_read(options, &self.settings, error);
  if (status == SEER_OK)
    return run(&self);
  remove_old_value(&self, true);
  return status;
}

bool seer_cache_delete(seer_cache *cache, const void *key, size_t key_size) {
  const seer_update update = {.kind = SEER_UPDATE_DELETE};
  job self;
  start(&self, cache, key, key_size, &update, NULL);
  return run(&self) == SEER_OK && self.result.outcome == SEER_UPDATED;
}

static seer_status read_update(const seer_update *given, seer_update *update, seer_error *error) {
  if (!given)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "an update needs a seer_update");
  SEER_TRY(seer_growable_take(update, sizeof *update, given, "seer_update", error));
  if ((unsigned)update->kind > SEER_UPDATE_DELETE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%d is not a kind of update", (int)update->kind);
  if (update->wants > (SEER_WANT_VALUE | SEER_WANT_VERSION))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "an update wants %" PRIu64
                     ", which is no sum of SEER_WANT_VALUE and SEER_WANT_VERSION",
                     update->wants);
  if (update->options >= 2 * SEER_TRACK_IDLE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "an update has the options %" PRIu64 ", some of which need a newer cacheseer",
                     update->options);
  if ((update->marks | update->unmarks) > UINT8_MAX)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "marks have 8 bits");
  if (update->wants & SEER_WANT_VALUE && !is_lookup(update))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "only a read or a touch can return the value");
  return SEER_OK;
}

seer_status seer_cache_update(seer_cache *cache, const void *key, size_t key_size,
                              const seer_update *update, seer_update_result *result,
                              seer_error *error) {
  seer_update known = {0};
  job self;
  start(&self, cache, key, key_size, &known, error);
  if (!result)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "an update needs a seer_update_result");
  SEER_TRY(
      seer_growable_give(result, &self.result, sizeof self.result, "seer_update_result", error));
  SEER_TRY(read_update(update, &known, error));
  seer_status status = read_settings(known.ttl_ms, known.cost, &self.settings, error);
  if (status == SEER_OK)
    status = run(&self);
  else if (is_plain_set(&known))
    remove_old_value(&self, true);
  if (status != SEER_OK) {
    seer_value_release(self.result.value);
    return status;
  }
  return seer_growable_give(result, &self.result, sizeof self.result, "seer_update_result", error);
}
