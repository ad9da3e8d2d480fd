/* The table is open-addressed, unlike seer_index: a census keeps one word for a key, so a request
 * costs one cache miss, whose address is known well ahead. Entries lie in the order of their
 * hashes, so growing reads and writes memory in sequence. */
#include "trace/census.h"

#include "base/array.h"
#include "base/random.h"

#include <stdlib.h>

/* A key's value is AWAITS_SIZE with the next access that its latest request announced, or for
 * popularity, that flag with its number of requests. It is never 0, which marks a free entry. */
#define AWAITS_SIZE (UINT64_C(1) << 63)

typedef struct seer_census_entry {
  uint64_t key, value;
} entry;

enum { ROWS_AHEAD = 24, LEAST_CAPACITY = 128, CACHE_LINE = 64 };

static size_t most_keys(const seer_census *census) {
  return census->capacity / 4 * 3;
}

static inline entry *home_of(const seer_census *census, uint64_t key) {
  return &census->entries[seer_scale_below(seer_mix(key), census->capacity)];
}

/* The key's entry, or the free one where it belongs. */
static inline entry *find(const seer_census *census, uint64_t key) {
  entry *at = home_of(census, key);
  /* One branch for both ends of the search, since it is hard to predict which it will be. */
  while (SEER_MIN(at->key ^ key, at->value) != 0)
    at = at + 1 == census->entries + census->capacity ? census->entries : at + 1;
  return at;
}

static seer_status grow(seer_census *census, seer_error *error) {
  const size_t capacity = census->most_capacity >> (census->doublings_left - 1);
  entry *entries = seer_array_zeroed(capacity, sizeof *entries);
  if (!entries)
    return SEER_OUT_OF_MEMORY(error);
  entry *old = census->entries;
  const size_t old_capacity = census->capacity;
  const size_t keys = most_keys(census);
  census->entries = entries;
  census->capacity = capacity;
  census->doublings_left--;
  census->room = most_keys(census) - keys;
  for (size_t i = 0; i < old_capacity; i++)
    if (old[i].value != 0)
      *find(census, old[i].key) = old[i];
  free(old);
  return SEER_OK;
}

seer_status seer_census_init(seer_census *census, uint64_t memory, seer_census_task task,
                             seer_error *error) {
  /* Half of the budget, which leaves room for the old table during the last doubling. */
  const uint64_t affordable = SEER_MIN(memory, SIZE_MAX) / 2 / sizeof(entry);
  *census = (seer_census){.task = task,
                          .is_checking = task == SEER_CENSUS_NEXT_ACCESS,
                          .most_capacity = (size_t)SEER_MAX(affordable, LEAST_CAPACITY)};
  while (census->most_capacity >> census->doublings_left >= LEAST_CAPACITY)
    census->doublings_left++;
  return grow(census, error);
}

void seer_census_free(seer_census *census) {
  free(census->entries);
  census->entries = NULL;
}

static inline bool is_followed(const seer_census *census, uint64_t id) {
  return census->halvings == 0 || seer_mix(id + SEER_GOLDEN_RATIO) >> (64 - census->halvings) == 0;
}

/* Going round from a free entry, each key that stays can only move back into the part done. */
static void halve(seer_census *census) {
  census->halvings++;
  census->totals.is_estimate = true;
  size_t i = 0;
  while (census->entries[i].value != 0)
    i++;
  for (size_t step = 0; step < census->capacity; step++) {
    i = i + 1 == census->capacity ? 0 : i + 1;
    const entry taken = census->entries[i];
    census->entries[i] = (entry){0};
    if (taken.value != 0 && is_followed(census, taken.key))
      *find(census, taken.key) = taken;
    else
      census->room += taken.value != 0;
  }
}

static seer_status make_room(seer_census *census, seer_error *error) {
  if (census->doublings_left > 0)
    return grow(census, error);
  while (census->room == 0)
    halve(census);
  return SEER_OK;
}

/* Sums over the keys followed, since they last changed. */
typedef struct tally {
  uint64_t objects, first_reads;
  seer_uint128 footprint;
} tally;

static void add_weighted(const seer_census *census, uint64_t *total, seer_uint128 amount) {
  const seer_uint128 sum = *total + (SEER_MIN(amount, UINT64_MAX) << census->halvings);
  *total = (uint64_t)SEER_MIN(sum, UINT64_MAX);
}

