/* Memory straight from the system, in whole pages. */
#ifndef SEER_BASE_PAGES_H
#define SEER_BASE_PAGES_H

#include <stdbool.h>
#include <stddef.h>

size_t seer_page_size(void);

static inline size_t seer_whole_pages(size_t bytes) {
  const size_t page = seer_page_size();
  return (bytes + page - 1) & -page;
}

/* Returns zeroed pages, or NULL. A page becomes resident when it is first touched. */
void *seer_pages_map(size_t bytes);
void seer_pages_unmap(void *start, size_t bytes);

/* Lengthens a mapping without copying it. Returns its new address, or NULL if it is unchanged. */
void *seer_pages_extend(void *start, size_t bytes, size_t new_bytes);

/* Gives the pages back to the system. They read as zeros afterwards. */
void seer_pages_release(void *start, size_t bytes);

/* Pages that are closed cannot be touched, and so never become resident as part of a huge page. */
bool seer_pages_open(void *start, size_t bytes);
void seer_pages_close(void *start, size_t bytes);

/* Hints. The first faults pages in with one call, which is quicker than touching each. */
void seer_pages_populate(void *start, size_t bytes);
void seer_pages_allow_huge(void *start, size_t bytes, bool allows);

#endif
