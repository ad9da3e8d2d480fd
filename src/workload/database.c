/* The pages that storage engines read and write: B-trees and log-structured merge trees. */
#include "workload/system.h"
#include "workload/tree.h"

/* database-index */

enum { MOST_EXTRA_LEAVES = 16 };

typedef struct btree_config {
  uint64_t fanout, levels;
  double point_query_prob;
} btree_config;

typedef struct btree_state {
  uint64_t first_leaf, last_leaf;
  uint64_t page;        /* the last one read */
  uint64_t leaves_left; /* after the one that the descent reaches */
} btree_state;

static const seer_param btree_params[] = {
    SEER_INTEGER(btree_config, fanout, "fanout", "100", 2, SEER_MAX_FANOUT,
                 "Children of each inner page"),
    SEER_INTEGER(btree_config, levels, "levels", "4", 1, SEER_MAX_LEVELS,
                 "Pages on the way from the root to a leaf, both included"),
    SEER_PROBABILITY(
        btree_config, point_query_prob, "point-query-prob", "0.8",
        "Share of queries that read one leaf; the others go on through the next 1 to 16"),
};

static seer_status start_btree(seer_generator *generator, seer_error *error) {
  const btree_config *config = generator->config;
  btree_state *state = generator->state;
  const uint64_t pages = seer_tree_size(config->fanout, config->levels);
  state->first_leaf = seer_tree_size(config->fanout, config->levels - 1);
  state->page = state->last_leaf = pages - 1;
  return seer_check_keys(generator, pages, "a tree of this fanout and these levels", error);
}

static uint64_t next_index_page(seer_generator *generator) {
  const btree_config *config = generator->config;
  btree_state *state = generator->state;
  seer_random *random = &generator->random;
  if (state->page < state->first_leaf)
    return state->page = seer_tree_child(state->page, config->fanout,
                                         seer_random_below(random, config->fanout));
  if (state->leaves_left > 0 && state->page < state->last_leaf) {
    state->leaves_left--;
    return ++state->page;
  }
  const bool is_point = seer_random_chance(random, config->point_query_prob);
  state->leaves_left = is_point ? 0 : 1 + seer_random_below(random, MOST_EXTRA_LEAVES);
  return state->page = 0;
}

SEER_FILL_KEYS(fill_btree, next_index_page)

const seer_workload seer_workload_database_index = {
    .about =
        {.name = "database-index",
         .summary =
             "B-tree queries, which descend from the root to a random leaf and may scan on from it",
         .category = "application",
         .example = "database-index(fanout=50,levels=3,point-query-prob=0.5)",
         SEER_PARAMS(btree_params, btree_config)},
    .state_size = sizeof(btree_state),
    .start = start_btree,
    .fill = fill_btree,
};

/* lsm-compaction. Files have fixed places, numbered as in a tree: a file's keys overlap those of
 * `size_ratio` files in the next level. Compactions take a level's files in turn, so how often a
 * place has had a new file follows from one counter a level. That version is part of a block's key:
 * (version x places + place) x FILE_BLOCKS + block. */

enum { FILE_BLOCKS = 4, TOP_FILES = 16 };

typedef enum lsm_step { LOOKING_UP, READING_INPUT, WRITING_OUTPUT, DELETING_INPUT } lsm_step;

typedef struct lsm_config {
  uint64_t levels, size_ratio;
  double compaction_prob;
} lsm_config;

typedef struct lsm_level {
  uint64_t first_place, files;
  uint64_t compactions; /* finished, from this level into the next */
} lsm_level;

typedef struct lsm_state {
  lsm_level levels[SEER_MAX_LEVELS];
  uint64_t blocks; /* in all levels */
  seer_ranks lookups;
  lsm_step step;
  size_t level;    /* the upper one of this compaction */
  uint64_t cursor; /* over the upper file's blocks, and then those of the lower files */
} lsm_state;

static const seer_param lsm_params[] = {
    SEER_INTEGER(lsm_config, levels, "levels", "4", 2, SEER_MAX_LEVELS,
                 "Levels, of which the top one has 16 files of 4 blocks"),
    SEER_INTEGER(lsm_config, size_ratio, "size-ratio", "10", 2, SEER_MAX_FANOUT,
                 "How many times larger each level is than the one above"),
    SEER_PROBABILITY(lsm_config, compaction_prob, "compaction-prob", "0.01",
                     "Share of operations that merge a file into the next level; the others read "
                     "one block, by Zipf's law from the top down"),
};

