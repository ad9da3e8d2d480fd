#include "cache/storage/extents.h"

#include "base/compiler.h"
#include "base/pages.h"
#include "base/poison.h"

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { REGION_SHIFT = 24, MOST_CELLS = 64, MOST_IDLE = 64, SHIFT_COUNT = 64 };

typedef struct seer_region {
  seer_extent_pool *pool;
  struct seer_region *next, **link; /* in its list of regions that have a free cell */
  unsigned char *start;
  uint64_t free_cells; /* a bit for each */
  uint32_t shift;      /* log2 of a cell's length */
} region;

struct seer_extent_pool {
  pthread_mutex_t lock; /* guards the pool and its regions' lists and cells */
  size_t users;         /* the regions, and the owner until it closes the pool */
  size_t idle_limit, lone_limit, idle_bytes, idle_count;
  seer_extent idle[MOST_IDLE]; /* the oldest first */
  region *roomy[SHIFT_COUNT];  /* by shift */
};

seer_extent_pool *seer_extent_pool_open(size_t idle_limit) {
  seer_extent_pool *pool = calloc(1, sizeof *pool);
  if (!pool || pthread_mutex_init(&pool->lock, NULL) != 0) {
    free(pool);
    return NULL;
  }
  pool->users = 1;
  pool->idle_limit = idle_limit;
  return pool;
}

void seer_extent_pool_keep_one(seer_extent_pool *pool, size_t bytes) {
  pthread_mutex_lock(&pool->lock);
  pool->lone_limit = bytes;
  pthread_mutex_unlock(&pool->lock);
}

/* Unlocks the pool, and frees it if it had no other user. */
static void leave(seer_extent_pool *pool) {
  const bool was_last = --pool->users == 0;
  pthread_mutex_unlock(&pool->lock);
  if (was_last) {
    pthread_mutex_destroy(&pool->lock);
    free(pool);
  }
}

static size_t cell_count(uint32_t shift) {
  return shift >= REGION_SHIFT ? 1 : SEER_MIN((size_t)1 << (REGION_SHIFT - shift), MOST_CELLS);
}

static uint64_t all_cells(uint32_t shift) {
  return UINT64_MAX >> (MOST_CELLS - cell_count(shift));
}

static void enlist(region *self) {
  self->link = &self->pool->roomy[self->shift];
  self->next = *self->link;
  if (self->next)
    self->next->link = &self->next;
  *self->link = self;
}

static void delist(const region *self) {
  *self->link = self->next;
  if (self->next)
    self->next->link = self->link;
}

static region *add_region(seer_extent_pool *pool, uint32_t shift) {
  region *self = malloc(sizeof *self);
  unsigned char *start = self ? seer_pages_map(cell_count(shift) << shift) : NULL;
  if (!start) {
    free(self);
    return NULL;
  }
  seer_pages_allow_huge(start, cell_count(shift) << shift, false);
  *self = (region){.pool = pool, .start = start, .free_cells = all_cells(shift), .shift = shift};
  enlist(self);
  pool->users++;
  return self;
}

static bool take_cell(seer_extent_pool *pool, uint32_t shift, seer_extent *extent) {
  region *self = pool->roomy[shift] ? pool->roomy[shift] : add_region(pool, shift);
  if (!self)
    return false;
  const size_t cell = (size_t)__builtin_ctzll(self->free_cells);
  self->free_cells &= self->free_cells - 1;
  if (self->free_cells == 0)
    delist(self);
  *extent = (seer_extent){self, self->start + (cell << shift), 0};
  return true;
}

