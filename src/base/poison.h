/* Tells AddressSanitizer which bytes of our own allocators' memory are free. In other builds these
 * do nothing. */
#ifndef SEER_BASE_POISON_H
#define SEER_BASE_POISON_H

#include <stddef.h>

#ifdef SEER_ADDRESS_SANITIZED
#include <sanitizer/asan_interface.h>
#endif

static inline void seer_poison(const void *start, size_t size) {
#ifdef SEER_ADDRESS_SANITIZED
  __asan_poison_memory_region(start, size);
#else
  (void)start;
  (void)size;
#endif
}

static inline void seer_unpoison(const void *start, size_t size) {
#ifdef SEER_ADDRESS_SANITIZED
  __asan_unpoison_memory_region(start, size);
#else
  (void)start;
  (void)size;
#endif
}

#endif