static seer_status start_lsm(seer_generator *generator, seer_error *error) {
  const lsm_config *config = generator->config;
  lsm_state *state = generator->state;
  const seer_uint128 blocks =
      (seer_uint128)seer_tree_size(config->size_ratio, config->levels) * TOP_FILES * FILE_BLOCKS;
  SEER_TRY(seer_check_keys(generator, blocks, "a tree of this size-ratio and these levels", error));
  state->blocks = (uint64_t)blocks;
  state->levels[0].files = TOP_FILES;
  for (size_t i = 1; i < config->levels; i++) {
    const lsm_level *above = &state->levels[i - 1];
    state->levels[i] = (lsm_level){.first_place = above->first_place + above->files,
                                   .files = above->files * config->size_ratio};
  }
  seer_ranks_init(&state->lookups, state->blocks, 1, &generator->random);
  generator->columns = SEER_COLUMN_OP;
  return SEER_OK;
}

static uint64_t times_compacted(const lsm_level *level, uint64_t file) {
  return (level->compactions + level->files - 1 - file) / level->files;
}

/* `block` counts from the start of the level. */
static uint64_t block_key(const lsm_config *config, const lsm_state *state, size_t level,
                          uint64_t block) {
  const uint64_t file = block / FILE_BLOCKS;
  uint64_t version = times_compacted(&state->levels[level], file);
  if (level > 0)
    version += times_compacted(&state->levels[level - 1], file / config->size_ratio);
  return version * state->blocks + state->levels[level].first_place * FILE_BLOCKS + block;
}

static uint64_t look_up(const lsm_config *config, lsm_state *state) {
  uint64_t block = seer_ranks_next(&state->lookups);
  size_t level = 0;
  for (; block >= state->levels[level].files * FILE_BLOCKS; level++)
    block -= state->levels[level].files * FILE_BLOCKS;
  return block_key(config, state, level, block);
}

static uint64_t compaction_key(const lsm_config *config, const lsm_state *state) {
  const lsm_level *upper = &state->levels[state->level];
  const uint64_t first = upper->compactions % upper->files * FILE_BLOCKS;
  if (state->cursor < FILE_BLOCKS)
    return block_key(config, state, state->level, first + state->cursor);
  const uint64_t block = first * config->size_ratio + state->cursor - FILE_BLOCKS;
  const uint64_t key = block_key(config, state, state->level + 1, block);
  return state->step == WRITING_OUTPUT ? key + state->blocks : key;
}

static void advance_compaction(const lsm_config *config, lsm_state *state) {
  if (++state->cursor < (1 + config->size_ratio) * FILE_BLOCKS)
    return;
  state->levels[state->level].compactions += state->step == DELETING_INPUT;
  state->step = state->step == DELETING_INPUT ? LOOKING_UP : state->step + 1;
  state->cursor = state->step == WRITING_OUTPUT ? FILE_BLOCKS : 0;
}

static seer_status fill_lsm(seer_generator *generator, seer_batch *batch, size_t row, size_t end,
                            seer_error *error) {
  (void)error;
  static const uint8_t ops[] = {SEER_OP_READ, SEER_OP_READ, SEER_OP_WRITE, SEER_OP_DELETE};
  const lsm_config *config = generator->config;
  lsm_state *state = generator->state;
  for (; row < end; row++) {
    if (state->step == LOOKING_UP &&
        seer_random_chance(&generator->random, config->compaction_prob)) {
      state->step = READING_INPUT;
      state->level = (size_t)seer_random_below(&generator->random, config->levels - 1);
    }
    batch->op[row] = ops[state->step];
    if (state->step == LOOKING_UP) {
      batch->id[row] = look_up(config, state);
    } else {
      batch->id[row] = compaction_key(config, state);
      advance_compaction(config, state);
    }
  }
  return SEER_OK;
}

const seer_workload seer_workload_lsm_compaction = {
    .about = {.name = "lsm-compaction",
              .summary = "Look-ups in an LSM tree, between compactions that read sorted runs, "
                         "write new blocks a level down and delete the old ones",
              .category = "application",
              .example = "lsm-compaction(levels=3,compaction-prob=0.001)",
              SEER_PARAMS(lsm_params, lsm_config)},
    .state_size = sizeof(lsm_state),
    .start = start_lsm,
    .fill = fill_lsm,
};
