#include "policy/seer/trainer.h"

#include "policy/seer/leaves.h"
#include "policy/seer/splits.h"

#include <stdlib.h>

enum { ROUNDS_PER_TREE = 4 };

struct seer_trainer {
  seer_life_table table;
  seer_split_search search;
};

enum {
  /* An element of each array by sample or by row. */
  BYTES_PER_SAMPLE = sizeof(seer_evidence) + sizeof(seer_bins) + sizeof(uint32_t) +
                     sizeof(seer_outcome) + sizeof(uint16_t) + sizeof(uint8_t)
};

static size_t block_size(uint32_t sample_limit) {
  const uint64_t alignment = _Alignof(seer_trainer);
  const uint64_t bytes = sizeof(seer_trainer) +
                         seer_signatures_limit_for(sample_limit) * sizeof(seer_group) +
                         ((uint64_t)sample_limit + 1) * BYTES_PER_SAMPLE;
  return (bytes + alignment - 1) / alignment * alignment;
}

uint64_t seer_trainer_memory(uint32_t sample_limit) {
  return block_size(sample_limit) + seer_signatures_memory(seer_signatures_limit_for(sample_limit));
}

/* One block: the trainer and then its arrays, the most strictly aligned first. */
seer_trainer *seer_trainer_create(uint32_t sample_limit) {
  seer_trainer *trainer = aligned_alloc(_Alignof(seer_trainer), block_size(sample_limit));
  if (!trainer)
    return NULL;
  seer_life_table *table = &trainer->table;
  seer_split_search *search = &trainer->search;
  const size_t length = (size_t)sample_limit + 1;
  table->signatures = (seer_signatures){0};
  if (!seer_signatures_grow(&table->signatures, seer_signatures_limit_for(sample_limit))) {
    seer_trainer_destroy(trainer);
    return NULL;
  }
  table->groups = (seer_group *)(trainer + 1);
  search->evidence = (seer_evidence *)(table->groups + table->signatures.limit);
  search->bins = (seer_bins *)(search->evidence + length);
  table->group_of = (uint32_t *)(search->bins + length);
  table->outcomes = (seer_outcome *)(table->group_of + length);
  search->chosen = (uint16_t *)(table->outcomes + length);
  search->node_of = (uint8_t *)(search->chosen + length);
  return trainer;
}

void seer_trainer_destroy(seer_trainer *trainer) {
  if (trainer)
    seer_signatures_free(&trainer->table.signatures);
  free(trainer);
}

static void refit(seer_trainer *trainer, seer_model *model, seer_isa isa) {
  seer_life_table_group(&trainer->table, model, isa);
  seer_leaves_fit(model, &trainer->table, isa);
}

/* Replaces the oldest tree with one grown on what the others leave unexplained. */
static void regrow_tree(seer_trainer *trainer, seer_model *model, seer_isa isa) {
  const uint32_t tree = (uint32_t)(model->trees_grown++ % SEER_TREE_COUNT);
  for (uint32_t level = 0; level < SEER_TREE_DEPTH; level++)
    seer_tests_set(&model->tests, tree * SEER_TREE_DEPTH + level, 0, 0);
  refit(trainer, model, isa);
  seer_splits_choose(&trainer->search, model, &trainer->table, tree, isa);
}

/* Which features matter changes slowly, and the hazards change fast. So every round refits every
 * leaf, but only some regrow a tree. */
void seer_train(seer_trainer *trainer, const seer_round *round, seer_model *model) {
  seer_ages_span(&model->ages, round->first_age, round->end_age);
  seer_life_table_observe(&trainer->table, round->samples, &model->ages, round->now, round->isa);
  if (++model->rounds % ROUNDS_PER_TREE == 0)
    regrow_tree(trainer, model, round->isa);
  while (model->trees_grown < SEER_TREE_COUNT)
    regrow_tree(trainer, model, round->isa);
  refit(trainer, model, round->isa);
}

const seer_signatures *seer_trainer_signatures(const seer_trainer *trainer) {
  return &trainer->table.signatures;
}
