/* Keys with a structure: paths in a tree, namespaces and shared prefixes. */
#include "workload/system.h"
#include "workload/tree.h"

/* hierarchical. Every walk starts at the root, and goes on from a level with the ratio of the next
 * level's share to its own. That gives each level exactly its share of the requests. */

typedef struct levels_config {
  uint64_t levels, fanout;
  seer_reals level_access_prob;
} levels_config;

typedef struct levels_state {
  double descend_prob[SEER_MAX_LEVELS];
  uint64_t node; /* the next one to request */
  size_t level;
} levels_state;

static const seer_param levels_params[] = {
    SEER_INTEGER(levels_config, levels, "levels", "4", 1, SEER_MAX_LEVELS,
                 "Levels, counting the root"),
    SEER_INTEGER(levels_config, fanout, "fanout", "10", 2, SEER_MAX_FANOUT,
                 "Children of each inner node"),
    SEER_REALS(levels_config, level_access_prob, "level-access-prob", "[0.4,0.3,0.2,0.1]", 0,
               DBL_MAX,
               "Each level's relative share of the requests, falling from the root; the default's "
               "even slope is stretched to any number of levels"),
};

static seer_status take_shares(seer_generator *generator, seer_error *error) {
  const levels_config *config = generator->config;
  levels_state *state = generator->state;
  const double *share = config->level_access_prob.at;
  if (config->level_access_prob.count != config->levels)
    return SEER_REFUSE(generator, "level-access-prob", error,
                       "level-access-prob needs one value for each of %zu levels, not %zu",
                       (size_t)config->levels, config->level_access_prob.count);
  if (share[0] == 0)
    return SEER_REFUSE(generator, "level-access-prob", error,
                       "level-access-prob must start above 0");
  for (size_t i = 1; i < config->levels; i++) {
    if (share[i] > share[i - 1])
      return SEER_REFUSE(generator, "level-access-prob", error,
                         "level-access-prob cannot rise: a child is read after its parent");
    state->descend_prob[i - 1] = share[i] > 0 ? share[i] / share[i - 1] : 0;
  }
  return SEER_OK;
}

static seer_status start_levels(seer_generator *generator, seer_error *error) {
  const levels_config *config = generator->config;
  levels_state *state = generator->state;
  SEER_TRY(seer_check_keys(generator, seer_tree_size(config->fanout, config->levels),
                           "a tree of this fanout and these levels", error));
  if (seer_is_given(generator, "level-access-prob"))
    return take_shares(generator, error);
  for (size_t i = 0; i < config->levels; i++)
    state->descend_prob[i] = (double)(config->levels - i - 1) / (double)(config->levels - i);
  return SEER_OK;
}

static uint64_t next_on_path(seer_generator *generator) {
  const levels_config *config = generator->config;
  levels_state *state = generator->state;
  const uint64_t node = state->node;
  const bool descends = seer_random_chance(&generator->random, state->descend_prob[state->level]);
  const uint64_t which = seer_random_below(&generator->random, config->fanout);
  state->node = descends ? seer_tree_child(node, config->fanout, which) : 0;
  state->level = descends ? state->level + 1 : 0;
  return node;
}

SEER_FILL_KEYS(fill_levels, next_on_path)

const seer_workload seer_workload_hierarchical = {
    .about = {.name = "hierarchical",
              .summary = "Walks down a tree from its root, so that each node is requested right "
                         "after its parent",
              .category = "hierarchy",
              .example = "hierarchical(levels=3,fanout=100,level-access-prob=[0.4,0.35,0.25])",
              SEER_PARAMS(levels_params, levels_config)},
    .state_size = sizeof(levels_state),
    .start = start_levels,
    .fill = fill_levels,
};

/* namespace */

typedef struct tenant_config {
  uint64_t namespace_count, keys_per_namespace;
  double namespace_exponent, intra_namespace_locality;
} tenant_config;

typedef struct tenant_state {
  seer_ranks namespaces, keys;
  uint64_t current;
} tenant_state;

static const seer_param tenant_params[] = {
    SEER_INTEGER(tenant_config, namespace_count, "namespace-count", "100", 1, SEER_MAX_UNIVERSE,
                 "Namespaces, each a range of consecutive keys"),
    SEER_INTEGER(tenant_config, keys_per_namespace, "keys-per-namespace", "10000", 1,
                 SEER_MAX_UNIVERSE,
                 "Keys in each, whose popularity follows Zipf's law with exponent 1"),
    SEER_REAL(tenant_config, namespace_exponent, "namespace-exponent", "1.0", 0, DBL_MAX,
              "Zipf exponent of the choice of namespace"),
    SEER_PROBABILITY(
        tenant_config, intra_namespace_locality, "intra-namespace-locality", "0.8",
        "Chance that a request keeps to the last namespace instead of choosing afresh"),
};

