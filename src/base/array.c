#include "base/array.h"

#include "base/pages.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Large enough that a part-used huge page adds little to the memory that an array holds. */
enum { HUGE_PAGES_FROM = 8 << 20 };

/* Random reads of a large array otherwise miss the TLB as well as the cache. The advice covers the
 * end pages whole: if it split the allocator's mapping, realloc would copy instead of remapping. */
static void advise_huge_pages(void *array, size_t bytes) {
  if (bytes < HUGE_PAGES_FROM)
    return;
  const size_t lead = (uintptr_t)array % seer_page_size();
  seer_pages_allow_huge((char *)array - lead, lead + bytes, true);
}

void *seer_array_zeroed(size_t count, size_t element_size) {
  void *array = calloc(count, element_size);
  if (array)
    advise_huge_pages(array, count * element_size);
  return array;
}

bool seer_array_resize(void *pointer_address, size_t count, size_t element_size) {
  size_t bytes = 0;
  if (__builtin_mul_overflow(count, element_size, &bytes))
    return false;
  void *array = NULL;
  memcpy(&array, pointer_address, sizeof array);
  array = realloc(array, bytes ? bytes : 1);
  if (!array)
    return false;
  advise_huge_pages(array, bytes);
  memcpy(pointer_address, &array, sizeof array);
  return true;
}
