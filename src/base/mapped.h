/* Arrays that grow and shrink in place, and give what they no longer need back to the system.
 *
 * malloc copies a growing array and keeps the old copy resident, so a cache that used it could not
 * keep a limit. A mapped array has address space of its own, of which only the pages that hold its
 * elements can be touched. One that has never outgrown a page lives on the heap.
 *
 * An array is aligned to 64 bytes. NULL is an empty one. */
#ifndef SEER_BASE_MAPPED_H
#define SEER_BASE_MAPPED_H

#include <stdbool.h>
#include <stddef.h>

/* Resizes the array whose pointer is stored at `pointer_address`, and may change that pointer. New
 * elements are zero. Shrinking cannot fail, and after a failure the array is as it was. */
bool seer_mapped_resize(void *pointer_address, size_t count, size_t element_size);

#define SEER_REMAP(array, count) seer_mapped_resize(&(array), (count), sizeof *(array))

void seer_mapped_free(void *array);

#endif
