/* Whole pages for large values, shared by all shards.
 *
 * A mapping for each value would run into the system's limit on mappings. So an extent is a cell of
 * a region whose cells are all one power of two long. Only the pages that the value fills are ever
 * touched, so the rest of the cell costs address space and no memory.
 *
 * A freed extent's pages go back to the system, except for a few that wait to be used again. The
 * pool has a lock of its own, and lasts until its owner and every extent have let go of it. */
#ifndef SEER_CACHE_STORAGE_EXTENTS_H
#define SEER_CACHE_STORAGE_EXTENTS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct seer_extent_pool seer_extent_pool;

typedef struct seer_extent {
  struct seer_region *region;
  unsigned char *start;
  size_t bytes; /* whole pages */
} seer_extent;

/* Up to `idle_limit` bytes of freed extents stay resident. Returns NULL when out of memory. */
seer_extent_pool *seer_extent_pool_open(size_t idle_limit);
void seer_extent_pool_close(seer_extent_pool *pool); /* accepts NULL */

/* An extent of up to so many bytes may stay although it is above that limit, if no other does. */
void seer_extent_pool_keep_one(seer_extent_pool *pool, size_t bytes);

/* `bytes` is above 0. Returns false when out of memory. */
bool seer_extent_allocate(seer_extent_pool *pool, size_t bytes, seer_extent *extent);
void seer_extent_free(seer_extent extent);

#endif