/* Both take the key's value, and return its next one. */
static inline uint64_t check_request(uint64_t value, uint64_t size, uint64_t position,
                                     int64_t next_access, bool *is_right, tally *sums) {
  value = value ? value : position | AWAITS_SIZE;
  *is_right &= (value & ~AWAITS_SIZE) == position && next_access > (int64_t)position;
  sums->footprint += value & AWAITS_SIZE ? size : 0;
  return (uint64_t)(*is_right ? next_access : SEER_NEVER) | (size == 0 ? value & AWAITS_SIZE : 0);
}

/* In arithmetic, because whether a key is new would be a branch taken at random. */
static inline uint64_t count_request(uint64_t value, uint64_t size, uint8_t op, tally *sums) {
  value |= -(uint64_t)(value == 0) & AWAITS_SIZE;
  const uint64_t ended = value & -(uint64_t)(size > 0) & AWAITS_SIZE;
  sums->footprint += size & -(uint64_t)(ended != 0);
  sums->first_reads += (ended != 0) & (seer_op_action(op) == SEER_READ);
  sums->first_reads += (value >= AWAITS_SIZE) & (op == SEER_OP_GET_MISS);
  return (value ^ ended) + 1;
}

/* Adds rows from `row` on, until the batch ends or the table is full. Returns the next row. */
SEER_INLINE size_t add_rows(seer_census *census, const seer_batch *rows, size_t row,
                            bool counts_requests) {
  /* Copies, which a store to the table cannot be taken to change. */
  const seer_census table = *census;
  const seer_batch batch = *rows;
  tally sums = {0};
  bool is_right = census->is_checking;
  for (; row < batch.count && sums.objects < table.room; row++) {
    if (row + ROWS_AHEAD < batch.count && is_followed(&table, batch.id[row + ROWS_AHEAD])) {
      const char *home = (const char *)home_of(&table, batch.id[row + ROWS_AHEAD]);
      seer_prefetch(home);
      seer_prefetch(home + CACHE_LINE); /* a search often runs on into it */
    }
    const uint64_t position = table.totals.requests + row + 1;
    const int64_t next_access = table.is_checking ? batch.next_access[row] : SEER_NEVER;
    if (!is_followed(&table, batch.id[row])) {
      is_right &= next_access > (int64_t)position;
      continue;
    }
    const uint8_t op = batch.columns & SEER_COLUMN_OP ? batch.op[row] : SEER_OP_NONE;
    const uint64_t given = batch.columns & SEER_COLUMN_SIZE ? batch.size[row] : 1;
    const uint64_t size = seer_op_stores(op) ? given : 0;
    entry *found = find(&table, batch.id[row]);
    sums.objects += found->value == 0;
    found->key = batch.id[row];
    found->value = counts_requests
                       ? count_request(found->value, size, op, &sums)
                       : check_request(found->value, size, position, next_access, &is_right, &sums);
  }
  census->room -= sums.objects;
  census->is_checking = is_right;
  add_weighted(census, &census->totals.objects, sums.objects);
  add_weighted(census, &census->totals.footprint, sums.footprint);
  add_weighted(census, &census->first_reads, sums.first_reads);
  return row;
}

seer_status seer_census_add(seer_census *census, const seer_batch *batch, seer_error *error) {
  for (size_t row = 0; row < batch->count;) {
    if (census->room == 0)
      SEER_TRY(make_room(census, error));
    row = census->task == SEER_CENSUS_POPULARITY ? add_rows(census, batch, row, true)
                                                 : add_rows(census, batch, row, false);
  }
  census->totals.requests += batch->count;
  if (batch->columns & SEER_COLUMN_SIZE)
    for (size_t row = 0; row < batch->count && !census->totals.has_sizes; row++)
      census->totals.has_sizes = batch->size[row] != 1;
  return SEER_OK;
}

bool seer_census_confirms_next_access(const seer_census *census) {
  for (size_t i = 0; i < census->capacity && census->is_checking; i++) {
    const uint64_t value = census->entries[i].value;
    if (value != 0 && (value & ~AWAITS_SIZE) <= census->totals.requests)
      return false;
  }
  return census->is_checking;
}

uint64_t *seer_census_take_counts(seer_census *census, size_t *keys) {
  uint64_t *counts = (uint64_t *)census->entries;
  size_t taken = 0;
  for (size_t i = 0; i < census->capacity; i++) {
    const uint64_t value = census->entries[i].value;
    counts[taken] = value & ~AWAITS_SIZE;
    taken += value != 0;
  }
  *keys = taken;
  return counts;
}
