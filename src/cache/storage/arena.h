/* A shard's memory for small items: blocks in fine size classes, with no gaps between them.
 *
 * Each class is a stack of equal blocks, laid end to end over a chain of pages. A block runs on
 * from one page into the next, so no page has a wasted end.
 *
 *   page 7                          page 2
 *   [ block | block | blo | link ]  [ ck | block | (free)   | link ]
 *                                               ^ the class's end
 *
 * The hole that a freed block leaves is filled with the last block of its class, and a page that
 * falls empty can serve any class at once. The pages are one mapped array, which shrinks when the
 * last ones have been moved into the free ones. So blocks move, and the owner is told of each move.
 * Any call that takes a mutable arena may make every reference and cursor stale. */
#ifndef SEER_CACHE_STORAGE_ARENA_H
#define SEER_CACHE_STORAGE_ARENA_H

#include "base/compiler.h"
#include "base/pack.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Where a block starts, in units from the start of page 0, which does not exist. */
typedef uint32_t seer_ref;

enum {
  SEER_NO_REF = 0,
  SEER_BLOCK_UNIT = 4,
  SEER_LARGEST_BLOCK = 16 << 10,
  /* Classes are a unit apart up to this size. Each doubling beyond it has 32 of them. */
  SEER_FINE_LIMIT_BITS = 8,
  SEER_FINE_LIMIT = 1 << SEER_FINE_LIMIT_BITS,
  SEER_CLASS_STEP_BITS = 5,
  SEER_CLASS_COUNT = 256,
  SEER_LINK_BYTES = 8
};

typedef struct seer_arena {
  unsigned char *pages; /* from page 1 */
  uint32_t page_size, page_shift;
  /* Those three are all that a get reads, so what changes often is on another line. */
  _Alignas(64) uint32_t allocated; /* pages in the array */
  uint32_t highest;                /* of the pages in use and the free ones */
  uint32_t first_free, free_count;
  uint32_t spare_pages; /* that may be free, and that may lie beyond the highest */
  /* The block freed last stays a hole until the next call, which often wants one just like it. */
  seer_ref hole;
  uint32_t hole_class;
  seer_mover *moved; /* called once the block is in its new place */
  void *owner;
  seer_ref ends[SEER_CLASS_COUNT]; /* just past each class's last block, or SEER_NO_REF */
} seer_arena;

/* `expected_bytes` sets the size of a page, and how many are kept spare. */
void seer_arena_init(seer_arena *arena, uint64_t expected_bytes, seer_mover *moved, void *owner);
void seer_arena_destroy(seer_arena *arena);

/* The bytes of the block that holds `size`, which is from 1 to SEER_LARGEST_BLOCK. */
static inline uint32_t seer_block_size(size_t size) {
  const uint32_t last = (uint32_t)size - 1;
  const uint32_t step = last < SEER_FINE_LIMIT
                            ? SEER_BLOCK_UNIT
                            : UINT32_C(1) << (31 - SEER_CLASS_STEP_BITS - __builtin_clz(last));
  return (last | (step - 1)) + 1;
}

/* Returns SEER_NO_REF when out of memory. */
seer_ref seer_arena_allocate(seer_arena *arena, size_t size);
void seer_arena_free(seer_arena *arena, seer_ref block, size_t size);

/* The bytes of the pages that hold blocks, and those of the others. */
uint64_t seer_arena_used_bytes(const seer_arena *arena);
uint64_t seer_arena_spare_bytes(const seer_arena *arena);

/* Gives memory back if too many pages are free. */
void seer_arena_trim(seer_arena *arena);

/* For tests: whether every page is free or in exactly one class's chain, with links that agree. */
bool seer_arena_is_sound(const seer_arena *arena);

/* A place in a block, which follows the block from page to page. */
typedef struct seer_cursor {
  const seer_arena *arena;
  unsigned char *at;
  size_t left; /* before the page's link */
} seer_cursor;

static inline unsigned char *seer_arena_address(const seer_arena *arena, seer_ref ref) {
  return arena->pages + ((size_t)ref * SEER_BLOCK_UNIT - arena->page_size);
}

static inline seer_cursor seer_cursor_at(const seer_arena *arena, seer_ref ref) {
  const size_t offset = (size_t)ref * SEER_BLOCK_UNIT & (arena->page_size - 1);
  return (seer_cursor){arena, seer_arena_address(arena, ref),
                       arena->page_size - SEER_LINK_BYTES - offset};
}

/* The slow paths of the functions below, for bytes that run on into another page. */
void seer_cursor_read_runs(seer_cursor *cursor, void *to, size_t size);
void seer_cursor_write_runs(seer_cursor *cursor, const void *from, size_t size);
void seer_cursor_skip_runs(seer_cursor *cursor, size_t size);
bool seer_cursor_equals_runs(seer_cursor cursor, const void *bytes, size_t size);

void seer_cursor_copy(seer_cursor *to, seer_cursor *from, size_t size);

SEER_INLINE void seer_cursor_skip(seer_cursor *cursor, size_t size) {
  if (SEER_UNLIKELY(size > cursor->left)) {
    seer_cursor_skip_runs(cursor, size);
    return;
  }
  cursor->at += size;
  cursor->left -= size;
}

SEER_INLINE void seer_cursor_read(seer_cursor *cursor, void *to, size_t size) {
  if (SEER_UNLIKELY(size > cursor->left)) {
    seer_cursor_read_runs(cursor, to, size);
    return;
  }
  memcpy(to, cursor->at, size);
  seer_cursor_skip(cursor, size);
}

/* In these two the bytes may be NULL if there are none. */
SEER_INLINE void seer_cursor_write(seer_cursor *cursor, const void *from, size_t size) {
  if (SEER_UNLIKELY(size > cursor->left)) {
    seer_cursor_write_runs(cursor, from, size);
  } else if (size > 0) {
    memcpy(cursor->at, from, size);
    seer_cursor_skip(cursor, size);
  }
}

SEER_INLINE bool seer_cursor_equals(seer_cursor cursor, const void *bytes, size_t size) {
  if (SEER_UNLIKELY(size > cursor.left))
    return seer_cursor_equals_runs(cursor, bytes, size);
  return size == 0 || memcmp(cursor.at, bytes, size) == 0;
}

/* The bytes need not exist. */
static inline void seer_prefetch_bytes(uintptr_t start, size_t size) {
  for (uintptr_t line = start & -(uintptr_t)64; line < start + size; line += 64)
    seer_prefetch((const void *)line); /* NOLINT(performance-no-int-to-ptr) */
}

static inline void seer_arena_prefetch(const seer_arena *arena, seer_ref ref, size_t size) {
  seer_prefetch_bytes((uintptr_t)seer_arena_address(arena, ref), size);
}

#endif