static seer_status start_tenant(seer_generator *generator, seer_error *error) {
  const tenant_config *config = generator->config;
  tenant_state *state = generator->state;
  seer_ranks_init(&state->namespaces, config->namespace_count, config->namespace_exponent,
                  &generator->random);
  seer_ranks_init(&state->keys, config->keys_per_namespace, 1, &generator->random);
  state->current = seer_ranks_next(&state->namespaces);
  return seer_check_keys(generator,
                         (seer_uint128)config->namespace_count * config->keys_per_namespace,
                         "namespace-count x keys-per-namespace", error);
}

static uint64_t next_tenant_key(seer_generator *generator) {
  const tenant_config *config = generator->config;
  tenant_state *state = generator->state;
  if (!seer_random_chance(&generator->random, config->intra_namespace_locality))
    state->current = seer_ranks_next(&state->namespaces);
  return state->current * config->keys_per_namespace + seer_ranks_next(&state->keys);
}

SEER_FILL_KEYS(fill_tenant, next_tenant_key)

const seer_workload seer_workload_namespace = {
    .about =
        {.name = "namespace",
         .summary =
             "Runs of requests within one namespace, some namespaces being far busier than others",
         .category = "hierarchy",
         .example = "namespace(namespace-count=10,intra-namespace-locality=0.99)",
         SEER_PARAMS(tenant_params, tenant_config)},
    .state_size = sizeof(tenant_state),
    .start = start_tenant,
    .fill = fill_tenant,
};

/* prefix-locality. A key's digits in base `prefix_branching` are its prefix and, last, its name. */

typedef struct prefix_config {
  uint64_t prefix_levels, prefix_branching;
  double locality_decay;
} prefix_config;

typedef struct prefix_state {
  /* By distance: the keys that are at most that far apart, and how likely such a step is. */
  uint64_t span[SEER_MAX_LEVELS];
  double weight[SEER_MAX_LEVELS];
  uint64_t key;
} prefix_state;

static const seer_param prefix_params[] = {
    SEER_INTEGER(prefix_config, prefix_levels, "prefix-levels", "3", 1, SEER_MAX_LEVELS - 1,
                 "Parts of a key's prefix, which a name follows"),
    SEER_INTEGER(prefix_config, prefix_branching, "prefix-branching", "10", 2, SEER_MAX_FANOUT,
                 "Values of each part, and of the name"),
    SEER_PROBABILITY(
        prefix_config, locality_decay, "locality-decay", "0.7",
        "A step that keeps one part less of the last key's prefix is this many times as likely"),
};

static seer_status start_prefix(seer_generator *generator, seer_error *error) {
  const prefix_config *config = generator->config;
  prefix_state *state = generator->state;
  state->weight[0] = 1;
  state->span[0] = config->prefix_branching;
  for (size_t i = 1; i <= config->prefix_levels; i++) {
    state->weight[i] = state->weight[i - 1] * config->locality_decay;
    state->span[i] = state->span[i - 1] * config->prefix_branching;
    SEER_TRY(seer_check_keys(generator, state->span[i],
                             "prefix-branching to the power of prefix-levels + 1", error));
  }
  state->key = seer_random_below(&generator->random, state->span[config->prefix_levels]);
  return SEER_OK;
}

static uint64_t next_prefixed_key(seer_generator *generator) {
  const prefix_config *config = generator->config;
  prefix_state *state = generator->state;
  const size_t distance =
      seer_random_weighted(&generator->random, state->weight, (size_t)config->prefix_levels + 1);
  const uint64_t span = state->span[distance];
  const uint64_t first = state->key - state->key % span;
  /* Any key of the span, except those in the branch that the last key is in, which are nearer. */
  const uint64_t nearer = distance > 0 ? state->span[distance - 1] : 0;
  const uint64_t key = first + seer_random_below(&generator->random, span - nearer);
  const bool is_past_branch = nearer > 0 && key >= state->key - state->key % nearer;
  return state->key = is_past_branch ? key + nearer : key;
}

SEER_FILL_KEYS(fill_prefix, next_prefixed_key)

const seer_workload seer_workload_prefix_locality = {
    .about = {.name = "prefix-locality",
              .summary =
                  "Path-like keys, each of which tends to share a long prefix with the one before",
              .category = "hierarchy",
              .example = "prefix-locality(prefix-levels=5,locality-decay=0.3)",
              SEER_PARAMS(prefix_params, prefix_config)},
    .state_size = sizeof(prefix_state),
    .start = start_prefix,
    .fill = fill_prefix,
};
