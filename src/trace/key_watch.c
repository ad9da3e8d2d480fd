/* It counts keys exactly until its small table is full, and then follows only those whose hashes
 * start with ever more zeros. It stops as soon as a trace is plainly sound, so that it costs a
 * usual replay next to nothing. */
#include "trace/key_watch.h"

#include "base/random.h"
#include "base/units.h"

#include <stdlib.h>
#include <string.h>

enum {
  SLOTS = 1 << 15,
  MOST_KEYS = SLOTS / 2,
  /* Less than these may be an example that someone made by hand. */
  FEWEST_REQUESTS_WITHOUT_REPEATS = 20,
  FEWEST_REQUESTS_OF_A_HANDFUL = 200,
  HANDFUL = 9,
  RARE_PERCENT = 2,
  /* A sample may lack the few hot keys. The count of keys shows those, to within this. */
  UNSEEN_PERCENT = 5,
  SOUND_PERCENT = 20,
  SOUND_REPEATS = 10000
};

typedef struct entry {
  uint64_t hash;
  uint64_t requests; /* 0 if the slot is free */
} entry;

typedef struct watch {
  seer_source source;
  seer_source *inner;
  bool is_sampled;
  entry *table; /* NULL once the watch is over */
  uint32_t halvings;
  uint64_t keys, followed; /* in the table, and their requests */
  uint64_t requests;
  seer_error warning;
} watch;

static void add(watch *self, entry item) {
  if (item.hash > UINT64_MAX >> self->halvings)
    return;
  size_t slot = item.hash % SLOTS;
  while (self->table[slot].requests > 0 && self->table[slot].hash != item.hash)
    slot = (slot + 1) % SLOTS;
  self->keys += self->table[slot].requests == 0;
  self->followed += item.requests;
  self->table[slot] = (entry){item.hash, self->table[slot].requests + item.requests};
}

static seer_status halve(watch *self, seer_error *error) {
  entry *old = self->table;
  self->table = calloc(SLOTS, sizeof *self->table);
  self->halvings++;
  self->keys = self->followed = 0;
  for (size_t slot = 0; self->table && slot < SLOTS; slot++)
    if (old[slot].requests > 0)
      add(self, old[slot]);
  free(old);
  return self->table ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

static bool is_plainly_sound(const watch *self) {
  const uint64_t repeats = self->followed - self->keys;
  return self->keys > HANDFUL && repeats >= SOUND_REPEATS &&
         100 * repeats >= SOUND_PERCENT * self->followed;
}

static bool has_rare_repeats(const watch *self) {
  const seer_uint128 all_keys = (seer_uint128)self->keys << self->halvings;
  return self->requests >= FEWEST_REQUESTS_WITHOUT_REPEATS &&
         100 * (self->followed - self->keys) < RARE_PERCENT * self->followed &&
         100 * all_keys >= (seer_uint128)(100 - UNSEEN_PERCENT) * self->requests;
}

static void advise_on_columns(const seer_reading *reading, seer_error *text) {
  if (reading->can_choose_key)
    seer_error_append(text, "; choose another with --columns key=COLUMN");
  seer_error_append(text, ".");
}

static void warn_of_rare_repeats(watch *self) {
  const seer_reading *reading = self->source.reading;
  seer_error *text = &self->warning;
  const bool is_none = self->keys == self->requests;
  seer_error_set(text, "%s key repeats in these %s requests, so no policy can do well.",
                 is_none ? "No" : "Almost no", seer_format_count(self->requests).text);
  if (!reading)
    return;
  seer_error_append(text, " The key may be the wrong field, such as a request id, a time or a "
                          "whole line");
  advise_on_columns(reading, text);
  if (reading->can_ignore_query)
    seer_error_append(text, " If a query makes each URL unique, try --ignore-query.");
  seer_error_append(text, " Or the capture may be too short to show any reuse.");
}

static void warn_of_a_handful(watch *self) {
  seer_error *text = &self->warning;
  seer_error_set(text, "These %s requests have only %s key%s, too few to compare policies on.",
                 seer_format_count(self->requests).text, seer_format_count(self->keys).text,
                 self->keys == 1 ? "" : "s");
  if (self->is_sampled)
    seer_error_append(text, " A higher --sample keeps more.");
  if (!self->source.reading)
    return;
  seer_error_append(text, " The key may be the wrong field, such as a method, a status or a host");
  advise_on_columns(self->source.reading, text);
}

static void conclude(watch *self) {
  if (has_rare_repeats(self))
    warn_of_rare_repeats(self);
  else if (self->halvings == 0 && self->keys <= HANDFUL &&
           self->requests >= FEWEST_REQUESTS_OF_A_HANDFUL)
    warn_of_a_handful(self);
}

static seer_status read_watched(seer_source *source, seer_batch *batch, seer_error *error) {
  watch *self = (watch *)source;
  SEER_TRY(seer_source_read(self->inner, batch, error));
  if (!self->table)
    return SEER_OK;
  size_t row = 0;
  for (; row < batch->count && !is_plainly_sound(self); row++) {
    add(self, (entry){seer_mix(batch->id[row] + 3 * SEER_GOLDEN_RATIO), 1});
    while (self->keys >= MOST_KEYS)
      SEER_TRY(halve(self, error));
  }
  self->requests += row;
  if (batch->count == 0)
    conclude(self);
  if (batch->count == 0 || is_plainly_sound(self)) {
    free(self->table);
    self->table = NULL;
  }
  return SEER_OK;
}

static seer_status rewind_watched(seer_source *source, seer_error *error) {
  watch *self = (watch *)source;
  if (self->table)
    memset(self->table, 0, SLOTS * sizeof *self->table);
  self->halvings = 0;
  self->keys = self->followed = self->requests = 0;
  return self->inner->ops->rewind(self->inner, error);
}

static double watched_progress(const seer_source *source) {
  const seer_source *inner = ((const watch *)source)->inner;
  return inner->ops->progress(inner);
}

static void close_watched(seer_source *source) {
  watch *self = (watch *)source;
  seer_source_close(self->inner);
  free(self->table);
  free(self);
}

seer_status seer_source_watch_keys(seer_source **source, bool is_sampled, seer_error *error) {
  static const seer_source_ops ops = {read_watched, rewind_watched, watched_progress,
                                      close_watched};
  watch *self = malloc(sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  *self = (watch){.source = **source,
                  .inner = *source,
                  .is_sampled = is_sampled,
                  .table = calloc(SLOTS, sizeof(entry))};
  self->source.ops = &ops;
  self->source.key_warning = self->warning.message;
  *source = &self->source;
  return self->table ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}
