/* The reads of machine-learning systems, in serving and in training. */
#include "workload/child.h"
#include "workload/permutation.h"
#include "workload/system.h"

/* embedding-lookup */

enum { RELATED_ROWS = 8 };

typedef struct embedding_config {
  uint64_t table_size, batch_size;
  double exponent, batch_locality;
} embedding_config;

typedef struct embedding_state {
  seer_ranks ranks;
  uint64_t shuffle;
  uint64_t anchor; /* the last row drawn by popularity */
  uint64_t left;   /* in this batch */
} embedding_state;

static const seer_param embedding_params[] = {
    SEER_INTEGER(embedding_config, table_size, "table-size", "10000000", 1, SEER_MAX_UNIVERSE,
                 "Rows, among which the popular ones are scattered"),
    SEER_REAL(embedding_config, exponent, "exponent", "1.5", 0, DBL_MAX,
              "Zipf exponent of the rows' popularity"),
    SEER_INTEGER(embedding_config, batch_size, "batch-size", "64", 1, SEER_MAX_UNIVERSE,
                 "Look-ups in a batch"),
    SEER_PROBABILITY(embedding_config, batch_locality, "batch-locality", "0.3",
                     "Chance that a look-up is for one of the 8 rows after the last that its batch "
                     "drew by popularity"),
};

static seer_status start_embedding(seer_generator *generator, seer_error *error) {
  (void)error;
  const embedding_config *config = generator->config;
  embedding_state *state = generator->state;
  seer_ranks_init(&state->ranks, config->table_size, config->exponent, &generator->random);
  state->shuffle = seer_random_next(&generator->random);
  return SEER_OK;
}

static uint64_t next_embedding(seer_generator *generator) {
  const embedding_config *config = generator->config;
  embedding_state *state = generator->state;
  seer_random *random = &generator->random;
  const bool opens_batch = state->left == 0;
  state->left = (opens_batch ? config->batch_size : state->left) - 1;
  if (!opens_batch && seer_random_chance(random, config->batch_locality))
    return (state->anchor + 1 + seer_random_below(random, RELATED_ROWS)) % config->table_size;
  return state->anchor =
             seer_permute(seer_ranks_next(&state->ranks), config->table_size, state->shuffle);
}

SEER_FILL_KEYS(fill_embedding, next_embedding)

const seer_workload seer_workload_embedding_lookup = {
    .about = {.name = "embedding-lookup",
              .summary = "Batches of look-ups in a huge, steeply skewed table, where a row brings "
                         "related rows with it",
              .category = "ml",
              .example = "embedding-lookup(exponent=1.1,batch-locality=0.5)",
              SEER_PARAMS(embedding_params, embedding_config)},
    .state_size = sizeof(embedding_state),
    .start = start_embedding,
    .fill = fill_embedding,
};

/* feature-store */

enum { RECENT_ENTITIES = 256, RETURNS_ONE_IN = 4 };

typedef struct feature_config {
  uint64_t entity_count, features_per_entity;
  double entity_exponent, feature_correlation;
} feature_config;

typedef struct feature_state {
  seer_ranks entities;
  uint64_t recent[RECENT_ENTITIES]; /* a ring */
  uint64_t drawn;
  uint64_t entity, feature;
} feature_state;

static const seer_param feature_params[] = {
    SEER_INTEGER(feature_config, entity_count, "entity-count", "1000000", 1, SEER_MAX_UNIVERSE,
                 "Entities, such as users or items"),
    SEER_INTEGER(feature_config, features_per_entity, "features-per-entity", "100", 1,
                 SEER_MAX_UNIVERSE, "Features of each, which have consecutive keys"),
    SEER_REAL(feature_config, entity_exponent, "entity-exponent", "1.0", 0, DBL_MAX,
              "Zipf exponent of the entities; a quarter of the runs return to one of the last 256 "
              "drawn instead"),
    SEER_PROBABILITY(feature_config, feature_correlation, "feature-correlation", "0.8",
                     "Chance that a run goes on to its entity's next feature"),
};

static seer_status start_feature(seer_generator *generator, seer_error *error) {
  const feature_config *config = generator->config;
  feature_state *state = generator->state;
  seer_ranks_init(&state->entities, config->entity_count, config->entity_exponent,
                  &generator->random);
  return seer_check_keys(generator,
                         (seer_uint128)config->entity_count * config->features_per_entity,
                         "entity-count x features-per-entity", error);
}

static uint64_t next_entity(feature_state *state, seer_random *random) {
  if (state->drawn > 0 && seer_random_below(random, RETURNS_ONE_IN) == 0)
    return state->recent[seer_random_below(random, SEER_MIN(state->drawn, RECENT_ENTITIES))];
  return state->recent[state->drawn++ % RECENT_ENTITIES] = seer_ranks_next(&state->entities);
}

static uint64_t next_feature(seer_generator *generator) {
  const feature_config *config = generator->config;
  feature_state *state = generator->state;
  seer_random *random = &generator->random;
  if (state->drawn == 0 || !seer_random_chance(random, config->feature_correlation)) {
    state->entity = next_entity(state, random);
    state->feature = seer_random_below(random, config->features_per_entity);
  } else if (++state->feature == config->features_per_entity) {
    state->feature = 0;
  }
  return state->entity * config->features_per_entity + state->feature;
}

SEER_FILL_KEYS(fill_feature, next_feature)

