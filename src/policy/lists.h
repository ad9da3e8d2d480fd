/* A few doubly linked lists of slots that share one array. A slot is in one list at most.
 *
 *   links: [ head of list 0 | ... | head of list 7 | (slot 0) | slot 1 | slot 2 | ... ]
 *
 * Each list is a ring through its head, so linking and unlinking never branch.
 * A zeroed seer_lists is valid once seer_lists_reserve has succeeded. */
#ifndef SEER_POLICY_LISTS_H
#define SEER_POLICY_LISTS_H

#include "base/mapped.h"
#include "store/eviction.h"

#include <stdlib.h>

enum { SEER_LIST_COUNT = 8 };

typedef struct seer_link {
  uint32_t older, newer; /* places in the array, not slots */
} seer_link;

typedef struct seer_lists {
  seer_link *links;
} seer_lists;

static inline bool seer_lists_reserve(seer_lists *lists, uint32_t slot_limit) {
  const bool is_new = lists->links == NULL;
  if (!SEER_REMAP(lists->links, (size_t)slot_limit + SEER_LIST_COUNT))
    return false;
  for (uint32_t list = 0; is_new && list < SEER_LIST_COUNT; list++)
    lists->links[list] = (seer_link){list, list};
  return true;
}

static inline void seer_lists_free(seer_lists *lists) {
  seer_mapped_free(lists->links);
  lists->links = NULL;
}

static inline bool seer_lists_is_empty(const seer_lists *lists, uint32_t list) {
  return lists->links[list].newer == list;
}

/* The list must not be empty. */
static inline seer_slot seer_lists_oldest(const seer_lists *lists, uint32_t list) {
  return lists->links[list].newer - SEER_LIST_COUNT;
}

/* The list must not be empty. */
static inline seer_slot seer_lists_newest(const seer_lists *lists, uint32_t list) {
  return lists->links[list].older - SEER_LIST_COUNT;
}

/* The slot that was pushed after this one, or SEER_NO_SLOT. */
static inline seer_slot seer_lists_newer(const seer_lists *lists, seer_slot slot) {
  const uint32_t place = lists->links[slot + SEER_LIST_COUNT].newer;
  return place < SEER_LIST_COUNT ? SEER_NO_SLOT : place - SEER_LIST_COUNT;
}

/* The slot before this one, or SEER_NO_SLOT. */
static inline seer_slot seer_lists_older(const seer_lists *lists, seer_slot slot) {
  const uint32_t place = lists->links[slot + SEER_LIST_COUNT].older;
  return place < SEER_LIST_COUNT ? SEER_NO_SLOT : place - SEER_LIST_COUNT;
}

/* Makes a slot that is in no list the newest of `list`. */
static inline void seer_lists_push(seer_lists *lists, uint32_t list, seer_slot slot) {
  seer_link *links = lists->links;
  const uint32_t place = slot + SEER_LIST_COUNT;
  const uint32_t newest = links[list].older;
  links[place].older = newest;
  links[place].newer = list;
  links[newest].newer = place;
  links[list].older = place;
}

/* Puts a slot that is in no list just after `older`, or first in `list` if that is SEER_NO_SLOT. */
static inline void seer_lists_insert_after(seer_lists *lists, uint32_t list, seer_slot older,
                                           seer_slot slot) {
  seer_link *links = lists->links;
  const uint32_t place = slot + SEER_LIST_COUNT;
  const uint32_t before = older == SEER_NO_SLOT ? list : older + SEER_LIST_COUNT;
  const uint32_t after = links[before].newer;
  links[place] = (seer_link){.older = before, .newer = after};
  links[before].newer = place;
  links[after].older = place;
}

static inline void seer_lists_remove(seer_lists *lists, seer_slot slot) {
  seer_link *links = lists->links;
  const uint32_t older = links[slot + SEER_LIST_COUNT].older;
  const uint32_t newer = links[slot + SEER_LIST_COUNT].newer;
  links[older].newer = newer;
  links[newer].older = older;
}

/* Puts `to`, which is in no list, in the place of `from`. */
static inline void seer_lists_renumber(seer_lists *lists, seer_slot from, seer_slot to) {
  seer_link *links = lists->links;
  const seer_link link = links[from + SEER_LIST_COUNT];
  links[to + SEER_LIST_COUNT] = link;
  links[link.older].newer = links[link.newer].older = to + SEER_LIST_COUNT;
}

/* Makes a slot that is in any list the newest of `list`. */
static inline void seer_lists_move(seer_lists *lists, uint32_t list, seer_slot slot) {
  seer_lists_remove(lists, slot);
  seer_lists_push(lists, list, slot);
}

/* Removes the oldest slot of a list that is not empty. */
static inline seer_slot seer_lists_pop(seer_lists *lists, uint32_t list) {
  const seer_slot slot = seer_lists_oldest(lists, list);
  seer_lists_remove(lists, slot);
  return slot;
}

SEER_INLINE void seer_lists_prefetch(const seer_lists *lists, seer_slot slot) {
  seer_prefetch(&lists->links[slot + SEER_LIST_COUNT]);
}

/* Call after each pop of a list whose slots then leave `index`. Finding a leaver's bucket takes
 * dependent loads, so each call starts one step for each of the next two leavers. */
SEER_INLINE void seer_lists_prefetch_leavers(const seer_lists *lists, uint32_t list,
                                             const seer_index *index, const uint64_t *size) {
  if (!seer_index_is_large(index) || seer_lists_is_empty(lists, list))
    return;
  const seer_slot first = seer_lists_oldest(lists, list);
  const seer_slot second = seer_lists_newer(lists, first);
  seer_prefetch(seer_index_bucket(index, seer_index_key(index, first)));
  seer_prefetch(&index->entries[second]);
  seer_prefetch(&size[second]);
  seer_lists_prefetch(lists, second);
}

/* The same for a list of residents. */
SEER_INLINE void seer_lists_expect_victims(const seer_lists *lists, uint32_t list,
                                           seer_residents *residents) {
  if (SEER_LIKELY(!residents->reader))
    seer_lists_prefetch_leavers(lists, list, &residents->index, residents->size);
  else if (!seer_lists_is_empty(lists, list))
    residents->reader->expect_victim(residents, seer_lists_oldest(lists, list));
}

/* Pops a resident that is likely to be evicted, and prepares for those behind it. */
SEER_INLINE seer_slot seer_lists_pop_leaver(seer_lists *lists, uint32_t list,
                                            seer_residents *residents) {
  const seer_slot slot = seer_lists_pop(lists, list);
  seer_lists_expect_victims(lists, list, residents);
  return slot;
}

#endif
