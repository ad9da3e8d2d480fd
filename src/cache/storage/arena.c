#include "cache/storage/arena.h"

#include "base/mapped.h"
#include "base/poison.h"

#include <assert.h>
#include <stdlib.h>

enum {
  /* Every class in use leaves half a page empty, and every page has a link. These balance the two.
   */
  PAGES_EXPECTED = 2048,
  LEAST_PAGE_SHIFT = 8,
  MOST_PAGE_SHIFT = 11,
  PAGE_LIMIT = 1 << 23,

  SPARE_DIVISOR = 512,
  MOST_SPARE_PAGES = 32,
  /* Leaves room among the holes of a packing for what two of the largest blocks free. */
  MOST_FREE_PAGES = 96,
  NO_START = 1023
};

/* The last bytes of a page. A free page uses `older` for the next free one. */
__extension__ typedef struct page_link {
  uint64_t newer : 23, older : 23;
  uint64_t size_class : 8;
  uint64_t
      first_start : 10; /* in units: where the first block that starts here does, or NO_START */
} page_link;

_Static_assert(sizeof(page_link) == SEER_LINK_BYTES, "cursors count on the link's size");

static uint32_t class_of(size_t size) {
  assert(size > 0 && size <= SEER_LARGEST_BLOCK);
  const uint32_t last = (uint32_t)size - 1;
  if (last < SEER_FINE_LIMIT)
    return last / SEER_BLOCK_UNIT;
  const uint32_t octave = 31 - (uint32_t)__builtin_clz(last);
  return ((octave - SEER_FINE_LIMIT_BITS + 1) << SEER_CLASS_STEP_BITS) +
         (last >> (octave - SEER_CLASS_STEP_BITS));
}

static uint32_t size_of(uint32_t size_class) {
  if (size_class < SEER_FINE_LIMIT / SEER_BLOCK_UNIT)
    return (size_class + 1) * SEER_BLOCK_UNIT;
  const uint32_t steps = 1 << SEER_CLASS_STEP_BITS;
  return (steps + size_class % steps + 1) << (size_class / steps + 1);
}

static uint32_t payload_of(const seer_arena *arena) {
  return arena->page_size - SEER_LINK_BYTES;
}

static seer_ref ref_at(const seer_arena *arena, uint32_t page, uint32_t offset) {
  return (seer_ref)((((uint64_t)page << arena->page_shift) + offset) / SEER_BLOCK_UNIT);
}

static uint32_t page_of(const seer_arena *arena, seer_ref ref) {
  return (uint32_t)((uint64_t)ref * SEER_BLOCK_UNIT >> arena->page_shift);
}

static uint32_t offset_of(const seer_arena *arena, seer_ref ref) {
  return ref * SEER_BLOCK_UNIT & (arena->page_size - 1);
}

static unsigned char *start_of(const seer_arena *arena, uint32_t page) {
  return seer_arena_address(arena, ref_at(arena, page, 0));
}

static page_link *link_of(const seer_arena *arena, uint32_t page) {
  return (page_link *)(void *)(start_of(arena, page) + payload_of(arena));
}

/* Bit fields take a value only once it is visibly narrow enough. */
#define PAGE_BITS(page) ((page) & (PAGE_LIMIT - 1))

/* Returns the next run of bytes that lie together, `*size` at most, and moves past it. */
static unsigned char *next_run(seer_cursor *cursor, size_t *size) {
  if (cursor->left == 0) {
    const seer_arena *arena = cursor->arena;
    *cursor = seer_cursor_at(arena, ref_at(arena, ((page_link *)(void *)cursor->at)->newer, 0));
  }
  unsigned char *run = cursor->at;
  *size = SEER_MIN(*size, cursor->left);
  cursor->at += *size;
  cursor->left -= *size;
  return run;
}

void seer_cursor_read_runs(seer_cursor *cursor, void *to, size_t size) {
  for (size_t done = 0, length = 0; (length = size - done) > 0; done += length) {
    const unsigned char *run = next_run(cursor, &length);
    memcpy((unsigned char *)to + done, run, length);
  }
}

