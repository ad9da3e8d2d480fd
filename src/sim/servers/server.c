/* `cacheseer serve`. The live cache's own budget gives the policy's settings, the room for entries
 * and each entry's charge. The store's sizes are those charges, and one store stands for all the
 * shards. */
#include "cache/for_server.h"
#include "sim/servers/model_job.h"

enum { MEBI = 1 << 20, REMEMBERED_MISSES = 1 << 12 };

typedef struct server_config {
  seer_model_config common;
  const char *policy;
  uint64_t largest_item;
} server_config;

typedef struct server {
  seer_model_job base;
  seer_budget budget;
  uint64_t largest_item;
  uint64_t fixed_bytes;
  uint64_t stores, timed_stores; /* all so far, and those with a TTL */
  /* Keys that were missed and not stored, by hash. They are inverted, so that none matches a key
   * of 0 at the start. */
  uint64_t missed[REMEMBERED_MISSES];
} server;

extern const seer_server_model seer_model_server;

static seer_status plan(const server_config *config, uint64_t memory, seer_budget *budget,
                        seer_error *error) {
  const seer_cache_options options = {.capacity = seer_cache_capacity_within(memory),
                                      .policy = config->policy};
  return seer_budget_plan(&options, budget, error);
}

static seer_status try_plan(const server_config *config, uint64_t memory, seer_error *error) {
  seer_budget budget;
  const seer_status status = plan(config, memory, &budget, error);
  seer_budget_free(&budget);
  return status;
}

/* No policy's fixed costs come near this. */
#define AMPLE_MEMORY (UINT64_C(1) << 40)

static seer_status check(const void *config, seer_error *error) {
  return try_plan(config, AMPLE_MEMORY, error);
}

/* The server wants room for two of its largest items, and the policy for its fixed costs. */
static uint64_t least_capacity(const void *given) {
  const server_config *config = given;
  uint64_t low = SEER_MAX(2 * config->largest_item, MEBI);
  uint64_t high = low;
  while (high < AMPLE_MEMORY && try_plan(config, high, NULL) != SEER_OK) {
    low = high + 1;
    high *= 2;
  }
  while (low < high) {
    const uint64_t middle = low + (high - low) / 2;
    if (try_plan(config, middle, NULL) == SEER_OK)
      high = middle;
    else
      low = middle + 1;
  }
  return high;
}

static seer_status init(seer_model_job *job, const void *given, uint64_t capacity, uint64_t seed,
                        seer_error *error) {
  server *self = (server *)job;
  const server_config *config = given;
  const seer_budget *budget = &self->budget;
  SEER_TRY(plan(config, capacity, &self->budget, error));
  self->largest_item = config->largest_item;
  self->fixed_bytes = capacity - budget->entry_capacity;
  job->store =
      seer_store_create(budget->policy->eviction, budget->config, budget->entry_capacity, seed);
  return job->store ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

static void release(seer_model_job *job) {
  seer_budget_free(&((server *)job)->budget);
}

static uint64_t charge_of(const server *self, seer_access access) {
  if (access.size > self->largest_item)
    return SEER_TOO_LARGE;
  const uint64_t key = SEER_MIN(seer_sizing_key(&self->base.sizing, access.key), access.size);
  return seer_budget_charge(&self->budget, key, access.size - key);
}

/* TTLs are not in the charges. Their memory takes room from entries once it passes the allowance.
 */
static void set_aside_for_ttls(server *self) {
  const seer_budget *budget = &self->budget;
  seer_store *store = self->base.store;
  const uint64_t timed =
      (uint64_t)((seer_uint128)store->residents.count * self->timed_stores / self->stores);
  const uint64_t bytes = timed * seer_budget_ttl_bytes() + seer_expiry_bytes(&store->expiry);
  const uint64_t excess = bytes - SEER_MIN(bytes, budget->allowance * budget->shards);
  store->residents.capacity = SEER_MAX(
      budget->entry_capacity - SEER_MIN(excess, budget->entry_capacity), store->residents.used);
}

/* To the live cache, a put that follows a missed get of its key completes that read. A policy that
 * learns must see it so here too. */
static bool completes_a_read(server *self, seer_model_request request) {
  const uint64_t key = request.access.key;
  uint64_t *missed = &self->missed[seer_mix(key) % REMEMBERED_MISSES];
  if (request.op != SEER_OP_GET_MISS && *missed != ~key)
    return false;
  const bool is_absent = seer_index_find(&self->base.store->residents.index, key) == SEER_NO_SLOT;
  *missed = is_absent && request.op == SEER_OP_GET_MISS ? ~key : 0;
  return is_absent && seer_op_action(request.op) == SEER_WRITE && seer_op_stores(request.op) &&
         request.access.size > 0;
}

static void serve(seer_model_job *job, seer_model_request request) {
  server *self = (server *)job;
  seer_store *store = job->store;
  const uint64_t inserts = store->counts.inserts;
  if (request.access.size > 0 && seer_op_stores(request.op))
    request.access.size = charge_of(self, request.access);
  if (completes_a_read(self, request))
    seer_store_admit(store, store->eviction, &request.access, request.ttl);
  else
    seer_model_apply(job, request);
  if (store->counts.inserts == inserts)
    return;
  self->stores++;
  self->timed_stores += request.ttl > 0;
  if (self->timed_stores > 0)
    set_aside_for_ttls(self);
  seer_model_note_memory(job, self->fixed_bytes + store->residents.used);
}

static seer_status create(const void *config, uint64_t capacity, uint64_t seed, seer_job **job,
                          seer_error *error) {
  static const seer_model_kind kind = {&seer_model_server, sizeof(server), init, release, serve};
  return seer_model_job_create(&kind, config, capacity, seed, job, error);
}

static const seer_param params[] = {
    SEER_TEXT(server_config, policy, "policy", "seer",
              "Its `--policy`, in quotes if that has parameters"),
    SEER_SIZE(server_config, largest_item, "max-item-size", "1M", 1 << 10, 1 << 30, "Its `-I`"),
    SEER_SIZING_PARAMS,
    SEER_RATE_PARAM,
};

const seer_server_model seer_model_server = {
    .about = {.name = "server",
              .summary = "A model of `cacheseer serve`, with `-m` as the capacity",
              SEER_PARAMS(params, server_config)},
    .check = check,
    .least_capacity = least_capacity,
    .create = create,
    .memory_taken = seer_model_memory_taken,
};
