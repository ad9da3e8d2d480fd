/* The rules of the ops that are neither plain reads nor plain writes. */
#include "store/store.h"

/* The trace's next write of the key is the refill. Storing the object here as well would show the
 * policy two uses of it. */
static void read_without_storing(seer_store *store, seer_access access) {
  seer_counts *counts = &store->counts;
  if (seer_store_find_and_use(store, store->eviction, access)) {
    counts->hits++;
    counts->hit_bytes += access.size;
  } else {
    counts->misses++;
    counts->miss_bytes += access.size;
    counts->miss_cost += (double)access.cost;
  }
}

static void write_keeping_ttl(seer_store *store, seer_slot slot, seer_access access) {
  const uint64_t lifetime = seer_store_lifetime(store, slot);
  seer_store_write(store, store->eviction, access, 0);
  slot = seer_index_find(&store->residents.index, access.key);
  if (slot != SEER_NO_SLOT)
    seer_store_set_lifetime(store, slot, lifetime);
}

static void update(seer_store *store, seer_access access, uint32_t ttl) {
  const seer_slot slot = seer_index_find(&store->residents.index, access.key);
  if (access.size == 0)
    store->counts.skipped++;
  else if (slot == SEER_NO_SLOT || ttl > 0)
    seer_store_write(store, store->eviction, access, ttl);
  else
    write_keeping_ttl(store, slot, access);
}

static void modify_resident(seer_store *store, uint8_t op, seer_access access, uint32_t ttl) {
  const seer_slot slot = seer_index_find(&store->residents.index, access.key);
  if (slot == SEER_NO_SLOT)
    return;
  access.is_write = true;
  if (op == SEER_OP_TOUCH) {
    seer_store_set_ttl(store, slot, ttl);
  } else if (seer_op_appends(op)) {
    access.size = seer_appended_size(store->residents.size[slot], access.size);
    write_keeping_ttl(store, slot, access);
  } else {
    (void)seer_store_find_and_use(store, store->eviction, access);
  }
}

void seer_store_apply(seer_store *store, uint8_t op, seer_access access, uint32_t ttl) {
  if (op == SEER_OP_GET_MISS)
    read_without_storing(store, access);
  else if (op == SEER_OP_DELETE)
    seer_store_delete(store, access.key);
  else if (op == SEER_OP_UPDATE)
    update(store, access, ttl);
  else
    modify_resident(store, op, access, ttl);
}