void seer_cursor_write_runs(seer_cursor *cursor, const void *from, size_t size) {
  for (size_t done = 0, length = 0; (length = size - done) > 0; done += length) {
    unsigned char *run = next_run(cursor, &length);
    memcpy(run, (const unsigned char *)from + done, length);
  }
}

void seer_cursor_copy(seer_cursor *to, seer_cursor *from, size_t size) {
  for (size_t length = 0; (length = size) > 0; size -= length) {
    const unsigned char *run = next_run(from, &length);
    seer_cursor_write(to, run, length);
  }
}

void seer_cursor_skip_runs(seer_cursor *cursor, size_t size) {
  for (size_t length = 0; (length = size) > 0; size -= length)
    next_run(cursor, &length);
}

bool seer_cursor_equals_runs(seer_cursor cursor, const void *bytes, size_t size) {
  for (size_t done = 0, length = 0; (length = size - done) > 0; done += length) {
    const unsigned char *run = next_run(&cursor, &length);
    if (memcmp(run, (const unsigned char *)bytes + done, length) != 0)
      return false;
  }
  return true;
}

#ifdef SEER_ADDRESS_SANITIZED
static void mark_block(const seer_arena *arena, seer_ref block, uint32_t size_class, bool is_free) {
  seer_cursor cursor = seer_cursor_at(arena, block);
  for (size_t size = size_of(size_class), length = 0; (length = size) > 0; size -= length) {
    const unsigned char *run = next_run(&cursor, &length);
    (is_free ? seer_poison : seer_unpoison)(run, length);
  }
}

/* Marks all the free space afresh, once pages have been moved or added. */
static void mark_free_space(const seer_arena *arena) {
  for (uint32_t page = arena->first_free; page; page = link_of(arena, page)->older)
    seer_poison(start_of(arena, page), payload_of(arena));
  for (uint32_t page = arena->highest + 1; page <= arena->allocated; page++)
    seer_poison(start_of(arena, page), payload_of(arena));
  for (const seer_ref *end = arena->ends; end < arena->ends + SEER_CLASS_COUNT; end++)
    if (*end != SEER_NO_REF)
      seer_poison(seer_arena_address(arena, *end), payload_of(arena) - offset_of(arena, *end));
}
#else
#define mark_block(arena, block, size_class, is_free) ((void)0)
#define mark_free_space(arena) ((void)0)
#endif

void seer_arena_init(seer_arena *arena, uint64_t expected_bytes, seer_mover *moved, void *owner) {
  uint32_t shift = LEAST_PAGE_SHIFT;
  while (shift < MOST_PAGE_SHIFT && expected_bytes >> (shift + 1) >= PAGES_EXPECTED)
    shift++;
  const uint64_t spare_pages = expected_bytes / SPARE_DIVISOR >> shift;
  *arena = (seer_arena){.page_size = UINT32_C(1) << shift,
                        .page_shift = shift,
                        .spare_pages = (uint32_t)SEER_MIN(spare_pages + 1, MOST_SPARE_PAGES),
                        .moved = moved,
                        .owner = owner};
}

void seer_arena_destroy(seer_arena *arena) {
  seer_unpoison(arena->pages, (size_t)arena->allocated << arena->page_shift);
  seer_mapped_free(arena->pages);
}

static bool resize(seer_arena *arena, uint32_t pages) {
  const size_t had = (size_t)arena->allocated << arena->page_shift;
  /* The array may be copied, free space and all. */
  seer_unpoison(arena->pages, had);
  const bool has_resized = seer_mapped_resize(&arena->pages, pages, arena->page_size);
  if (has_resized)
    arena->allocated = pages;
  mark_free_space(arena);
  return has_resized;
}

