/* Workloads with hot regions: ranges of keys that each get a set share of the requests, spread
 * evenly. The other keys are cold and share what is left. */
#include "workload/keys.h"
#include "workload/law.h"

typedef struct region_config {
  double fraction, prob;
} region_config;

typedef struct region {
  uint64_t size;
  uint64_t hot_before; /* keys in the regions before it */
  double prob_through; /* its share of the requests, and theirs */
} region;

/* The first region starts at key 0, and an equal stretch of cold keys follows each. */
typedef struct layout {
  region *regions;
  size_t count;
  uint64_t cold, gap;
  uint64_t shift, until_shift; /* for a hotspot that moves */
} layout;

static const char *check_totals(double fraction, double prob) {
  if (fraction > 1 + SEER_SUM_TOLERANCE)
    return "the fractions of the regions must add up to at most 1";
  return prob > 1 + SEER_SUM_TOLERANCE ? "the probabilities of the regions must add up to at most 1"
                                       : NULL;
}

static seer_status lay_out(seer_generator *generator, const region_config *given, size_t count,
                           seer_error *error) {
  layout *map = generator->state;
  SEER_TRY(SEER_ALLOCATE(generator, map->regions, count, error));
  uint64_t hot = 0;
  double prob = 0;
  for (size_t i = 0; i < count; i++) {
    prob += given[i].prob;
    map->regions[i] = (region){seer_keys_in(generator, given[i].fraction), hot, prob};
    hot += map->regions[i].size;
  }
  map->count = count;
  map->cold = generator->options.universe - SEER_MIN(hot, generator->options.universe);
  map->gap = map->cold / SEER_MAX(count, 1);
  return SEER_OK;
}

static uint64_t cold_key(seer_generator *generator, const layout *map) {
  if (map->cold == 0)
    return seer_any_key(generator);
  const uint64_t nth = seer_random_below(&generator->random, map->cold);
  const size_t last = map->count - 1;
  const region *before = &map->regions[map->gap > 0 ? SEER_MIN(nth / map->gap, last) : last];
  return before->hot_before + before->size + nth;
}

static uint64_t next_in_regions(seer_generator *generator) {
  const layout *map = generator->state;
  const double share = seer_random_unit(&generator->random);
  size_t i = 0;
  while (i < map->count && share >= map->regions[i].prob_through)
    i++;
  if (i == map->count)
    return cold_key(generator, map);
  const region *hot = &map->regions[i];
  const uint64_t key =
      hot->hot_before + i * map->gap + seer_random_below(&generator->random, hot->size);
  /* Rounding can give the regions more keys than there are. */
  return key < generator->options.universe ? key : key % generator->options.universe;
}

SEER_FILL_KEYS(fill_regions, next_in_regions)

typedef struct hotset_config {
  double hot_fraction, hot_prob;
} hotset_config;

static const seer_param hotset_params[] = {
    SEER_PROBABILITY(hotset_config, hot_fraction, "hot-fraction", "0.1",
                     "Share of the keys that are hot, from key 0 up; at least one is"),
    SEER_PROBABILITY(hotset_config, hot_prob, "hot-prob", "0.9",
                     "Share of the requests that go to hot keys"),
};

static seer_status start_hotset(seer_generator *generator, seer_error *error) {
  const hotset_config *config = generator->config;
  return lay_out(generator, &(region_config){config->hot_fraction, config->hot_prob}, 1, error);
}

const seer_workload seer_workload_hotset = {
    .about =
        {.name = "hotset",
         .summary =
             "A fixed set of hot keys gets most of the requests, and the cold keys get the rest",
         .category = "core",
         .example = "hotset(hot-fraction=0.2,hot-prob=0.8)",
         SEER_PARAMS(hotset_params, hotset_config)},
    .state_size = sizeof(layout),
    .start = start_hotset,
    .fill = fill_regions,
};

typedef struct shifting_config {
  uint64_t shift_interval;
  double hot_fraction, hot_prob;
} shifting_config;

static const seer_param shifting_hotspot_params[] = {
    SEER_INTEGER(shifting_config, shift_interval, "shift-interval", "10000", 1, DBL_MAX,
                 "Requests between moves"),
    SEER_PROBABILITY(shifting_config, hot_fraction, "hot-fraction", "0.1",
                     "Share of the keys that are hot at one time; at least one is"),
    SEER_PROBABILITY(shifting_config, hot_prob, "hot-prob", "0.9",
                     "Share of the requests that go to hot keys"),
};

static seer_status start_shifting(seer_generator *generator, seer_error *error) {
  const shifting_config *config = generator->config;
  layout *map = generator->state;
  map->until_shift = config->shift_interval;
  return lay_out(generator, &(region_config){config->hot_fraction, config->hot_prob}, 1, error);
}

