#include "server/protocol/items.h"

#include "base/stopwatch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  LONGEST_RELATIVE_EXPTIME = 30 * 24 * 60 * 60,
  /* memcached counts its own header towards the largest item, so clients see these limits. */
  ITEM_HEADER = 59,
  FLAGS_SIZE = 4,
  NUMBER_SIZE = 21,
  LONGEST_NUMBER_VALUE = 512 << 10
};

void seer_item_set_expiry(seer_update *update, int64_t exptime) {
  int64_t milliseconds = exptime * 1000;
  if (exptime > LONGEST_RELATIVE_EXPTIME)
    milliseconds -= seer_nanoseconds_on(CLOCK_REALTIME) / 1000000;
  update->ttl_ms = (uint64_t)SEER_MAX(milliseconds, 0);
  update->options &= ~(uint64_t)(SEER_EXPIRE_NOW | SEER_KEEP_EXPIRY);
  if (exptime != 0 && milliseconds <= 0)
    update->options |= SEER_EXPIRE_NOW;
}

static uint64_t charge_of(const seer_session *session, seer_word key, size_t size) {
  return seer_cache_charge(session->server->cache, key.size, size);
}

static void tell_curve(seer_session *session, seer_word key, const seer_update *update,
                       const seer_update_result *result) {
  seer_live_curve *curve = session->server->curve;
  const uint64_t sample = seer_live_curve_sample(curve, key.text, key.size);
  const bool is_there = result->outcome == SEER_UPDATED && update->kind != SEER_UPDATE_DELETE;
  const bool is_read = update->wants & SEER_WANT_VALUE && !(update->options & SEER_PEEK);
  if (sample == 0)
    return;
  const uint64_t charge = is_there ? charge_of(session, key, result->size) : 0;
  if (is_read)
    seer_live_curve_read(curve, sample, charge);
  if (is_there ? update->kind != SEER_UPDATE_READ
               : update->kind == SEER_UPDATE_DELETE && !update->if_version)
    seer_live_curve_write(curve, sample, charge, result->ttl_ms);
}

seer_item_status seer_item_update(seer_session *session, seer_word key, seer_update update,
                                  seer_update_result *result) {
  static const seer_item_status by_outcome[] = {[SEER_UPDATED] = SEER_ITEM_DONE,
                                                [SEER_KEY_ABSENT] = SEER_ITEM_NOT_FOUND,
                                                [SEER_KEY_PRESENT] = SEER_ITEM_NOT_STORED,
                                                [SEER_VERSION_DIFFERS] = SEER_ITEM_EXISTS,
                                                [SEER_NOT_A_NUMBER] = SEER_ITEM_NOT_A_NUMBER,
                                                [SEER_OVER_SIZE_LIMIT] = SEER_ITEM_NOT_STORED};
  update.struct_size = sizeof update;
  result->struct_size = sizeof *result;
  if (atomic_load_explicit(&session->server->tracks_idle, memory_order_relaxed))
    update.options |= SEER_TRACK_IDLE;
  const seer_status status =
      seer_cache_update(session->server->cache, key.text, key.size, &update, result, NULL);
  if (status != SEER_OK)
    return status == SEER_NO_MEMORY ? SEER_ITEM_NO_MEMORY : SEER_ITEM_TOO_LARGE;
  tell_curve(session, key, &update, result);
  return by_outcome[result->outcome];
}

static void count_get(seer_session *session, bool is_hit) {
  SEER_COUNT(session->counters, cmd_get, 1);
  SEER_COUNT(session->counters, get_hits, is_hit);
  SEER_COUNT(session->counters, get_misses, !is_hit);
}

void seer_item_count_fetch(seer_session *session, bool touches, bool is_hit) {
  if (!touches) {
    count_get(session, is_hit);
    return;
  }
  SEER_COUNT(session->counters, cmd_touch, 1);
  SEER_COUNT(session->counters, touch_hits, is_hit);
  SEER_COUNT(session->counters, touch_misses, !is_hit);
}

static void note_get(seer_session *session, seer_word key, const seer_value *value) {
  seer_live_curve *curve = session->server->curve;
  const uint64_t sample = seer_live_curve_sample(curve, key.text, key.size);
  if (sample != 0)
    seer_live_curve_read(curve, sample,
                         value ? charge_of(session, key, seer_value_size(value)) : 0);
  count_get(session, value != NULL);
}

size_t seer_item_get_many(seer_session *session, size_t count, const seer_word *keys,
                          seer_value **values, size_t enough) {
  const void *texts[SEER_GET_BATCH];
  size_t sizes[SEER_GET_BATCH];
  for (size_t i = 0; i < count; i++) {
    texts[i] = keys[i].text;
    sizes[i] = keys[i].size;
  }
  count = seer_cache_get_until(session->server->cache, count, texts, sizes, values, enough);
  for (size_t i = 0; i < count; i++)
    note_get(session, keys[i], values[i]);
  return count;
}

