/* The commands sent to key-value servers. */
#include "workload/child.h"
#include "workload/system.h"

static bool adds_up_to_one(const double *shares, size_t count) {
  return fabs(seer_sum(shares, count) - 1) <= 1e-6;
}

/* memcached */

static const uint8_t memcached_ops[] = {SEER_OP_GET, SEER_OP_SET, SEER_OP_DELETE, SEER_OP_INCR};

typedef struct memcached_config {
  const seer_spec *key_distribution;
  double shares[SEER_COUNT_OF(memcached_ops)];
} memcached_config;

typedef struct memcached_state {
  seer_child *keys;
} memcached_state;

static const seer_param memcached_params[] = {
    SEER_WORKLOAD(memcached_config, key_distribution, "key-distribution", "zipfian(exponent=1.0)",
                  "Chooses the keys, and all else but the ops"),
    SEER_PROBABILITY(memcached_config, shares[0], "get-fraction", "0.85",
                     "Share of gets; the four shares add up to 1"),
    SEER_PROBABILITY(memcached_config, shares[1], "set-fraction", "0.10", "Share of sets"),
    SEER_PROBABILITY(memcached_config, shares[2], "delete-fraction", "0.03", "Share of deletes"),
    SEER_PROBABILITY(memcached_config, shares[3], "incr-fraction", "0.02", "Share of increments"),
};

static const char *check_memcached(const void *fields) {
  const memcached_config *config = fields;
  return adds_up_to_one(config->shares, SEER_COUNT_OF(config->shares))
             ? NULL
             : "get-fraction, set-fraction, delete-fraction and incr-fraction must add up to 1, "
               "counting the defaults of those not given";
}

static seer_status start_memcached(seer_generator *generator, seer_error *error) {
  const memcached_config *config = generator->config;
  memcached_state *state = generator->state;
  generator->columns = SEER_COLUMN_OP;
  return seer_child_open(generator, config->key_distribution, generator->options.universe,
                         &state->keys, error);
}

static seer_status fill_memcached(seer_generator *generator, seer_batch *batch, size_t at,
                                  size_t end, seer_error *error) {
  const memcached_config *config = generator->config;
  memcached_state *state = generator->state;
  for (; at < end; at++) {
    seer_draft row;
    SEER_TRY(seer_child_next(state->keys, &row, error));
    row.op = memcached_ops[seer_random_weighted(&generator->random, config->shares,
                                                SEER_COUNT_OF(config->shares))];
    seer_generator_put(generator, batch, at, &row);
  }
  return SEER_OK;
}

const seer_workload seer_workload_memcached = {
    .about = {.name = "memcached",
              .summary = "A fixed mix of get, set, delete and incr commands",
              .category = "protocol",
              .example = "memcached(get-fraction=0.65,set-fraction=0.3)",
              .check = check_memcached,
              SEER_PARAMS(memcached_params, memcached_config)},
    .state_size = sizeof(memcached_state),
    .start = start_memcached,
    .fill = fill_memcached,
};

/* redis. A key holds one type for ever, so each type has keys of its own: the nested workload's
 * key x KEY_STRIDE + type. The stride is odd, so that keys stay distinct even if the product wraps.
 */

enum { STRING, HASH, LIST, SET, SORTED_SET, CHANNEL, TYPES };
enum { KEY_STRIDE = 7, SUBSCRIBERS = 3, MOST_COMMANDS = 4 };

typedef struct redis_type {
  double median_size;
  uint8_t ops[MOST_COMMANDS];
  double weights[MOST_COMMANDS];
} redis_type;

/* A row has the size of its whole value, and Redis creates a key that is absent, so a push or an
 * increment is an update. */
static const redis_type redis_types[TYPES] = {
    [STRING] = {64, {SEER_OP_GET, SEER_OP_SET, SEER_OP_UPDATE, SEER_OP_DELETE}, {80, 15, 3, 2}},
    [HASH] = {512, {SEER_OP_GET, SEER_OP_UPDATE}, {75, 25}},
    [LIST] = {2048, {SEER_OP_GET, SEER_OP_UPDATE}, {40, 60}},
    [SET] = {1024, {SEER_OP_GET, SEER_OP_ADD}, {70, 30}},
    [SORTED_SET] = {4096, {SEER_OP_GET, SEER_OP_UPDATE}, {60, 40}},
    [CHANNEL] = {128, {SEER_OP_WRITE}, {100}},
};

