#include "sim/servers/segmented_lru.h"

/* The longest that an item idles in HOT and in WARM, against the age of COLD's oldest. */
enum { HOT_AGE_DIVISOR = 5, WARM_AGE_FACTOR = 2 };

static void push(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot, uint8_t number) {
  seer_lru_queue *queue = &lru->queues[number];
  seer_lru_item *item = &items->at[slot];
  item->queue = number;
  item->is_active = false;
  item->older = queue->newest;
  item->newer = SEER_NO_SLOT;
  *(queue->newest ? &items->at[queue->newest].newer : &queue->oldest) = slot;
  queue->newest = slot;
  queue->bytes += item->bytes;
}

void seer_lru_add(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot) {
  items->at[slot].was_fetched = false;
  items->at[slot].used_at = items->now;
  push(lru, items, slot, SEER_HOT);
}

void seer_lru_remove(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot) {
  const seer_lru_item *item = &items->at[slot];
  seer_lru_queue *queue = &lru->queues[item->queue];
  *(item->older ? &items->at[item->older].newer : &queue->oldest) = item->newer;
  *(item->newer ? &items->at[item->newer].older : &queue->newest) = item->older;
  queue->bytes -= item->bytes;
}

static void move(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot, uint8_t number) {
  seer_lru_remove(lru, items, slot);
  push(lru, items, slot, number);
}

void seer_lru_hit(seer_segmented_lru *lru, seer_lru_items *items, seer_slot slot) {
  seer_lru_item *item = &items->at[slot];
  if (item->was_fetched && !item->is_active) {
    item->is_active = true;
    item->used_at = items->now;
    if (item->queue == SEER_COLD)
      move(lru, items, slot, SEER_WARM);
  }
  item->was_fetched = true;
}

uint32_t seer_lru_age(const seer_segmented_lru *lru, const seer_lru_items *items) {
  const seer_slot oldest = lru->queues[SEER_COLD].oldest;
  return oldest ? items->now - items->at[oldest].used_at : 0;
}

/* Moves the oldest item of HOT or WARM if it has to go, and returns whether it did. */
static bool pull_tail(seer_segmented_lru *lru, seer_lru_items *items, uint8_t number,
                      uint64_t most_bytes, uint64_t most_age) {
  const seer_lru_queue *queue = &lru->queues[number];
  if (queue->oldest == SEER_NO_SLOT)
    return false;
  const seer_lru_item *item = &items->at[queue->oldest];
  if (!item->is_active && queue->bytes <= most_bytes && items->now - item->used_at <= most_age)
    return false;
  move(lru, items, queue->oldest, item->is_active ? SEER_WARM : SEER_COLD);
  return true;
}

void seer_lru_maintain(seer_segmented_lru *lru, seer_lru_items *items) {
  const seer_lru_queue *queues = lru->queues;
  const uint64_t bytes = queues[SEER_HOT].bytes + queues[SEER_WARM].bytes + queues[SEER_COLD].bytes;
  const uint64_t hot_bytes = bytes * items->percent[SEER_HOT] / 100;
  const uint64_t warm_bytes = bytes * items->percent[SEER_WARM] / 100;
  for (bool has_moved = true; has_moved;) {
    const uint64_t age = seer_lru_age(lru, items);
    has_moved = pull_tail(lru, items, SEER_HOT, hot_bytes, age / HOT_AGE_DIVISOR) ||
                pull_tail(lru, items, SEER_WARM, warm_bytes, age * WARM_AGE_FACTOR);
  }
}

seer_slot seer_lru_victim(seer_segmented_lru *lru, seer_lru_items *items) {
  while (lru->queues[SEER_COLD].oldest == SEER_NO_SLOT && pull_tail(lru, items, SEER_HOT, 0, 0)) {
  }
  return lru->queues[SEER_COLD].oldest;
}
