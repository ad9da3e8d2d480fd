#include "base/mapped.h"

#include "base/compiler.h"
#include "base/pages.h"
#include "base/poison.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
  LARGEST_ON_HEAP = 4 << 10,
  /* Mappings of whole huge pages are aligned to them, and the system then moves them quickly. */
  HUGE_PAGE = 2 << 20,
  /* Random reads of an array this large otherwise miss the TLB as well as the cache. */
  HUGE_PAGES_FROM = 2 * HUGE_PAGE
};

/* It stands just before the elements, and its sizes include it. */
typedef struct header {
  _Alignas(64) size_t bytes;
  size_t reserved; /* bytes of address space, or 0 on the heap */
} header;

static header *header_of(void *array) {
  return array ? (header *)array - 1 : NULL;
}

static void destroy(header *old) {
  if (!old || old->reserved == 0) {
    free(old);
    return;
  }
  seer_unpoison(old, seer_whole_pages(old->bytes));
  seer_pages_unmap(old, old->reserved);
}

static header *copy_to_heap(header *old, size_t bytes) {
  header *array = aligned_alloc(sizeof *array, (bytes + sizeof *array - 1) & -sizeof *array);
  if (!array)
    return NULL;
  memset(array, 0, bytes);
  if (old)
    memcpy(array, old, old->bytes);
  array->bytes = bytes;
  free(old);
  return array;
}

static header *extend(header *old, size_t reserved) {
  if (!old || old->reserved == 0 || !seer_pages_open(old, old->reserved))
    return NULL;
  seer_unpoison(old, seer_whole_pages(old->bytes));
  return seer_pages_extend(old, old->reserved, reserved);
}

static header *copy_to_pages(header *old, size_t reserved) {
  header *array = seer_pages_map(reserved);
  if (array && old) {
    memcpy(array, old, old->bytes);
    destroy(old);
  }
  return array;
}

/* Takes twice the address space that is needed, so that this is seldom done. */
static header *reserve(header *old, size_t bytes) {
  const size_t open = seer_whole_pages(bytes);
  const size_t reserved = 2 * open < HUGE_PAGE ? 2 * open : (2 * open) & -(size_t)HUGE_PAGE;
  header *array = extend(old, reserved);
  if (!array)
    array = copy_to_pages(old, reserved);
  if (!array)
    return NULL;
  seer_pages_close((char *)array + open, reserved - open);
  array->reserved = reserved;
  return array;
}

static header *grow(header *old, size_t bytes) {
  if (bytes <= LARGEST_ON_HEAP && (!old || old->reserved == 0))
    return copy_to_heap(old, bytes);
  const size_t had = old ? old->bytes : 0;
  const size_t was_open = seer_whole_pages(had);
  const size_t open = seer_whole_pages(bytes);
  header *array = old;
  if (!old || open > old->reserved)
    array = reserve(old, bytes);
  else if (open > was_open && !seer_pages_open((char *)old + was_open, open - was_open))
    array = NULL;
  if (!array)
    return NULL;
  if (had < HUGE_PAGES_FROM && bytes >= HUGE_PAGES_FROM)
    seer_pages_allow_huge(array, array->reserved, true);
  seer_unpoison((char *)array + had, bytes - had);
  seer_poison((char *)array + bytes, open - bytes);
  array->bytes = bytes;
  return array;
}

static void shrink(header *array, size_t bytes) {
  char *start = (char *)array;
  if (array->reserved > 0) {
    const size_t was_open = seer_whole_pages(array->bytes);
    const size_t open = seer_whole_pages(bytes);
    seer_unpoison(start + bytes, was_open - bytes);
    memset(start + bytes, 0, SEER_MIN(open, array->bytes) - bytes);
    seer_poison(start + bytes, open - bytes);
    if (open < was_open) {
      seer_pages_release(start + open, was_open - open);
      seer_pages_close(start + open, was_open - open);
    }
  }
  array->bytes = bytes;
}

bool seer_mapped_resize(void *pointer_address, size_t count, size_t element_size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, element_size, &bytes) || bytes > SIZE_MAX / 4)
    return false;
  bytes += sizeof(header);
  void *elements = NULL;
  memcpy(&elements, pointer_address, sizeof elements);
  header *array = header_of(elements);
  if (array && bytes <= array->bytes) {
    shrink(array, bytes);
    return true;
  }
  array = grow(array, bytes);
  if (!array)
    return false;
  elements = array + 1;
  memcpy(pointer_address, &elements, sizeof elements);
  return true;
}

void seer_mapped_free(void *array) {
  destroy(header_of(array));
}
