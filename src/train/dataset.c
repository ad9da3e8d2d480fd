/* An object's state is fixed between two of its accesses, so the rows of that stretch are drawn
 * when it ends and their labels are known. Memory follows the objects and the row cap. */
#include "train/dataset.h"

#include "base/array.h"
#include "base/index.h"
#include "base/portable_math.h"
#include "base/units.h"
#include "trace/drain.h"
#include "trace/survey.h"
#include "train/stages.h"

#include <stdlib.h>

enum { AGES_A_STRETCH = 4, DEFAULT_TEST_PERCENT = 20, HORIZONS_IN_TRAINING = 8 };

/* The first fifth of a history gives no rows: its counts say too little yet. */
enum { SKIPPED_PART_OF_HISTORY = 5 };

#define NO_ACCESS UINT64_MAX

/* A uniform sample of the rows whose moment is in [start, end). */
typedef struct part {
  seer_rows *rows;
  uint64_t start, end;
  uint8_t *stages; /* by row, if histories restart */
  uint64_t period; /* between restarts, or 0 */
  uint64_t offered;
  size_t capacity;
  seer_random random;
} part;

typedef struct object {
  seer_feature_state state;
  uint64_t gap;            /* that the last access ended */
  uint64_t start, restart; /* the moments at which this history began and is forgotten */
} object;

typedef struct builder {
  const seer_dataset_options *options;
  const seer_dataset *dataset;
  part train, test;
  uint64_t max_rows;
  double log_oldest;
  uint64_t now;
  seer_index index;
  object *objects; /* by slot */
  bool is_out_of_memory;
} builder;

static bool make_room(part *into, uint64_t max_rows) {
  if (into->rows->count < into->capacity)
    return true;
  const size_t capacity = (size_t)SEER_MIN(max_rows, 2 * (uint64_t)into->capacity + 1024);
  if (!SEER_RESIZE(into->rows->features, capacity * SEER_MODEL_FEATURES) ||
      !SEER_RESIZE(into->rows->labels, capacity) || !SEER_RESIZE(into->stages, capacity))
    return false;
  into->capacity = capacity;
  return true;
}

static float label_of(const seer_dataset *dataset, uint64_t moment, uint64_t next) {
  uint64_t distance = next == NO_ACCESS ? dataset->requests : next - moment;
  if (dataset->horizon > 0)
    distance = SEER_MIN(distance, dataset->horizon);
  return (float)(dataset->has_log_labels ? seer_log((double)distance + 1) : (double)distance);
}

static void offer(builder *self, part *into, const object *seen, uint64_t moment, uint64_t next) {
  if (moment < into->start || moment >= into->end || moment >= seen->restart ||
      moment - seen->start < into->period / SKIPPED_PART_OF_HISTORY)
    return;
  uint64_t row = into->offered++;
  if (row >= self->max_rows) {
    row = seer_random_below(&into->random, into->offered);
    if (row >= self->max_rows)
      return;
  } else if (make_room(into, self->max_rows)) {
    into->rows->count++;
  } else {
    self->is_out_of_memory = true;
    into->end = 0;
    return;
  }
  if (into->period > 0)
    into->stages[row] = seer_stage_of((double)(moment - seen->start) / (double)into->period);
  float *features = into->rows->features + row * SEER_MODEL_FEATURES;
  if (self->options->at_access)
    seer_features_of_access(&seen->state, seen->gap, features);
  else
    seer_features_at(&seen->state, moment, features);
  into->rows->labels[row] = label_of(self->dataset, moment, next);
}

/* Ages are spread evenly in their logarithm, as they are over caches of all sizes. They are drawn
 * without regard to `next`, and an object that is back by then gives no row, as in a cache. */
static void draw(builder *self, part *into, const object *seen, uint64_t next) {
  const uint64_t last = seen->state.last;
  if (last >= into->end || next <= into->start)
    return;
  if (self->options->at_access) {
    offer(self, into, seen, last, next);
    return;
  }
  seer_random random = seer_random_seeded(seer_mix(self->options->seed) + last);
  for (int band = 0; band < AGES_A_STRETCH; band++) {
    const double share = (band + seer_random_unit(&random)) / AGES_A_STRETCH;
    const uint64_t moment = last + (uint64_t)seer_exp(share * self->log_oldest);
    if (moment >= next)
      return;
    offer(self, into, seen, moment, next);
  }
}

/* Ends every open stretch, and takes no more rows. */
static void close_part(builder *self, part *into) {
  for (seer_slot slot = 1; slot <= self->index.highest; slot++)
    draw(self, into, &self->objects[slot], NO_ACCESS);
  into->end = 0;
}

static bool grow(builder *self) {
  return SEER_RESIZE(self->objects, seer_index_next_limit(&self->index)) &&
         seer_index_grow(&self->index);
}