/* The caller does not hold the lock. The pages go first, while nobody else can take the cell. */
static void give_back(seer_extent extent) {
  region *self = extent.region;
  seer_extent_pool *pool = self->pool;
  seer_pages_release(extent.start, extent.bytes);
  pthread_mutex_lock(&pool->lock);
  if (self->free_cells == 0)
    enlist(self);
  self->free_cells |= UINT64_C(1) << ((size_t)(extent.start - self->start) >> self->shift);
  if (self->free_cells != all_cells(self->shift)) {
    pthread_mutex_unlock(&pool->lock);
    return;
  }
  delist(self);
  leave(pool);
  seer_unpoison(self->start, cell_count(self->shift) << self->shift);
  seer_pages_unmap(self->start, cell_count(self->shift) << self->shift);
  free(self);
}

static seer_extent take_idle(seer_extent_pool *pool, size_t place) {
  const seer_extent extent = pool->idle[place];
  pool->idle_count--;
  memmove(pool->idle + place, pool->idle + place + 1, (pool->idle_count - place) * sizeof extent);
  pool->idle_bytes -= extent.bytes;
  return extent;
}

/* Takes the idle extent with the right cell whose length is nearest, if there is one. */
static bool reuse(seer_extent_pool *pool, uint32_t shift, size_t bytes, seer_extent *extent) {
  size_t best = 0;
  size_t least_gap = SIZE_MAX;
  for (size_t place = 0; place < pool->idle_count; place++) {
    const seer_extent *idle = &pool->idle[place];
    const size_t gap = SEER_MAX(idle->bytes, bytes) - SEER_MIN(idle->bytes, bytes);
    if (idle->region->shift == shift && gap <= least_gap) {
      best = place;
      least_gap = gap;
    }
  }
  if (least_gap < SIZE_MAX)
    *extent = take_idle(pool, best);
  return least_gap < SIZE_MAX;
}

bool seer_extent_allocate(seer_extent_pool *pool, size_t bytes, seer_extent *extent) {
  if (bytes > SIZE_MAX / 4)
    return false;
  const size_t length = seer_whole_pages(bytes);
  const uint32_t shift = 64 - (uint32_t)__builtin_clzll(length - 1);
  pthread_mutex_lock(&pool->lock);
  const bool has_cell = reuse(pool, shift, length, extent) || take_cell(pool, shift, extent);
  pthread_mutex_unlock(&pool->lock);
  if (!has_cell)
    return false;
  if (extent->bytes > length)
    seer_pages_release(extent->start + length, extent->bytes - length);
  else if (extent->bytes < length)
    seer_pages_populate(extent->start + extent->bytes, length - extent->bytes);
  extent->bytes = length;
  seer_poison(extent->start, length);
  seer_unpoison(extent->start, bytes);
  return true;
}

static size_t limit_for(const seer_extent_pool *pool, size_t count) {
  return SEER_MAX(pool->idle_limit, count == 1 ? pool->lone_limit : 0);
}

/* Gives back the oldest idle extents until the others are within the limits, and unlocks the pool.
 * The caller is one of its users, which keeps it alive meanwhile, and ceases to be. */
static void shed_and_leave(seer_extent_pool *pool) {
  while (pool->idle_bytes > limit_for(pool, pool->idle_count) || pool->idle_count == MOST_IDLE) {
    const seer_extent oldest = take_idle(pool, 0);
    pthread_mutex_unlock(&pool->lock);
    give_back(oldest);
    pthread_mutex_lock(&pool->lock);
  }
  leave(pool);
}

void seer_extent_free(seer_extent extent) {
  seer_extent_pool *pool = extent.region->pool;
  seer_poison(extent.start, extent.bytes);
  pthread_mutex_lock(&pool->lock);
  if (extent.bytes > limit_for(pool, 1)) {
    pthread_mutex_unlock(&pool->lock);
    give_back(extent);
    return;
  }
  pool->idle[pool->idle_count++] = extent;
  pool->idle_bytes += extent.bytes;
  pool->users++;
  shed_and_leave(pool);
}

void seer_extent_pool_close(seer_extent_pool *pool) {
  if (!pool)
    return;
  pthread_mutex_lock(&pool->lock);
  pool->idle_limit = pool->lone_limit = 0;
  shed_and_leave(pool);
}
