#include "policy/seer/team.h"

#include <stdlib.h>

typedef struct team {
  seer_model model;
  seer_trainer *trainer;
  seer_sample_set pooled; /* on a clock that reads 0 now */
  uint32_t members;
  uint32_t gathered;
  float first_ages, end_ages; /* summed over the members gathered */
  seer_isa isa;
} team;

static uint32_t share_of(uint32_t samples, uint32_t members) {
  return SEER_MAX(samples / members, 1);
}

/* A member holds its share of the residents, but those have more than their share of signatures. */
static uint32_t curves_for(uint32_t samples, uint32_t members) {
  return seer_signatures_limit_for(SEER_MIN(4 * share_of(samples, members), samples));
}

static void close_team(void *handle) {
  team *self = handle;
  if (!self)
    return;
  seer_trainer_destroy(self->trainer);
  seer_sample_set_free(&self->pooled);
  free(self);
}

static void *open_team(const void *settings, uint32_t members) {
  const seer_learner_config *config = settings;
  team *self = aligned_alloc(_Alignof(team), sizeof *self);
  if (!self)
    return NULL;
  memset(self, 0, sizeof *self);
  seer_model_init(&self->model);
  self->members = members;
  self->isa = seer_isa_up_to((seer_isa)config->simd);
  self->trainer = seer_trainer_create(seer_learner_samples(config));
  if (self->trainer && seer_sample_set_allocate(&self->pooled, seer_learner_samples(config)))
    return self;
  close_team(self);
  return NULL;
}

static void join(const void *handle, void *policy) {
  const team *self = handle;
  seer_learner *learner = policy;
  learner->is_in_team = true;
  learner->samples.set.limit = share_of(self->pooled.limit, self->members);
  learner->curve_limit = curves_for(self->pooled.limit, self->members);
  seer_pace_init(&learner->pace, learner->samples.set.limit, self->members);
}

static void gather(void *handle, void *policy) {
  team *self = handle;
  seer_learner *learner = policy;
  seer_sample_set_append(&self->pooled, &learner->samples.set, (uint32_t)learner->pace.requests);
  self->gathered++;
  self->first_ages += seer_pace_first_age(&learner->pace);
  self->end_ages += seer_pace_end_age(&learner->pace);
  seer_pace_note_training(&learner->pace);
  learner->residents->wants_training = false;
}

static void train(void *handle) {
  team *self = handle;
  if (self->gathered == 0)
    return;
  const seer_round round = {.samples = &self->pooled,
                            .first_age = self->first_ages / (float)self->gathered,
                            .end_age = self->end_ages / (float)self->gathered,
                            .isa = self->isa};
  seer_train(self->trainer, &round, &self->model);
  self->pooled.count = self->gathered = 0;
  self->first_ages = self->end_ages = 0;
}

static void adopt(const void *handle, void *policy) {
  seer_learner *learner = policy;
  learner->model = ((const team *)handle)->model;
  seer_victims_forget_scores(&learner->victims);
}

const seer_training seer_team_training = {.open = open_team,
                                          .close = close_team,
                                          .join = join,
                                          .gather = gather,
                                          .adopt = adopt,
                                          .train = train};

seer_overhead seer_team_overhead(const void *settings, uint32_t stores) {
  const seer_learner_config *config = settings;
  const uint32_t samples = seer_learner_samples(config);
  const uint64_t curves = seer_worths_memory(curves_for(samples, stores));
  /* An empty store has a set of ghosts, and the occupancy of its first few blocks. */
  const uint64_t empty = sizeof(seer_learner) + sizeof(seer_archive_set) + sizeof(uint64_t);
  const uint64_t member = empty + curves + seer_samples_memory(share_of(samples, stores));
  const uint64_t shared =
      sizeof(team) + (uint64_t)samples * SEER_SAMPLE_SIZE + seer_trainer_memory(samples);
  /* Rounded up by a fifth of a byte or more, which also pays for the occupancy of later blocks. */
  const uint64_t ghosts = config->ghosts * sizeof(seer_archive_set) / SEER_GHOST_WAYS + 1;
  return (seer_overhead){.fixed = shared + stores * member,
                         .per_resident = sizeof(seer_record),
                         .per_ghosts = (uint32_t)ghosts};
}
