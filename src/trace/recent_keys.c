#include "trace/recent_keys.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

/* The words of an entry, and its marks. Each use adds one to a key's mark, up to BUSY. */
enum { KEY, MARK, VALUE };
enum { FREE, IDLE, BUSY = IDLE + 3 };

enum { LEAST_CAPACITY = 128 };

static uint64_t *entry_at(const seer_recent_keys *table, size_t place) {
  return table->words + place * table->width;
}

static size_t after(const seer_recent_keys *table, size_t place) {
  return place + 1 == table->capacity ? 0 : place + 1;
}

/* The key's entry, or the free one where it belongs. */
static uint64_t *search(const seer_recent_keys *table, uint64_t key) {
  size_t place = seer_recent_keys_home(table, key);
  while (entry_at(table, place)[MARK] != FREE && entry_at(table, place)[KEY] != key)
    place = after(table, place);
  return entry_at(table, place);
}

static void copy_entry(const seer_recent_keys *table, uint64_t *to, const uint64_t *from) {
  memcpy(to, from, table->width * sizeof *to);
}

static seer_status grow(seer_recent_keys *table, seer_error *error) {
  const seer_recent_keys old = *table;
  const size_t capacity = table->most_capacity >> (table->doublings_left - 1);
  uint64_t *words = seer_array_zeroed(capacity, table->width * sizeof *words);
  if (!words)
    return SEER_OUT_OF_MEMORY(error);
  table->words = words;
  table->capacity = capacity;
  table->doublings_left--;
  for (size_t place = 0; place < old.capacity; place++) {
    const uint64_t *entry = entry_at(&old, place);
    if (entry[MARK] != FREE)
      copy_entry(table, search(table, entry[KEY]), entry);
  }
  free(old.words);
  return SEER_OK;
}

seer_status seer_recent_keys_init(seer_recent_keys *table, size_t value_size, uint64_t memory,
                                  seer_error *error) {
  const size_t width = VALUE + (value_size + sizeof(uint64_t) - 1) / sizeof(uint64_t);
  /* Two thirds of the budget, which leaves room for the old table during the last doubling. */
  const uint64_t affordable = SEER_MIN(memory, SIZE_MAX) / 3 * 2 / (width * sizeof(uint64_t));
  *table = (seer_recent_keys){.width = width,
                              .value_size = value_size,
                              .most_capacity = (size_t)SEER_MAX(affordable, LEAST_CAPACITY)};
  while (table->most_capacity >> table->doublings_left >= LEAST_CAPACITY)
    table->doublings_left++;
  return grow(table, error);
}

void seer_recent_keys_free(seer_recent_keys *table) {
  free(table->words);
  *table = (seer_recent_keys){0};
}

void *seer_recent_keys_find(seer_recent_keys *table, uint64_t key) {
  uint64_t *entry = search(table, key);
  if (entry[MARK] == FREE)
    return NULL;
  entry[MARK] += entry[MARK] < BUSY;
  return entry + VALUE;
}

/* Moves back each later entry that a search would no longer reach across the hole. */
static void remove_at(seer_recent_keys *table, size_t hole) {
  for (size_t place = after(table, hole); entry_at(table, place)[MARK] != FREE;
       place = after(table, place)) {
    const size_t home = seer_recent_keys_home(table, entry_at(table, place)[KEY]);
    const bool stays = hole < place ? hole < home && home <= place : hole < home || home <= place;
    if (!stays) {
      copy_entry(table, entry_at(table, hole), entry_at(table, place));
      hole = place;
    }
  }
  entry_at(table, hole)[MARK] = FREE;
  table->count--;
}

/* As in CLOCK, each recent use spares a key once. */
static void forget_near(seer_recent_keys *table, uint64_t key) {
  size_t place = seer_recent_keys_home(table, key);
  for (; entry_at(table, place)[MARK] != IDLE; place = after(table, place))
    entry_at(table, place)[MARK] -= entry_at(table, place)[MARK] > IDLE;
  remove_at(table, place);
}

seer_status seer_recent_keys_put(seer_recent_keys *table, uint64_t key, const void *value,
                                 seer_error *error) {
  uint64_t *entry = search(table, key);
  const bool is_new = entry[MARK] == FREE;
  if (is_new && table->count == table->capacity / 2) {
    if (table->doublings_left > 0)
      SEER_TRY(grow(table, error));
    else
      forget_near(table, key);
    entry = search(table, key);
  }
  table->count += is_new;
  entry[KEY] = key;
  entry[MARK] = SEER_MIN(entry[MARK] + 1, BUSY);
  memcpy(entry + VALUE, value, table->value_size);
  return SEER_OK;
}
