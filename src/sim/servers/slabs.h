/* memcached's slab allocator. Memory goes to a class in pages, which are cut into equal chunks. */
#ifndef SEER_SIM_SERVERS_SLABS_H
#define SEER_SIM_SERVERS_SLABS_H

#include <stdbool.h>
#include <stdint.h>

enum {
  SEER_SLAB_PAGE = 1 << 20,
  SEER_LARGEST_CHUNK = SEER_SLAB_PAGE / 2,
  SEER_MOST_SLAB_CLASSES = 63,
  SEER_SLAB_ITEM_HEADER = 48
};

typedef struct seer_slab_class {
  uint32_t chunk_size, chunks_per_page;
  uint64_t pages, free_chunks;
} seer_slab_class;

typedef struct seer_slabs {
  seer_slab_class classes[SEER_MOST_SLAB_CLASSES];
  uint32_t count;
  uint64_t page_limit;
  uint64_t pages;       /* taken from the system, which never gets one back */
  uint64_t spare_pages; /* those of them that no class has */
} seer_slabs;

/* The arguments are memcached's -m in bytes, -f and -n. */
void seer_slabs_init(seer_slabs *slabs, uint64_t memory, double factor, uint32_t least_payload);

/* The class with the smallest chunks that hold `size`, or else the last. */
uint32_t seer_slabs_class_of(const seer_slabs *slabs, uint64_t size);

/* Returns false if the class has no free chunk and can get no page. */
bool seer_slabs_take_chunk(seer_slabs *slabs, uint32_t number);

/* Makes a spare page of a pageful of the class's free chunks. */
void seer_slabs_free_page(seer_slabs *slabs, uint32_t number);

/* Gives the class a spare page, or else a new one. */
void seer_slabs_add_page(seer_slabs *slabs, uint32_t number);

#endif