/* Makes sure that so many pages can be taken. */
static bool reserve(seer_arena *arena, uint32_t pages) {
  const uint32_t highest = arena->highest + pages - SEER_MIN(pages, arena->free_count);
  if (highest <= arena->allocated)
    return true;
  return highest + arena->spare_pages < PAGE_LIMIT &&
         resize(arena, highest + arena->spare_pages - 1);
}

/* Adds a page to a class's chain, after `older`. A block runs on for `overhang` bytes into it. */
static uint32_t take_page(seer_arena *arena, uint32_t size_class, uint32_t older,
                          uint32_t overhang) {
  uint32_t page = arena->first_free;
  if (page) {
    arena->first_free = link_of(arena, page)->older;
    arena->free_count--;
  } else {
    page = ++arena->highest;
  }
  const uint32_t first_start = overhang < payload_of(arena) ? overhang / SEER_BLOCK_UNIT : NO_START;
  *link_of(arena, page) = (page_link){.older = PAGE_BITS(older),
                                      .size_class = (uint8_t)size_class,
                                      .first_start = first_start & NO_START};
  if (older)
    link_of(arena, older)->newer = PAGE_BITS(page);
  return page;
}

/* Frees the last page of a chain, and returns the one before it. */
static uint32_t drop_page(seer_arena *arena, uint32_t page) {
  const uint32_t older = link_of(arena, page)->older;
  if (older)
    link_of(arena, older)->newer = 0;
  link_of(arena, page)->older = PAGE_BITS(arena->first_free);
  arena->first_free = page;
  arena->free_count++;
  return older;
}

static seer_ref push(seer_arena *arena, uint32_t size_class) {
  const uint32_t payload = payload_of(arena);
  const seer_ref end = arena->ends[size_class];
  uint32_t page = page_of(arena, end);
  uint32_t offset = page ? offset_of(arena, end) : payload;
  uint32_t left = size_of(size_class);
  if (offset + left > payload && !reserve(arena, (offset + left - 1) / payload))
    return SEER_NO_REF;
  if (offset == payload) {
    page = take_page(arena, size_class, page, 0);
    offset = 0;
  }
  const seer_ref block = ref_at(arena, page, offset);
  for (; left > payload - offset; offset = 0) {
    left -= payload - offset;
    page = take_page(arena, size_class, page, left);
  }
  arena->ends[size_class] = ref_at(arena, page, offset + left);
  return block;
}

static seer_ref last_block(const seer_arena *arena, uint32_t size_class) {
  uint32_t page = page_of(arena, arena->ends[size_class]);
  uint32_t offset = offset_of(arena, arena->ends[size_class]);
  for (; offset < size_of(size_class); offset += payload_of(arena))
    page = link_of(arena, page)->older;
  return ref_at(arena, page, offset - size_of(size_class));
}

/* `last` is the class's last block. */
static void pop(seer_arena *arena, uint32_t size_class, seer_ref last) {
  mark_block(arena, last, size_class, true);
  uint32_t page = page_of(arena, arena->ends[size_class]);
  while (page != page_of(arena, last))
    page = drop_page(arena, page);
  if (offset_of(arena, last) == 0) {
    page = drop_page(arena, page);
    last = page ? ref_at(arena, page, payload_of(arena)) : SEER_NO_REF;
  }
  arena->ends[size_class] = last;
}

static void fill_hole(seer_arena *arena) {
  const seer_ref hole = arena->hole;
  if (hole == SEER_NO_REF)
    return;
  arena->hole = SEER_NO_REF;
  const seer_ref last = last_block(arena, arena->hole_class);
  if (last != hole) {
    mark_block(arena, hole, arena->hole_class, false);
    seer_cursor to = seer_cursor_at(arena, hole);
    seer_cursor from = seer_cursor_at(arena, last);
    seer_cursor_copy(&to, &from, size_of(arena->hole_class));
    arena->moved(arena->owner, last, hole);
  }
  pop(arena, arena->hole_class, last);
}

