#include "sim/servers/slabs.h"

enum { ALIGNMENT = 8 };

static void add_class(seer_slabs *slabs, uint32_t chunk_size) {
  slabs->classes[slabs->count++] =
      (seer_slab_class){.chunk_size = chunk_size, .chunks_per_page = SEER_SLAB_PAGE / chunk_size};
}

void seer_slabs_init(seer_slabs *slabs, uint64_t memory, double factor, uint32_t least_payload) {
  *slabs = (seer_slabs){.page_limit = memory / SEER_SLAB_PAGE};
  uint32_t size = SEER_SLAB_ITEM_HEADER + least_payload;
  while (slabs->count + 1 < SEER_MOST_SLAB_CLASSES && size < SEER_LARGEST_CHUNK / factor) {
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    add_class(slabs, size);
    size = (uint32_t)(size * factor);
  }
  add_class(slabs, SEER_LARGEST_CHUNK);
}

uint32_t seer_slabs_class_of(const seer_slabs *slabs, uint64_t size) {
  uint32_t number = 0;
  while (number + 1 < slabs->count && slabs->classes[number].chunk_size < size)
    number++;
  return number;
}

void seer_slabs_add_page(seer_slabs *slabs, uint32_t number) {
  seer_slab_class *taker = &slabs->classes[number];
  if (slabs->spare_pages > 0)
    slabs->spare_pages--;
  else
    slabs->pages++;
  taker->pages++;
  taker->free_chunks += taker->chunks_per_page;
}

void seer_slabs_free_page(seer_slabs *slabs, uint32_t number) {
  seer_slab_class *giver = &slabs->classes[number];
  giver->pages--;
  giver->free_chunks -= giver->chunks_per_page;
  slabs->spare_pages++;
}

/* A class gets its first page even past the limit, so memcached can outgrow a small -m. */
bool seer_slabs_take_chunk(seer_slabs *slabs, uint32_t number) {
  seer_slab_class *taker = &slabs->classes[number];
  if (taker->free_chunks == 0) {
    if (taker->pages > 0 && slabs->spare_pages == 0 && slabs->pages >= slabs->page_limit)
      return false;
    seer_slabs_add_page(slabs, number);
  }
  taker->free_chunks--;
  return true;
}
