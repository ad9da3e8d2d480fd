/* How an entry is laid out in its block of the arena. Nothing in it is aligned.
 *
 *   | slot | key size | value size | fields | optional fields ... | key | value |
 *      4        1           2        0 or 1
 *
 * A bit of the value's size says whether `fields` is there, and each bit of that names an optional
 * field. So an entry pays only for the attributes that it has. A large entry's item holds a pointer
 * to its seer_value in place of the key and the value. */
#ifndef SEER_CACHE_STORAGE_ITEM_H
#define SEER_CACHE_STORAGE_ITEM_H

#include "base/index.h"
#include "cache/storage/arena.h"
#include "cache/storage/value.h"

enum {
  SEER_ITEM_HEADER = 7,
  SEER_LONGEST_ITEM_HEADER = 52,
  /* An entry whose key and value take more than this is large. */
  SEER_LARGEST_SMALL_ENTRY = SEER_LARGEST_BLOCK - SEER_LONGEST_ITEM_HEADER,
  SEER_SLOT_BITS = 30,
  /* The top bits of the value's size. */
  SEER_WAS_READ = 1 << 14,
  SEER_HAS_FIELDS = 1 << 15
};

/* Each is left out of the item when it is 0, or for the cost, 1. */
typedef struct seer_attributes {
  uint64_t deadline; /* on the cache's clock */
  uint64_t version;
  float cost;
  uint32_t flags;
  uint32_t ttl; /* the seconds that it was put with, kept only for a recording */
  uint32_t
      used_at;   /* the second on the cache's clock, from 1, in which it was last stored or read */
  uint8_t marks; /* SEER_MARK_READ takes no space */
} seer_attributes;

/* An item's header, read out. */
typedef struct seer_item {
  seer_slot slot;
  /* An entry that was replaced or deleted when there was no memory to report that stays on, out of
   * the table. This is then its seer_cache_removal, and otherwise 0. */
  uint32_t hidden_as;
  size_t key_size, value_size;
  seer_value *large; /* or NULL */
  seer_attributes attributes;
  seer_ref ref;
  seer_cursor body; /* at the key of a small entry */
} seer_item;

static inline bool seer_entry_is_large(size_t key_size, size_t value_size) {
  return key_size > SEER_LARGEST_SMALL_ENTRY || value_size > SEER_LARGEST_SMALL_ENTRY - key_size;
}

/* The slow path of seer_item_read. */
void seer_item_read_fields(seer_item *item);

SEER_INLINE void seer_item_read(const seer_arena *arena, seer_ref ref, seer_item *item) {
  unsigned char header[SEER_ITEM_HEADER];
  uint32_t slot = 0;
  uint16_t value_size = 0;
  item->ref = ref;
  item->body = seer_cursor_at(arena, ref);
  seer_cursor_read(&item->body, header, sizeof header);
  memcpy(&slot, header, sizeof slot);
  memcpy(&value_size, header + sizeof slot + 1, sizeof value_size);
  item->slot = slot & ((UINT32_C(1) << SEER_SLOT_BITS) - 1);
  item->hidden_as = slot >> SEER_SLOT_BITS;
  item->key_size = header[sizeof slot];
  item->value_size = value_size & (SEER_WAS_READ - 1);
  item->large = NULL;
  item->attributes = (seer_attributes){
      .cost = 1, .marks = (uint8_t)(value_size & SEER_WAS_READ ? SEER_MARK_READ : 0)};
  if (value_size & SEER_HAS_FIELDS)
    seer_item_read_fields(item);
}

/* The bytes of the whole item, and of its key and value within it. */
size_t seer_item_size(const seer_item *item);

static inline size_t seer_item_body_size(const seer_item *item) {
  return item->large ? 0 : item->key_size + item->value_size;
}

/* Writes the header at item->ref, and returns the place for the body. */
seer_cursor seer_item_write(const seer_arena *arena, const seer_item *item);

/* Copies a small entry to a value that has room for it. */
SEER_INLINE void seer_item_copy(const seer_item *item, bool with_key, seer_value *value) {
  seer_cursor cursor = item->body;
  value->size = item->value_size;
  value->flags = item->attributes.flags;
  if (with_key) {
    value->key = value->data + value->size;
    value->key_size = item->key_size;
    seer_cursor_read(&cursor, value->key, item->key_size);
  } else {
    seer_cursor_skip(&cursor, item->key_size);
  }
  seer_cursor_read(&cursor, value->data, value->size);
}

/* Returns a new hold on the value, or NULL when out of memory. A small one is copied. */
SEER_INLINE seer_value *seer_item_value(const seer_item *item, bool with_key) {
  if (item->large)
    return seer_value_hold(item->large);
  seer_value *value = seer_value_allocate(item->value_size + (with_key ? item->key_size : 0));
  if (value)
    seer_item_copy(item, with_key, value);
  return value;
}

SEER_INLINE bool seer_item_has_key(const seer_item *item, const void *key, size_t key_size) {
  if (item->key_size != key_size)
    return false;
  if (item->large)
    return key_size == 0 || memcmp(item->large->key, key, key_size) == 0;
  return seer_cursor_equals(item->body, key, key_size);
}

/* The hash of its key. */
uint64_t seer_item_hash(const seer_item *item, const uint64_t secret[2]);

#endif
