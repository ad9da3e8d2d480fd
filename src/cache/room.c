#include "cache/room.h"

#include "cache/removal.h"

enum {
  /* A shard evicts from itself if it has at least 31/32 of the mean number of entries, and enough
   * of them for its policy to have a real choice. */
  FAIRNESS = 32,
  FEWEST_TO_CHOOSE_FROM = 32,
  MOST_EVICTIONS_A_VISIT = 32,
  MOST_BACK_PAYMENT = 8 << 10,
  ARRAY_ROUNDING = 16 << 10 /* the unused ends of the last pages of a shard's arrays */
};

static uint64_t slot_bytes(const seer_shard *shard) {
  return sizeof(seer_ref) + shard->commons->budget.overhead.per_resident;
}

/* Spare space is left out because it goes back to the system in lumps. If it counted, evictions
 * would come in bursts as well. */
uint64_t seer_shard_memory(const seer_shard *shard) {
  const uint32_t count = shard->residents.count;
  const uint64_t spare = seer_arena_spare_bytes(&shard->arena) + ARRAY_ROUNDING +
                         (shard->slot_limit - count) * slot_bytes(shard);
  const seer_eviction *eviction = shard->eviction;
  return seer_arena_used_bytes(&shard->arena) + shard->large_bytes + count * slot_bytes(shard) +
         seer_table_bytes(&shard->table) + seer_expiry_bytes(&shard->expiry) +
         seer_ghosts_bytes(&shard->unfilled) +
         (eviction->history_bytes ? eviction->history_bytes(shard->policy) : 0) + spare -
         SEER_MIN(spare, 2 * shard->commons->budget.slack);
}

/* `deferred` bytes of its memory are left for later writes to pay for. */
static uint64_t need_less(const seer_shard *shard, uint64_t charge, uint64_t bytes,
                          uint64_t deferred) {
  const uint64_t memory = seer_shard_memory(shard) + bytes;
  const uint64_t unforeseen =
      memory - SEER_MIN(memory, shard->commons->budget.allowance + deferred);
  return SEER_MAX(shard->residents.used + charge, unforeseen);
}

static uint64_t need_with(const seer_shard *shard, uint64_t charge, uint64_t bytes) {
  return need_less(shard, charge, bytes, 0);
}

static int64_t read_relaxed(const atomic_int_fast64_t *number) {
  return atomic_load_explicit(number, memory_order_relaxed);
}

/* Takes some slack as well if there is plenty, so that a filling shard seldom comes back. */
static bool claim_from_room(seer_shard *shard, uint64_t bytes) {
  seer_commons *commons = shard->commons;
  const uint64_t slack = commons->budget.slack;
  for (int64_t room = read_relaxed(&commons->room); room >= (int64_t)bytes;) {
    const bool is_plenty = (uint64_t)room - bytes > slack * commons->budget.shards;
    const uint64_t taken = bytes + (is_plenty ? slack / 2 : 0);
    if (atomic_compare_exchange_weak(&commons->room, &room, room - (int64_t)taken)) {
      shard->claim += taken;
      return true;
    }
  }
  return false;
}

static bool should_evict_from_itself(const seer_shard *shard) {
  const int64_t count = shard->residents.count;
  const int64_t shards = shard->commons->budget.shards;
  if (shards == 1)
    return true;
  return count >= FEWEST_TO_CHOOSE_FROM &&
         count * shards * FAIRNESS >= read_relaxed(&shard->commons->entries) * (FAIRNESS - 1);
}

uint64_t seer_shard_shortfall(const seer_shard *shard, uint64_t charge) {
  if (SEER_LIKELY(should_evict_from_itself(shard)))
    return 0;
  const uint64_t need = need_with(shard, charge, charge);
  const uint64_t shortfall = need - SEER_MIN(need, shard->claim);
  return read_relaxed(&shard->commons->room) >= (int64_t)shortfall ? 0 : shortfall;
}

/* Tells the policy how much it could hold without evicting, if every shard grew alike. */
static void update_capacity(seer_shard *shard, uint64_t charge, uint64_t need) {
  const int64_t room = SEER_MAX(read_relaxed(&shard->commons->room), 0);
  shard->residents.capacity = shard->residents.used + charge + shard->claim -
                              SEER_MIN(shard->claim, need) +
                              (uint64_t)room / shard->commons->budget.shards;
}

bool seer_shard_make_room(seer_shard *shard, uint64_t charge, uint64_t bytes) {
  /* An array that appears all at once, as the deadlines' does, is paid for a little at a time. */
  uint64_t need = shard->is_short ? need_with(shard, 0, 0) : 0;
  const uint64_t deferred = need - SEER_MIN(need, shard->claim + MOST_BACK_PAYMENT);
  shard->has_changed = true;
  while ((need = need_less(shard, charge, bytes + slot_bytes(shard), deferred)) > shard->claim &&
         !claim_from_room(shard, need - shard->claim) && shard->residents.count > 0)
    if (!seer_shard_evict(shard))
      return false;
  update_capacity(shard, charge, need);
  return true;
}

bool seer_shard_contribute(seer_shard *shard, uint64_t debt) {
  const seer_budget *budget = &shard->commons->budget;
  const double entries = (double)SEER_MAX(read_relaxed(&shard->commons->entries), 1);
  const double in_all = (double)debt / (double)budget->entry_capacity * entries;
  const double a_visit = SEER_MAX(SEER_MIN(in_all / budget->shards, MOST_EVICTIONS_A_VISIT), 1);
  shard->owed += a_visit * budget->shards * shard->residents.count / entries;
  while (shard->owed >= 1 && shard->residents.count > 0 &&
         need_with(shard, 0, 0) + debt > shard->claim) {
    shard->owed--;
    if (!seer_shard_evict(shard))
      return false;
  }
  shard->owed = SEER_MIN(shard->owed, 1);
  return true;
}

uint64_t seer_room_overdraw(seer_commons *commons, uint64_t bytes) {
  const int64_t room = atomic_fetch_sub(&commons->room, (int64_t)bytes);
  return room >= (int64_t)bytes ? 0 : bytes - (uint64_t)SEER_MAX(room, 0);
}

/* Memory that has outgrown the claim is left for the shard's next write to pay for, so that no
 * entry is evicted by the very request that stored it. The charges outgrow it only if another
 * thread took the room that an empty shard had counted on. */
seer_balance seer_shard_settle(seer_shard *shard, bool keeps_slack) {
  seer_commons *commons = shard->commons;
  const uint32_t count = shard->residents.count;
  seer_arena_trim(&shard->arena);
  if (count != shard->counted)
    atomic_fetch_add_explicit(&commons->entries, (int64_t)count - shard->counted,
                              memory_order_relaxed);
  shard->counted = count;
  shard->has_changed = false;

  const uint64_t need = need_with(shard, 0, 0);
  const uint64_t slack = keeps_slack ? commons->budget.slack : 0;
  seer_balance balance = {0};
  update_capacity(shard, 0, need);
  shard->is_short = need > shard->claim + commons->budget.slack;
  if (shard->residents.used > shard->claim) {
    balance.debt = seer_room_overdraw(commons, need - shard->claim);
    shard->claim = need;
  } else if (shard->claim > need + slack) {
    balance.surplus = shard->claim - need - slack / 2;
    shard->claim -= balance.surplus;
  }
  return balance;
}