bool seer_item_is_large(seer_session *session, seer_word key) {
  const seer_update peek = {.kind = SEER_UPDATE_READ, .options = SEER_PEEK};
  seer_update_result result;
  return seer_item_update(session, key, peek, &result) == SEER_ITEM_DONE &&
         result.size > SEER_LARGEST_FRUGAL_VALUE;
}

bool seer_item_fetch(seer_session *session, seer_word key, seer_update update,
                     seer_update_result *result) {
  update.wants |= SEER_WANT_VALUE;
  const bool is_hit = seer_item_update(session, key, update, result) == SEER_ITEM_DONE;
  seer_item_count_fetch(session, update.kind == SEER_UPDATE_TOUCH, is_hit);
  return is_hit;
}

static uint64_t size_limit(const seer_session *session, seer_word key, uint32_t flags) {
  return session->server->options->largest_item - ITEM_HEADER - key.size - (flags ? FLAGS_SIZE : 0);
}

bool seer_item_admits(seer_session *session, seer_word key, const seer_update *update,
                      bool outdates) {
  if (update->value_size <= size_limit(session, key, update->flags))
    return true;
  seer_update_result result;
  if (outdates)
    seer_item_update(session, key, (seer_update){.kind = SEER_UPDATE_DELETE}, &result);
  return false;
}

/* A stale value keeps the expiry and the lease of the one that it replaces. */
static seer_item_status store_as_stale(seer_session *session, seer_word key, seer_update update,
                                       seer_update_result *result) {
  const seer_update peek = {
      .kind = SEER_UPDATE_READ, .wants = SEER_WANT_VERSION, .options = SEER_PEEK};
  const uint64_t given = update.if_version;
  const uint32_t marks = update.marks | SEER_ITEM_STALE;
  update.options |= SEER_KEEP_EXPIRY;
  update.wants |= SEER_WANT_VERSION;
  seer_item_status status = SEER_ITEM_EXISTS;
  while (status == SEER_ITEM_EXISTS &&
         (status = seer_item_update(session, key, peek, result)) == SEER_ITEM_DONE) {
    if (given > result->version) {
      result->version = 0;
      return SEER_ITEM_EXISTS;
    }
    update.if_version = result->version;
    update.marks = marks | (result->old_marks & SEER_ITEM_LEASED);
    status = seer_item_update(session, key, update, result);
  }
  return status;
}

/* A longer value keeps the item's flags, which count towards its size unless they are 0. */
static seer_item_status lengthen(seer_session *session, seer_word key, seer_update update,
                                 seer_update_result *result) {
  const seer_update peek = {.kind = SEER_UPDATE_READ, .options = SEER_PEEK};
  update.size_limit = size_limit(session, key, UINT32_MAX);
  const seer_item_status status = seer_item_update(session, key, update, result);
  if (status != SEER_ITEM_NOT_STORED ||
      seer_item_update(session, key, peek, result) != SEER_ITEM_DONE || result->flags != 0)
    return status;
  update.size_limit = size_limit(session, key, 0);
  return seer_item_update(session, key, update, result);
}

seer_item_status seer_item_store(seer_session *session, seer_word key, seer_update update,
                                 bool invalidates, seer_update_result *result) {
  if (update.if_version != 0 && session->server->options->has_no_cas)
    update.if_version = UINT64_MAX; /* an item may still have a version, for our own use */
  const bool is_cas = update.if_version != 0 && update.kind < SEER_UPDATE_APPEND;
  seer_item_status status = update.kind < SEER_UPDATE_APPEND
                                ? seer_item_update(session, key, update, result)
                                : lengthen(session, key, update, result);
  if (status == SEER_ITEM_EXISTS && is_cas && invalidates)
    status = store_as_stale(session, key, update, result);
  if (status == SEER_ITEM_NOT_FOUND && !is_cas)
    status = SEER_ITEM_NOT_STORED;
  seer_counters *counters = session->counters;
  SEER_COUNT(counters, cmd_set, 1);
  SEER_COUNT(counters, total_items, status == SEER_ITEM_DONE);
  SEER_COUNT(counters, store_no_memory, status == SEER_ITEM_NO_MEMORY);
  SEER_COUNT(counters, store_too_large, status == SEER_ITEM_TOO_LARGE);
  if (is_cas) {
    SEER_COUNT(counters, cas_hits, status == SEER_ITEM_DONE);
    SEER_COUNT(counters, cas_badval, status == SEER_ITEM_EXISTS);
    SEER_COUNT(counters, cas_misses, status == SEER_ITEM_NOT_FOUND);
  }
  return status;
}

