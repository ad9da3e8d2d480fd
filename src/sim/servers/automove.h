/* memcached's choice of pages to move between slab classes, which it makes once a second from the
 * last half minute. A class that evicts young items takes a page from the one with the oldest. */
#ifndef SEER_SIM_SERVERS_AUTOMOVE_H
#define SEER_SIM_SERVERS_AUTOMOVE_H

#include "sim/servers/slabs.h"

enum { SEER_AUTOMOVE_WINDOW = 30 };

/* One second of one class. */
typedef struct seer_class_second {
  uint32_t age; /* of the item that it would evict next, at the end */
  uint32_t evictions;
  bool was_short; /* it evicted, refused an item or gained a page */
} seer_class_second;

/* It starts zeroed. */
typedef struct seer_automove {
  seer_class_second present[SEER_MOST_SLAB_CLASSES]; /* the owner fills these in */
  seer_class_second past[SEER_MOST_SLAB_CLASSES][SEER_AUTOMOVE_WINDOW];
  uint64_t evictions[SEER_AUTOMOVE_WINDOW]; /* of all classes */
  uint64_t seconds;
} seer_automove;

/* Ends the present second, and makes spare pages of those that classes have no use for. Returns
 * true if a page should move. */
bool seer_automove_decide(seer_automove *automove, seer_slabs *slabs, uint32_t *from, uint32_t *to);

#endif