const seer_workload seer_workload_feature_store = {
    .about = {.name = "feature-store",
              .summary = "Runs of neighbouring features of one entity, with popular and recent "
                         "entities favoured",
              .category = "ml",
              .example = "feature-store(entity-count=10000,feature-correlation=0.95)",
              SEER_PARAMS(feature_params, feature_config)},
    .state_size = sizeof(feature_state),
    .start = start_feature,
    .fill = fill_feature,
};

/* batch-inference */

typedef struct inference_config {
  uint64_t batch_size;
  double intra_batch_locality;
  const seer_spec *inter_batch_workload;
} inference_config;

typedef struct inference_state {
  seer_child *inputs;
  seer_draft first; /* of this batch */
  uint64_t left;
} inference_state;

static const seer_param inference_params[] = {
    SEER_INTEGER(inference_config, batch_size, "batch-size", "32", 1, SEER_MAX_UNIVERSE,
                 "Requests in a batch"),
    SEER_PROBABILITY(inference_config, intra_batch_locality, "intra-batch-locality", "0.5",
                     "Chance that a request repeats the first of its batch"),
    SEER_WORKLOAD(inference_config, inter_batch_workload, "inter-batch-workload",
                  "zipfian(exponent=1.0)",
                  "Supplies each batch's first request, and all that do not repeat it"),
};

static seer_status start_inference(seer_generator *generator, seer_error *error) {
  const inference_config *config = generator->config;
  inference_state *state = generator->state;
  return seer_child_open(generator, config->inter_batch_workload, generator->options.universe,
                         &state->inputs, error);
}

static seer_status fill_inference(seer_generator *generator, seer_batch *batch, size_t at,
                                  size_t end, seer_error *error) {
  const inference_config *config = generator->config;
  inference_state *state = generator->state;
  for (; at < end; at++, state->left--) {
    seer_draft row = state->first;
    if (state->left == 0 || !seer_random_chance(&generator->random, config->intra_batch_locality))
      SEER_TRY(seer_child_next(state->inputs, &row, error));
    if (state->left == 0) {
      state->left = config->batch_size;
      state->first = row;
      state->first.gap = 0; /* repeats take none of the nested workload's time */
    }
    seer_generator_put(generator, batch, at, &row);
  }
  return SEER_OK;
}

const seer_workload seer_workload_batch_inference = {
    .about = {.name = "batch-inference",
              .summary = "Batches in which many requests share one key, as when they need the same "
                         "model or prompt",
              .category = "ml",
              .example = "batch-inference(batch-size=8,inter-batch-workload=zipfian(exponent=0.7))",
              SEER_PARAMS(inference_params, inference_config)},
    .state_size = sizeof(inference_state),
    .start = start_inference,
    .fill = fill_inference,
};

/* training-data-access. The loader and the trainer go through the same batches, each at its own
 * place. Without prefetching there is only the loader. */

typedef struct training_config {
  uint64_t dataset_size, batch_size, prefetch;
  bool shuffle;
} training_config;

typedef struct reader {
  uint64_t batches;   /* finished */
  uint64_t position;  /* in this epoch */
  seer_random epochs; /* gives each epoch's order */
  uint64_t order;
} reader;

typedef struct training_state {
  reader loader, trainer;
} training_state;

static const seer_param training_params[] = {
    SEER_INTEGER(training_config, dataset_size, "dataset-size", "1000000", 1, SEER_MAX_UNIVERSE,
                 "Samples"),
    SEER_INTEGER(training_config, batch_size, "batch-size", "256", 1, SEER_MAX_UNIVERSE,
                 "Samples in a batch; an epoch's last batch may be short"),
    SEER_BOOLEAN(training_config, shuffle, "shuffle", "true",
                 "Whether each epoch has a new random order"),
    SEER_INTEGER(training_config, prefetch, "prefetch", "10", 0, SEER_MAX_UNIVERSE,
                 "Batches by which a loader reads ahead of the trainer, which then reads them "
                 "again; with 0 each sample is read once"),
};

static seer_status start_training(seer_generator *generator, seer_error *error) {
  (void)error;
  training_state *state = generator->state;
  state->loader.epochs = state->trainer.epochs = generator->random;
  return SEER_OK;
}

static uint64_t next_sample(seer_generator *generator) {
  const training_config *config = generator->config;
  training_state *state = generator->state;
  const bool is_loader_ahead =
      config->prefetch > 0 && state->loader.batches - state->trainer.batches > config->prefetch;
  reader *turn = is_loader_ahead ? &state->trainer : &state->loader;
  const uint64_t position = turn->position;
  if (position == 0)
    turn->order = seer_random_next(&turn->epochs);
  turn->position = position + 1 < config->dataset_size ? position + 1 : 0;
  turn->batches += turn->position % config->batch_size == 0;
  return config->shuffle ? seer_permute(position, config->dataset_size, turn->order) : position;
}

SEER_FILL_KEYS(fill_training, next_sample)

const seer_workload seer_workload_training_data_access = {
    .about = {.name = "training-data-access",
              .summary = "Epochs that go through every sample of a data set, in batches that are "
                         "loaded ahead of use",
              .category = "ml",
              .example = "training-data-access(dataset-size=50000,prefetch=0)",
              SEER_PARAMS(training_params, training_config)},
    .state_size = sizeof(training_state),
    .start = start_training,
    .fill = fill_training,
};