seer_ref seer_arena_allocate(seer_arena *arena, size_t size) {
  const uint32_t size_class = class_of(size);
  seer_ref block = arena->hole;
  if (block != SEER_NO_REF && arena->hole_class == size_class) {
    arena->hole = SEER_NO_REF;
  } else {
    fill_hole(arena);
    block = push(arena, size_class);
  }
  if (block != SEER_NO_REF)
    mark_block(arena, block, size_class, false);
  return block;
}

static void move_page(void *context, uint32_t from, uint32_t to) {
  seer_arena *arena = context;
  seer_unpoison(start_of(arena, from), arena->page_size);
  seer_unpoison(start_of(arena, to), arena->page_size);
  memcpy(start_of(arena, to), start_of(arena, from), arena->page_size);
  const page_link link = *link_of(arena, to);
  uint32_t end = payload_of(arena);
  if (link.older)
    link_of(arena, link.older)->newer = PAGE_BITS(to);
  if (link.newer) {
    link_of(arena, link.newer)->older = PAGE_BITS(to);
  } else {
    end = offset_of(arena, arena->ends[link.size_class]);
    arena->ends[link.size_class] = ref_at(arena, to, end);
  }
  for (uint32_t offset = (uint32_t)link.first_start * SEER_BLOCK_UNIT; offset < end;
       offset += size_of(link.size_class))
    arena->moved(arena->owner, ref_at(arena, from, offset), ref_at(arena, to, offset));
}

static void pack(seer_arena *arena) {
  fill_hole(arena);
  uint32_t holes[SEER_MOST_HOLES];
  uint32_t count = 0;
  for (uint32_t page = arena->first_free; page; page = link_of(arena, page)->older)
    holes[count++] = page;
  seer_pack(holes, count, arena->highest, move_page, arena);
  arena->highest -= count;
  arena->first_free = arena->free_count = 0;
  (void)resize(arena, SEER_MIN(arena->allocated, arena->highest + arena->spare_pages));
}

void seer_arena_free(seer_arena *arena, seer_ref block, size_t size) {
  const uint32_t size_class = class_of(size);
  if (arena->hole != SEER_NO_REF && block == last_block(arena, size_class)) {
    pop(arena, size_class, block); /* filling the hole might have moved it */
  } else {
    fill_hole(arena);
    arena->hole = block;
    arena->hole_class = size_class;
    mark_block(arena, block, size_class, true);
  }
  if (SEER_UNLIKELY(arena->free_count >= MOST_FREE_PAGES))
    pack(arena);
}

void seer_arena_trim(seer_arena *arena) {
  if (SEER_UNLIKELY(arena->free_count > arena->spare_pages))
    pack(arena);
}

uint64_t seer_arena_used_bytes(const seer_arena *arena) {
  const uint64_t pages = arena->highest - arena->free_count;
  return (pages << arena->page_shift) - (arena->hole ? size_of(arena->hole_class) : 0);
}

uint64_t seer_arena_spare_bytes(const seer_arena *arena) {
  return ((uint64_t)arena->allocated << arena->page_shift) - seer_arena_used_bytes(arena);
}

bool seer_arena_is_sound(const seer_arena *arena) {
  uint32_t pages = 0;
  for (uint32_t page = arena->first_free; page; page = link_of(arena, page)->older)
    pages++;
  bool is_sound = pages == arena->free_count;
  for (uint32_t size_class = 0; size_class < SEER_CLASS_COUNT; size_class++) {
    const seer_ref end = arena->ends[size_class];
    uint64_t bytes = 0;
    for (uint32_t page = page_of(arena, end), newer = 0; page && pages <= arena->highest; pages++) {
      const page_link *link = link_of(arena, page);
      is_sound &= link->newer == newer && link->size_class == size_class;
      bytes += newer ? payload_of(arena) : offset_of(arena, end);
      newer = page;
      page = link->older;
    }
    is_sound &= bytes % size_of(size_class) == 0;
  }
  return is_sound && pages == arena->highest && pages <= arena->allocated;
}
