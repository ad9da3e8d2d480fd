#include "base/heap.h"

#include "base/mapped.h"

/* Four children halve the depth, and are read together. */
enum { ARITY = 4 };

bool seer_heap_reserve(seer_heap *heap, uint32_t slot_limit) {
  return slot_limit <= heap->slot_limit || seer_heap_resize(heap, slot_limit);
}

bool seer_heap_resize(seer_heap *heap, uint32_t slot_limit) {
  for (seer_slot slot = slot_limit; slot < heap->slot_limit; slot++)
    seer_heap_remove(heap, slot);
  if (!SEER_REMAP(heap->items, slot_limit) || !SEER_REMAP(heap->places, slot_limit))
    return false;
  heap->slot_limit = slot_limit;
  return true;
}

void seer_heap_free(seer_heap *heap) {
  seer_mapped_free(heap->items);
  seer_mapped_free(heap->places);
  *heap = (seer_heap){0};
}

static void put(seer_heap *heap, size_t place, seer_heap_item item) {
  heap->items[place] = item;
  heap->places[item.slot] = (uint32_t)place + 1;
}

static size_t lowest_child(const seer_heap *heap, size_t first) {
  const size_t end = SEER_MIN(first + ARITY, heap->count);
  size_t lowest = first;
  for (size_t child = first + 1; child < end; child++)
    lowest = heap->items[child].priority < heap->items[lowest].priority ? child : lowest;
  return lowest;
}

/* Moves the hole at `place` up or down to where `item` belongs, and fills it. */
static void settle(seer_heap *heap, size_t place, seer_heap_item item) {
  while (place > 0 && item.priority < heap->items[(place - 1) / ARITY].priority) {
    put(heap, place, heap->items[(place - 1) / ARITY]);
    place = (place - 1) / ARITY;
  }
  while (place * ARITY + 1 < heap->count) {
    const size_t child = lowest_child(heap, place * ARITY + 1);
    if (heap->items[child].priority >= item.priority)
      break;
    put(heap, place, heap->items[child]);
    place = child;
  }
  put(heap, place, item);
}

void seer_heap_set(seer_heap *heap, seer_slot slot, uint64_t priority) {
  const uint32_t place = heap->places[slot] ? heap->places[slot] - 1 : heap->count++;
  settle(heap, place, (seer_heap_item){priority, slot});
}

void seer_heap_remove(seer_heap *heap, seer_slot slot) {
  if (slot >= heap->slot_limit || heap->places[slot] == 0)
    return;
  const uint32_t place = heap->places[slot] - 1;
  heap->places[slot] = 0;
  if (place != --heap->count)
    settle(heap, place, heap->items[heap->count]);
}