seer_item_status seer_item_delete(seer_session *session, seer_word key, uint64_t version) {
  seer_update_result result;
  const seer_item_status status = seer_item_update(
      session, key, (seer_update){.kind = SEER_UPDATE_DELETE, .if_version = version}, &result);
  SEER_COUNT(session->counters, delete_hits, status == SEER_ITEM_DONE);
  SEER_COUNT(session->counters, delete_misses, status == SEER_ITEM_NOT_FOUND);
  return status;
}

/* As in memcached, a number that is no longer than the old value is padded to its length with
 * spaces, and the item keeps its marks. */
static seer_item_status replace_number(seer_session *session, seer_word key,
                                       const seer_arithmetic *request,
                                       const seer_update_result *old, seer_update_result *result) {
  uint64_t number = 0;
  if (old->size == 0 || old->size > LONGEST_NUMBER_VALUE)
    return SEER_ITEM_NOT_A_NUMBER;
  if (request->version && request->version != old->version)
    return SEER_ITEM_EXISTS;
  if (!seer_word_to_unsigned((seer_word){seer_value_data(old->value), old->size}, &number))
    return SEER_ITEM_NOT_A_NUMBER;
  number =
      request->decrements ? number - SEER_MIN(number, request->amount) : number + request->amount;
  char *text = malloc(old->size + NUMBER_SIZE);
  if (!text)
    return SEER_ITEM_NO_MEMORY;
  const size_t size =
      (size_t)snprintf(text, old->size + NUMBER_SIZE, "%-*" PRIu64, (int)old->size, number);
  seer_update update = {.value = text,
                        .value_size = size,
                        .flags = (uint32_t)old->flags,
                        .marks = size == old->size ? (uint32_t)old->old_marks : 0,
                        .if_version = old->version,
                        .wants = SEER_WANT_VERSION,
                        .options = SEER_KEEP_EXPIRY};
  if (request->touches)
    seer_item_set_expiry(&update, request->exptime);
  const seer_item_status status = seer_item_update(session, key, update, result);
  free(text);
  SEER_COUNT(session->counters, total_items, status == SEER_ITEM_DONE && size > old->size);
  result->number = number;
  return status == SEER_ITEM_EXISTS || status == SEER_ITEM_NOT_FOUND ? SEER_ITEM_NOT_STORED
                                                                     : status;
}

static seer_item_status create_number(seer_session *session, seer_word key,
                                      const seer_arithmetic *request, seer_update_result *result) {
  char text[NUMBER_SIZE];
  seer_update update = {.kind = SEER_UPDATE_ADD, .value = text, .wants = SEER_WANT_VERSION};
  update.value_size = (size_t)snprintf(text, sizeof text, "%" PRIu64, request->initial);
  seer_item_set_expiry(&update, request->initial_exptime);
  const seer_item_status status = seer_item_update(session, key, update, result);
  SEER_COUNT(session->counters, total_items, status == SEER_ITEM_DONE);
  result->number = request->initial;
  return status;
}

/* Either way, SEER_ITEM_NOT_STORED means that another client came in between. */
seer_item_status seer_item_calculate(seer_session *session, seer_word key,
                                     const seer_arithmetic *request, seer_update_result *result,
                                     bool *was_created) {
  const seer_update peek = {
      .kind = SEER_UPDATE_READ, .wants = SEER_WANT_VALUE | SEER_WANT_VERSION, .options = SEER_PEEK};
  seer_item_status status = SEER_ITEM_NOT_STORED;
  while (status == SEER_ITEM_NOT_STORED) {
    seer_update_result old;
    status = seer_item_update(session, key, peek, &old);
    *was_created = status == SEER_ITEM_NOT_FOUND && request->creates;
    if (status == SEER_ITEM_DONE)
      status = replace_number(session, key, request, &old, result);
    else if (*was_created)
      status = create_number(session, key, request, result);
    seer_value_release(old.value);
  }
  const bool is_hit = status == SEER_ITEM_DONE && !*was_created;
  SEER_COUNT(session->counters, incr_hits, is_hit && !request->decrements);
  SEER_COUNT(session->counters, decr_hits, is_hit && request->decrements);
  SEER_COUNT(session->counters, incr_misses, status == SEER_ITEM_NOT_FOUND && !request->decrements);
  SEER_COUNT(session->counters, decr_misses, status == SEER_ITEM_NOT_FOUND && request->decrements);
  return status;
}

bool seer_item_flush(seer_session *session, int64_t exptime) {
  SEER_COUNT(session->counters, cmd_flush, 1);
  if (session->server->options->refuses_flush)
    return false;
  seer_update when = {0};
  seer_item_set_expiry(&when, exptime);
  seer_server_flush(session->server, when.ttl_ms);
  return true;
}
