#include "train/augment_original.h"

#include "base/array.h"
#include "base/units.h"
#include "trace/drain.h"

#include <stdlib.h>

typedef struct loader {
  seer_original *original;
  const char *origin;
  uint64_t most;
  size_t capacity;
  seer_index index;
} loader;

static bool grow_keys(loader *self) {
  return SEER_RESIZE(self->original->keys, seer_index_next_limit(&self->index)) &&
         seer_index_grow(&self->index);
}

static seer_original_row row_of(const seer_batch *batch, size_t i, uint32_t key) {
  const uint32_t has = batch->columns;
  return (seer_original_row){.key = key,
                             .size = has & SEER_COLUMN_SIZE ? batch->size[i] : 1,
                             .time = has & SEER_COLUMN_TIME ? batch->time[i] : 0,
                             .ttl = has & SEER_COLUMN_TTL ? batch->ttl[i] : 0,
                             .cost = has & SEER_COLUMN_COST ? batch->cost[i] : 1,
                             .op = has & SEER_COLUMN_OP ? batch->op[i] : SEER_OP_NONE};
}

static bool add_row(loader *self, const seer_batch *batch, size_t i) {
  seer_original *original = self->original;
  seer_slot slot = seer_index_find(&self->index, batch->id[i]);
  if (slot == SEER_NO_SLOT) {
    if (seer_index_is_full(&self->index) && !grow_keys(self))
      return false;
    slot = seer_index_add(&self->index, batch->id[i]);
    /* Until the keys are sorted, `start` is the key's number in the rows. */
    original->keys[slot - 1] = (seer_original_key){.id = batch->id[i], .start = slot - 1};
    original->key_count++;
  }
  const seer_original_row row = row_of(batch, i, slot - 1);
  seer_original_key *key = &original->keys[row.key];
  key->count++;
  key->size = key->size ? key->size : row.size;
  original->earliest = SEER_MIN(original->earliest, row.time);
  original->latest = SEER_MAX(original->latest, row.time);
  original->rows[original->row_count++] = row;
  return true;
}

static seer_status add_batch(void *context, const seer_batch *batch, seer_error *error) {
  loader *self = context;
  const uint64_t total = (uint64_t)self->original->row_count + batch->count;
  if (total > self->most)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s has more than %s requests already; the output's length includes them",
                     self->origin, seer_format_count(self->most).text);
  if (total > INT32_MAX)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: too long to augment; the most is %s requests",
                     self->origin, seer_format_count(INT32_MAX).text);
  if (total > self->capacity) {
    self->capacity = 2 * total;
    if (!SEER_RESIZE(self->original->rows, self->capacity))
      return SEER_OUT_OF_MEMORY(error);
  }
  for (size_t i = 0; i < batch->count; i++)
    if (!add_row(self, batch, i))
      return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}

static int by_count(const void *left, const void *right) {
  const seer_original_key *a = left;
  const seer_original_key *b = right;
  if (a->count != b->count)
    return a->count < b->count ? -1 : 1;
  return (a->start > b->start) - (a->start < b->start);
}

static bool group_by_key(seer_original *original) {
  uint32_t *ranks = seer_array_zeroed(original->key_count, sizeof *ranks);
  if (!ranks || !SEER_RESIZE(original->by_key, original->row_count)) {
    free(ranks);
    return false;
  }
  qsort(original->keys, original->key_count, sizeof *original->keys, by_count);
  for (uint32_t rank = 0, end = 0; rank < original->key_count; rank++) {
    seer_original_key *key = &original->keys[rank];
    ranks[key->start] = rank;
    end += key->count;
    key->start = end;
  }
  for (uint32_t row = original->row_count; row-- > 0;) {
    const uint32_t rank = ranks[original->rows[row].key];
    original->rows[row].key = rank;
    original->by_key[--original->keys[rank].start] = row;
  }
  free(ranks);
  return true;
}

seer_status seer_original_load(seer_original *original, seer_source *source, uint64_t most,
                               const seer_progress *progress, seer_error *error) {
  *original = (seer_original){.earliest = INT64_MAX, .latest = INT64_MIN};
  loader self = {.original = original, .origin = source->origin, .most = most};
  if (!grow_keys(&self))
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status =
      seer_source_drain(source, add_batch, &self, progress, "reading", error);
  seer_index_free(&self.index);
  SEER_TRY(status);
  if (original->row_count == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: no requests to augment", source->origin);
  return group_by_key(original) ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

void seer_original_free(seer_original *original) {
  free(original->rows);
  free(original->keys);
  free(original->by_key);
  *original = (seer_original){0};
}

uint32_t seer_original_keys_below(const seer_original *original, double percentile) {
  /* No count lies between two neighbours, so the upper one draws the same line. */
  const double rank = percentile * (original->key_count - 1) / 100;
  uint32_t below = (uint32_t)rank;
  below += below < rank;
  while (below > 0 && original->keys[below - 1].count == original->keys[below].count)
    below--;
  return below;
}
