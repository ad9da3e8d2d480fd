#include "cache/storage/value.h"

#include "base/pages.h"

#include <stdlib.h>

enum {
  /* A longer key follows the value in its extent. A shorter one is kept out of it, so that a value
   * of whole pages takes no more of them. */
  LONGEST_KEY_ON_HEAP = 256,
  MALLOC_OVERHEAD = 24 /* at most, with its rounding */
};

seer_value *seer_value_allocate(size_t room) {
  seer_value *value = malloc(sizeof *value + room);
  if (!value)
    return NULL;
  atomic_init(&value->holds, 1);
  value->flags = 0;
  value->data = value->bytes;
  value->extent.region = NULL;
  return value;
}

static void fill(seer_value *value, const seer_parts *parts) {
  value->size = 0;
  for (size_t i = 0; i < 2; value->size += parts->sizes[i++])
    if (parts->sizes[i] > 0)
      memcpy(value->data + value->size, parts->bytes[i], parts->sizes[i]);
}

seer_value *seer_value_create_small(const seer_parts *parts) {
  seer_value *value = seer_value_allocate(seer_parts_size(parts));
  if (value)
    fill(value, parts);
  return value;
}

static size_t key_bytes_on_heap(size_t key_size) {
  return key_size <= LONGEST_KEY_ON_HEAP ? key_size : 0;
}

seer_value *seer_value_create_large(seer_extent_pool *pool, const seer_key *key,
                                    const seer_parts *parts) {
  const size_t on_heap = key_bytes_on_heap(key->size);
  size_t bytes = 0;
  if (__builtin_add_overflow(seer_parts_size(parts), key->size - on_heap, &bytes))
    return NULL;
  seer_value *value = seer_value_allocate(on_heap);
  if (!value || !seer_extent_allocate(pool, bytes, &value->extent)) {
    free(value);
    return NULL;
  }
  value->data = value->extent.start;
  fill(value, parts);
  value->key = on_heap == key->size ? value->bytes : value->data + value->size;
  value->key_size = key->size;
  value->hash = key->hash;
  if (key->size > 0)
    memcpy(value->key, key->bytes, key->size);
  return value;
}

uint64_t seer_large_value_bytes(size_t key_size, size_t value_size) {
  const size_t on_heap = key_bytes_on_heap(key_size);
  return sizeof(seer_value) + on_heap + MALLOC_OVERHEAD +
         seer_whole_pages(value_size + key_size - on_heap);
}

const void *seer_value_data(const seer_value *value) {
  return value->data;
}

size_t seer_value_size(const seer_value *value) {
  return value->size;
}

uint32_t seer_value_flags(const seer_value *value) {
  return value->flags;
}

/* Nobody can take a hold without having one, so a sole holder needs no atomic write. */
void seer_value_release(seer_value *value) {
  if (!value || (atomic_load_explicit(&value->holds, memory_order_acquire) > 1 &&
                 atomic_fetch_sub_explicit(&value->holds, 1, memory_order_acq_rel) > 1))
    return;
  if (value->extent.region)
    seer_extent_free(value->extent);
  free(value);
}