static uint64_t next_shifted(seer_generator *generator) {
  const shifting_config *config = generator->config;
  const uint64_t universe = generator->options.universe;
  layout *map = generator->state;
  if (map->until_shift == 0) {
    map->until_shift = config->shift_interval;
    map->shift = (map->shift + map->regions[0].size) % universe;
  }
  map->until_shift--;
  const uint64_t key = next_in_regions(generator) + map->shift;
  return key < universe ? key : key - universe;
}

SEER_FILL_KEYS(fill_shifting, next_shifted)

const seer_workload seer_workload_shifting_hotspot = {
    .about = {.name = "shifting-hotspot",
              .summary =
                  "A hot range that moves on by its own width at intervals, round the universe",
              .category = "core",
              .example = "shifting-hotspot(shift-interval=50000,hot-fraction=0.05)",
              SEER_PARAMS(shifting_hotspot_params, shifting_config)},
    .state_size = sizeof(layout),
    .start = start_shifting,
    .fill = fill_shifting,
};

typedef struct bimodal_config {
  double region_a_fraction, region_b_fraction, region_a_prob, region_b_prob;
} bimodal_config;

static const seer_param bimodal_params[] = {
    SEER_PROBABILITY(bimodal_config, region_a_fraction, "region-a-fraction", "0.1",
                     "Share of the keys in the first region, which starts at key 0"),
    SEER_PROBABILITY(bimodal_config, region_b_fraction, "region-b-fraction", "0.1",
                     "Share of the keys in the second, which has half the cold keys on each side"),
    SEER_PROBABILITY(bimodal_config, region_a_prob, "region-a-prob", "0.4",
                     "Share of the requests that go to the first region"),
    SEER_PROBABILITY(bimodal_config, region_b_prob, "region-b-prob", "0.4",
                     "Share of the requests that go to the second"),
};

static const char *check_bimodal(const void *fields) {
  const bimodal_config *config = fields;
  return check_totals(config->region_a_fraction + config->region_b_fraction,
                      config->region_a_prob + config->region_b_prob);
}

static seer_status start_bimodal(seer_generator *generator, seer_error *error) {
  const bimodal_config *config = generator->config;
  const region_config given[] = {{config->region_a_fraction, config->region_a_prob},
                                 {config->region_b_fraction, config->region_b_prob}};
  return lay_out(generator, given, SEER_COUNT_OF(given), error);
}

const seer_workload seer_workload_bimodal = {
    .about = {.name = "bimodal",
              .summary = "Two hot regions, far apart among cold keys",
              .category = "multi-region",
              .example = "bimodal(region-a-fraction=0.01,region-a-prob=0.5)",
              .check = check_bimodal,
              SEER_PARAMS(bimodal_params, bimodal_config)},
    .state_size = sizeof(layout),
    .start = start_bimodal,
    .fill = fill_regions,
};

typedef struct multimodal_config {
  seer_records regions;
} multimodal_config;

static const seer_param region_params[] = {
    SEER_PROBABILITY(region_config, fraction, "fraction", NULL, "Its share of the keys"),
    SEER_PROBABILITY(region_config, prob, "prob", NULL, "Its share of the requests"),
};

static const seer_about region_about = {
    .name = "region", .summary = "A range of hot keys", SEER_PARAMS(region_params, region_config)};
static const seer_about *const region_kinds[] = {&region_about, NULL};

static const seer_param multimodal_params[] = {
    SEER_RECORDS(multimodal_config, regions, "regions",
                 "[region(fraction=0.05,prob=0.3), region(fraction=0.1,prob=0.4), "
                 "region(fraction=0.15,prob=0.2)]",
                 region_kinds,
                 "The hot regions from key 0 up; an equal stretch of cold keys follows each"),
};

static const char *check_multimodal(const void *fields) {
  const multimodal_config *config = fields;
  region_config total = {0};
  for (size_t i = 0; i < config->regions.count; i++) {
    const region_config *given = config->regions.at[i].fields;
    total.fraction += given->fraction;
    total.prob += given->prob;
  }
  return check_totals(total.fraction, total.prob);
}

static seer_status start_multimodal(seer_generator *generator, seer_error *error) {
  const multimodal_config *config = generator->config;
  region_config *given = NULL;
  SEER_TRY(SEER_ALLOCATE(generator, given, config->regions.count, error));
  for (size_t i = 0; i < config->regions.count; i++)
    given[i] = *(const region_config *)config->regions.at[i].fields;
  return lay_out(generator, given, config->regions.count, error);
}

const seer_workload seer_workload_multimodal = {
    .about =
        {.name = "multimodal",
         .summary = "Any number of hot regions among cold keys, each with its own size and traffic",
         .category = "multi-region",
         .example =
             "multimodal(regions=[region(fraction=0.01,prob=0.5),region(fraction=0.2,prob=0.3)])",
         .check = check_multimodal,
         SEER_PARAMS(multimodal_params, multimodal_config)},
    .state_size = sizeof(layout),
    .start = start_multimodal,
    .fill = fill_regions,
};
