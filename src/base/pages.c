#define _GNU_SOURCE /* for madvise and mremap */

#include "base/pages.h"

#include "base/poison.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

size_t seer_page_size(void) {
  return (size_t)getpagesize();
}

void *seer_pages_map(size_t bytes) {
  void *start =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return start == MAP_FAILED ? NULL : start;
}

void seer_pages_unmap(void *start, size_t bytes) {
  (void)munmap(start, bytes);
}

void *seer_pages_extend(void *start, size_t bytes, size_t new_bytes) {
#ifdef SEER_THREAD_SANITIZED
  /* ThreadSanitizer does not follow mremap, and would report races between old and new owners. */
  (void)start, (void)bytes, (void)new_bytes;
  return NULL;
#else
  void *moved = mremap(start, bytes, new_bytes, MREMAP_MAYMOVE);
  return moved == MAP_FAILED ? NULL : moved;
#endif
}

/* The system refuses to take back pages that the program has locked. */
void seer_pages_release(void *start, size_t bytes) {
  if (madvise(start, bytes, MADV_DONTNEED) != 0) {
    seer_unpoison(start, bytes);
    memset(start, 0, bytes);
  }
}

bool seer_pages_open(void *start, size_t bytes) {
  return mprotect(start, bytes, PROT_READ | PROT_WRITE) == 0;
}

void seer_pages_close(void *start, size_t bytes) {
  (void)mprotect(start, bytes, PROT_NONE);
}

void seer_pages_populate(void *start, size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  (void)madvise(start, bytes, MADV_POPULATE_WRITE);
#else
  (void)start, (void)bytes;
#endif
}

void seer_pages_allow_huge(void *start, size_t bytes, bool allows) {
  (void)madvise(start, bytes, allows ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}