/* Each object has its own phase, so that every stage of a history is seen at every time. */
static object start_history(const builder *self, uint64_t id) {
  const uint64_t split = self->dataset->split, period = self->train.period;
  if (period == 0 || self->now >= split)
    return (object){.restart = NO_ACCESS};
  const uint64_t phase = seer_scale_below(seer_mix(id ^ seer_mix(self->options->seed)), period);
  const uint64_t passed = (self->now + phase) % period;
  return (object){.start = self->now - SEER_MIN(passed, self->now),
                  .restart = SEER_MIN(self->now + period - passed, split)};
}

static bool add_access(builder *self, uint64_t id, uint8_t op) {
  /* Before any request of the test part, which could otherwise sway the order of the sampling. */
  if (self->now == self->dataset->split && !self->options->uncut_labels)
    close_part(self, &self->train);
  /* The refill stands for a logged miss. Counting both would teach that misses return at once. */
  if (op == SEER_OP_GET_MISS || op == SEER_OP_TOUCH) {
    self->now++;
    return true;
  }
  seer_slot slot = seer_index_find(&self->index, id);
  if (slot == SEER_NO_SLOT) {
    if (seer_index_is_full(&self->index) && !grow(self))
      return false;
    slot = seer_index_add(&self->index, id);
    self->objects[slot] = (object){0};
  } else {
    draw(self, &self->train, &self->objects[slot], self->now);
    draw(self, &self->test, &self->objects[slot], self->now);
  }
  object *seen = &self->objects[slot];
  if (self->now >= seen->restart)
    *seen = start_history(self, id);
  seen->gap = self->now - seen->state.last;
  seer_features_update(&seen->state, self->now++);
  return !self->is_out_of_memory;
}

static seer_status add_batch(void *self, const seer_batch *batch, seer_error *error) {
  const seer_requests requests = seer_batch_requests(batch, 0, batch->count);
  for (size_t row = 0; row < batch->count; row++)
    if (!add_access(self, batch->id[row], seer_op_at(&requests, row)))
      return SEER_OUT_OF_MEMORY(error);
  return SEER_OK;
}

static seer_status fill(builder *self, seer_source *source, seer_error *error) {
  if (!grow(self))
    return SEER_OUT_OF_MEMORY(error);
  SEER_TRY(
      seer_source_drain(source, add_batch, self, &self->options->progress, "drawing rows", error));
  close_part(self, &self->train);
  close_part(self, &self->test);
  if (self->is_out_of_memory)
    return SEER_OUT_OF_MEMORY(error);
  if (self->dataset->train.count == 0)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: no row to train on in the first %s requests; it takes a longer trace or "
                     "a shorter horizon",
                     source->origin, seer_format_count(self->dataset->split).text);
  return SEER_OK;
}

static part part_of(seer_rows *rows, uint64_t start, uint64_t end, uint64_t horizon,
                    uint64_t seed) {
  return (part){.rows = rows,
                .start = start,
                .end = end - SEER_MIN(end, horizon),
                .random = seer_random_seeded(~seed - start)};
}

seer_status seer_dataset_build(seer_source **source, const seer_dataset_options *options,
                               seer_dataset *dataset, seer_error *error) {
  *dataset = (seer_dataset){.has_log_labels = !options->raw_labels};
  const seer_survey_options wanted = {.memory = SEER_DEFAULT_MEMORY, .progress = options->progress};
  seer_survey survey;
  SEER_TRY(seer_source_survey(source, &wanted, &survey, error));
  const uint64_t requests = survey.requests;
  const uint64_t test_share =
      options->test_share ? options->test_share : DEFAULT_TEST_PERCENT * SEER_PERCENT;
  const uint64_t split = requests - SEER_MIN(requests, seer_share_of(test_share, requests));
  dataset->requests = requests;
  dataset->split = split;
  if (!options->uncut_labels)
    dataset->horizon =
        options->horizon ? options->horizon : SEER_MAX(split / HORIZONS_IN_TRAINING, 1);

  builder self = {.options = options,
                  .dataset = dataset,
                  .train = part_of(&dataset->train, 0, split, dataset->horizon, options->seed),
                  .test = part_of(&dataset->test, split, requests, dataset->horizon, options->seed),
                  .max_rows = options->max_rows ? options->max_rows : SEER_DEFAULT_MAX_ROWS,
                  .log_oldest = seer_log((double)split / 2 + 1)};
  /* A cache that starts cold at the split knows an object for the test part's length at most.
   * Histories in training last a little longer, as trees do not extrapolate. */
  if (options->cold_starts)
    self.train.period = (requests - split) + (requests - split) / 2;
  const seer_status status = fill(&self, *source, error);
  if (status == SEER_OK && self.train.period > 0)
    seer_stages_remove(&dataset->train, self.train.stages);
  free(self.train.stages);
  free(self.test.stages);
  seer_index_free(&self.index);
  free(self.objects);
  return status;
}

void seer_dataset_free(seer_dataset *dataset) {
  free(dataset->train.features);
  free(dataset->train.labels);
  free(dataset->test.features);
  free(dataset->test.labels);
  *dataset = (seer_dataset){0};
}
