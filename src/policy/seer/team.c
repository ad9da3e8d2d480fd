#include "policy/seer/team.h"

#include "base/array.h"

#include <stdlib.h>

/* A model, with the signatures whose curves have been drawn for it. */
typedef struct edition {
  seer_model model;
  seer_signatures signatures;
} edition;

/* The members read the latest edition while a round writes the other. */
typedef struct team {
  edition editions[2];
  uint32_t latest;
  seer_curve_points *curves; /* those of each edition, and then each member's own */
  seer_trainer *trainer;
  seer_sample_set pooled; /* on a clock that reads 0 now */
  uint32_t members, joined;
  uint32_t gathered;
  float first_ages, end_ages; /* summed over the members gathered */
  seer_isa isa;
} team;

static uint32_t share_of(uint32_t samples, uint32_t members) {
  return SEER_MAX(samples / members, 1);
}

static size_t curve_count(uint32_t samples, uint32_t members) {
  return 2 * seer_signatures_limit_for(samples) + members * SEER_FIRST_CURVES;
}

static void close_team(void *handle) {
  team *self = handle;
  if (!self)
    return;
  seer_signatures_free(&self->editions[0].signatures);
  seer_signatures_free(&self->editions[1].signatures);
  free(self->curves);
  seer_trainer_destroy(self->trainer);
  seer_sample_set_free(&self->pooled);
  free(self);
}

static void *open_team(const void *settings, uint32_t members) {
  const seer_learner_config *config = settings;
  const uint32_t samples = seer_learner_samples(config);
  team *self = aligned_alloc(_Alignof(team), sizeof *self);
  if (!self)
    return NULL;
  memset(self, 0, sizeof *self);
  seer_model_init(&self->editions[0].model);
  self->members = members;
  self->isa = seer_isa_up_to((seer_isa)config->simd);
  self->trainer = seer_trainer_create(samples);
  self->curves = seer_array_zeroed(curve_count(samples, members), sizeof *self->curves);
  if (self->trainer && self->curves && seer_sample_set_allocate(&self->pooled, samples) &&
      seer_signatures_grow(&self->editions[0].signatures, seer_signatures_limit_for(samples)) &&
      seer_signatures_grow(&self->editions[1].signatures, seer_signatures_limit_for(samples)))
    return self;
  close_team(self);
  return NULL;
}

static void adopt(const void *handle, void *policy) {
  const team *self = handle;
  seer_learner *learner = policy;
  const edition *latest = &self->editions[self->latest];
  const uint32_t start = self->latest * latest->signatures.limit;
  const uint32_t own = 2 * latest->signatures.limit + learner->member * SEER_FIRST_CURVES;
  seer_gittins_share(&learner->victims.curves, &latest->model, &latest->signatures,
                     self->curves + start, own - start);
  seer_victims_forget_scores(&learner->victims);
}

static void join(void *handle, void *policy) {
  team *self = handle;
  seer_learner *learner = policy;
  learner->member = self->joined++;
  learner->samples.set.limit = share_of(self->pooled.limit, self->members);
  learner->curve_limit = SEER_FIRST_CURVES;
  seer_pace_init(&learner->pace, learner->samples.set.limit, self->members);
  adopt(self, learner);
  free(learner->model);
  learner->model = NULL;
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

/* Most residents have a signature that some sample has too. Drawing those curves here spares every
 * member from doing so during a request. */
static void draw_common_curves(team *self) {
  edition *latest = &self->editions[self->latest];
  seer_curve_points *curves = self->curves + self->latest * latest->signatures.limit;
  const seer_signatures *seen = seer_trainer_signatures(self->trainer);
  seer_signatures_clear(&latest->signatures);
  for (uint32_t i = 1; i <= seen->count; i++) {
    const uint32_t number = seer_signatures_find_or_add(&latest->signatures, seen->by_number[i]);
    seer_curve_draw(&latest->model, seen->by_number[i], curves[number], self->isa);
  }
}

static void train(void *handle) {
  team *self = handle;
  if (self->gathered == 0)
    return;
  const seer_round round = {.samples = &self->pooled,
                            .first_age = self->first_ages / (float)self->gathered,
                            .end_age = self->end_ages / (float)self->gathered,
                            .isa = self->isa};
  self->editions[!self->latest].model = self->editions[self->latest].model;
  self->latest = !self->latest;
  seer_train(self->trainer, &round, &self->editions[self->latest].model);
  draw_common_curves(self);
  self->pooled.count = self->gathered = 0;
  self->first_ages = self->end_ages = 0;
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
  /* An empty store has a set of ghosts, and the occupancy of its first few blocks. */
  const uint64_t empty = sizeof(seer_learner) + sizeof(seer_archive_set) + sizeof(uint64_t);
  const uint64_t member = empty + seer_signatures_memory(SEER_FIRST_CURVES) +
                          seer_samples_memory(share_of(samples, stores));
  const uint64_t shared = sizeof(team) + (uint64_t)samples * SEER_SAMPLE_SIZE +
                          seer_trainer_memory(samples) +
                          curve_count(samples, stores) * sizeof(seer_curve_points) +
                          2 * seer_signatures_memory(seer_signatures_limit_for(samples));
  const seer_ghost_quota quota = seer_ghost_quota_for(config->ghosts, config->ghost_share);
  return (seer_overhead){.fixed = shared + stores * member,
                         .per_resident = sizeof(seer_record),
                         .history = quota.least_bytes,
                         .most_history = quota.most_bytes,
                         .history_share = quota.share};
}