typedef struct redis_config {
  const seer_spec *key_distribution;
  double shares[TYPES];
} redis_config;

typedef struct redis_state {
  seer_child *keys;
  uint64_t salt;
  seer_draft row; /* the last request */
  int deliveries_left;
} redis_state;

static const seer_param redis_params[] = {
    SEER_WORKLOAD(redis_config, key_distribution, "key-distribution", "zipfian(exponent=1.0)",
                  "Chooses the key within a type; unless it has sizes, they are log-normal around "
                  "each type's own"),
    SEER_PROBABILITY(redis_config, shares[STRING], "string-ops", "0.5",
                     "Share of commands on strings (64 B): 80% get, 15% set, 3% update, 2% delete; "
                     "the six shares add up to 1"),
    SEER_PROBABILITY(redis_config, shares[HASH], "hash-ops", "0.2",
                     "Share on hashes (512 B): 75% get, 25% update"),
    SEER_PROBABILITY(redis_config, shares[LIST], "list-ops", "0.15",
                     "Share on lists (2 KiB): 40% get, 60% update"),
    SEER_PROBABILITY(redis_config, shares[SET], "set-ops", "0.1",
                     "Share on sets (1 KiB): 70% get, 30% add"),
    SEER_PROBABILITY(redis_config, shares[SORTED_SET], "sorted-set-ops", "0.05",
                     "Share on sorted sets (4 KiB): 60% get, 40% update"),
    SEER_PROBABILITY(
        redis_config, shares[CHANNEL], "pubsub-ops", "0",
        "Share that publish to a channel (128 B): a write, and a read by each of 3 subscribers"),
};

static const char *check_redis(const void *fields) {
  const redis_config *config = fields;
  return adds_up_to_one(config->shares, TYPES)
             ? NULL
             : "string-ops, hash-ops, list-ops, set-ops, sorted-set-ops and pubsub-ops must add up "
               "to 1, counting the defaults of those not given";
}

static seer_status start_redis(seer_generator *generator, seer_error *error) {
  const redis_config *config = generator->config;
  redis_state *state = generator->state;
  state->salt = seer_random_next(&generator->random);
  generator->columns = SEER_COLUMN_OP | SEER_COLUMN_SIZE;
  return seer_child_open(generator, config->key_distribution, generator->options.universe,
                         &state->keys, error);
}

static void choose_command(const redis_config *config, redis_state *state, seer_random *random) {
  const size_t chosen = seer_random_weighted(random, config->shares, TYPES);
  const redis_type *type = &redis_types[chosen];
  seer_draft *row = &state->row;
  row->id = row->id * KEY_STRIDE + chosen;
  row->op = type->ops[seer_random_weighted(random, type->weights, MOST_COMMANDS)];
  if (!(state->keys->generator->columns & SEER_COLUMN_SIZE))
    row->size = seer_size_around(type->median_size, state->salt, row->id);
  state->deliveries_left = chosen == CHANNEL ? SUBSCRIBERS : 0;
}

static seer_status fill_redis(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                              seer_error *error) {
  redis_state *state = generator->state;
  for (; at < end; at++) {
    if (state->deliveries_left > 0) {
      state->deliveries_left--;
      state->row.op = SEER_OP_READ;
      state->row.gap = 0;
    } else {
      SEER_TRY(seer_child_next(state->keys, &state->row, error));
      choose_command(generator->config, state, &generator->random);
    }
    seer_generator_put(generator, batch, at, &state->row);
  }
  return SEER_OK;
}

const seer_workload seer_workload_redis = {
    .about = {.name = "redis",
              .summary = "Commands on strings, hashes, lists, sets and sorted sets, each with its "
                         "own keys, sizes and mix of ops, and optionally publishing",
              .category = "protocol",
              .example = "redis(string-ops=0.4,pubsub-ops=0.1)",
              .check = check_redis,
              SEER_PARAMS(redis_params, redis_config)},
    .state_size = sizeof(redis_state),
    .start = start_redis,
    .fill = fill_redis,
};
