#include "cache/storage/table.h"

#include "base/mapped.h"

#include <assert.h>

enum {
  GROWTH_STEP = 64, /* buckets */
  SPARE_BUCKETS = 8 /* too few to resize for */
};

/* Items to a bucket. A resize aims at the middle one, and starts outside the other two. */
static const double LEAST_LOAD = 8.9;
static const double AIMED_LOAD = 9.6;
static const double MOST_LOAD = 10.5;

void seer_table_destroy(seer_table *table) {
  seer_mapped_free(table->current.at);
  seer_mapped_free(table->old.at);
}

static bool resize(seer_buckets *buckets, uint32_t length) {
  if (!SEER_REMAP(buckets->at, length))
    return false;
  buckets->length = length;
  return true;
}

/* The first bucket from the home on that has room, which may be beyond the array. */
static uint32_t find_room(const seer_buckets *buckets, uint64_t hash) {
  uint32_t number = seer_home_of(buckets, hash);
  while (number < buckets->length && seer_cells_with(&buckets->at[number], 0) == 0)
    number++;
  return number;
}

/* Notes in the buckets from the home up to `end` that one more item has passed them, or one less.
 */
static void count_passing(const seer_buckets *buckets, uint64_t hash, uint32_t end,
                          int32_t change) {
  for (uint32_t number = seer_home_of(buckets, hash); number < end; number++)
    buckets->at[number].passed += (uint32_t)change;
}

static void place(seer_buckets *buckets, uint32_t number, uint64_t hash, seer_ref ref) {
  seer_bucket *bucket = &buckets->at[number];
  const int32_t cell = __builtin_ctz(seer_cells_with(bucket, 0));
  bucket->tags[cell] = seer_tag_of(hash);
  bucket->refs[cell] = ref;
  count_passing(buckets, hash, number, 1);
}

static bool add_to_current(seer_table *table, uint64_t hash, seer_ref ref) {
  seer_buckets *buckets = &table->current;
  const uint32_t number = find_room(buckets, hash);
  if (number >= buckets->length) {
    if (!resize(buckets, SEER_MAX(SEER_MIN(number + GROWTH_STEP, buckets->homes), number + 1)))
      return false;
    atomic_store_explicit(&table->hinted_at, (uintptr_t)buckets->at, memory_order_relaxed);
    atomic_store_explicit(&table->hinted_shape, (uint64_t)buckets->order << 32 | buckets->homes,
                          memory_order_relaxed);
  }
  place(buckets, number, hash, ref);
  return true;
}

bool seer_table_add(seer_table *table, uint64_t hash, seer_ref ref) {
  seer_buckets *old = &table->old;
  const uint32_t number = find_room(old, hash);
  if (number < old->length)
    place(old, number, hash, ref);
  else if (add_to_current(table, hash, ref))
    count_passing(old, hash, old->length, 1);
  else
    return false;
  return true;
}

static seer_probe find(const seer_table *table, uint64_t hash, seer_ref ref) {
  seer_probe probe = seer_probe_start(table, hash);
  for (seer_ref found = seer_probe_next(&probe); found != ref; found = seer_probe_next(&probe))
    assert(found != SEER_NO_REF);
  return probe;
}

/* An item that passed the end of the old array stays counted there. That only lengthens a few
 * searches until the resize is over. */
void seer_table_remove(seer_table *table, uint64_t hash, seer_ref ref) {
  const seer_probe probe = find(table, hash, ref);
  probe.buckets->at[probe.next - 1].tags[probe.cell] = 0;
  count_passing(probe.buckets, hash, probe.next - 1, -1);
}

void seer_table_replace(seer_table *table, uint64_t hash, seer_ref ref, seer_ref new_ref) {
  const seer_probe probe = find(table, hash, ref);
  probe.buckets->at[probe.next - 1].refs[probe.cell] = new_ref;
}

/* While the cache fills, the table at most doubles each time, and its last step is to the size that
 * the full cache needs. */
void seer_table_plan(seer_table *table, double count, double expected) {
  const double aim = SEER_MAX(SEER_MIN(expected, 2 * count), count);
  const double homes = table->current.homes;
  if (seer_table_is_resizing(table) ||
      (count <= homes * MOST_LOAD && aim >= (homes - SPARE_BUCKETS) * LEAST_LOAD))
    return;
  seer_mapped_free(table->old.at);
  table->old = table->current;
  table->current =
      (seer_buckets){.homes = (uint32_t)(aim / AIMED_LOAD) + 1, .order = ~table->old.order};
}

uint32_t seer_table_next_to_move(const seer_table *table, seer_ref refs[SEER_BUCKET_CELLS]) {
  const seer_bucket *bucket = &table->old.at[table->old.length - 1];
  uint32_t count = 0;
  for (uint32_t cell = 0; cell < SEER_BUCKET_CELLS; cell++)
    if (bucket->tags[cell])
      refs[count++] = bucket->refs[cell];
  return count;
}

void seer_table_move(seer_table *table, const uint64_t hashes[SEER_BUCKET_CELLS]) {
  seer_bucket *bucket = &table->old.at[table->old.length - 1];
  for (uint32_t cell = 0, moved = 0; cell < SEER_BUCKET_CELLS; cell++) {
    if (!bucket->tags[cell])
      continue;
    if (!add_to_current(table, hashes[moved++], bucket->refs[cell]))
      return;
    bucket->tags[cell] = 0;
    bucket->passed++; /* so that a search goes on to the new array, if this bucket has to stay */
  }
  (void)resize(&table->old, table->old.length - 1); /* shrinking cannot fail */
}
