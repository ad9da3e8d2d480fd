#include "trace/filter.h"

#include "trace/caution.h"
#include "trace/sample.h"
#include "trace/sizes.h"

#include <stdlib.h>

typedef struct filter {
  seer_source source;
  seer_source *inner;
  uint64_t limit;
  uint64_t passed; /* towards the limit */
  uint64_t sample;
  uint64_t object_size;
  bool has_sampled; /* some request */
} filter;

/* An append of size 1 leaves an object as large as it was. */
static void set_sizes(seer_batch *batch, uint64_t size) {
  const bool has_ops = batch->columns & ~batch->unwanted & SEER_COLUMN_OP;
  for (size_t row = 0; row < batch->count; row++)
    batch->size[row] = has_ops && seer_op_appends(batch->op[row]) ? 1 : size;
}

static seer_status read_limited(filter *self, seer_batch *batch, seer_error *error) {
  if (self->passed == self->limit)
    return SEER_OK;
  /* Rows past the limit are not decoded, so damage there is harmless with any size of batch. */
  seer_batch part = *batch;
  part.capacity = (size_t)SEER_MIN(batch->capacity, self->limit - self->passed);
  SEER_TRY(seer_source_read(self->inner, &part, error));
  batch->count = part.count;
  self->passed += part.count;
  if (self->object_size > 0)
    set_sizes(batch, self->object_size);
  /* The start of a prompt is a prompt too, so the limit may fall anywhere. */
  if (self->passed == self->limit && batch->columns & SEER_COLUMN_BLOCK)
    batch->block[batch->count - 1].is_last = true;
  return SEER_OK;
}

static void move_row(seer_batch *batch, size_t from, size_t to) {
  batch->id[to] = batch->id[from];
  if (batch->columns & SEER_COLUMN_SIZE)
    batch->size[to] = batch->size[from];
  if (batch->columns & SEER_COLUMN_TIME)
    batch->time[to] = batch->time[from];
  if (batch->columns & SEER_COLUMN_OP)
    batch->op[to] = batch->op[from];
  if (batch->columns & SEER_COLUMN_TTL)
    batch->ttl[to] = batch->ttl[from];
  if (batch->columns & SEER_COLUMN_COST)
    batch->cost[to] = batch->cost[from];
}

static void keep_sample(seer_batch *batch, uint64_t share) {
  size_t kept = 0;
  for (size_t row = 0; row < batch->count; row++)
    if (seer_is_in_sample(batch->id[row], share))
      move_row(batch, row, kept++);
  batch->count = kept;
}

static seer_status read_filtered(seer_source *source, seer_batch *batch, seer_error *error) {
  filter *self = (filter *)source;
  if (self->sample == 0)
    return read_limited(self, batch, error);
  for (bool is_at_end = false; batch->count == 0 && !is_at_end;) {
    SEER_TRY(read_limited(self, batch, error));
    is_at_end = batch->count == 0;
    keep_sample(batch, self->sample);
  }
  self->has_sampled |= batch->count > 0;
  if (!self->has_sampled)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: no key falls in the sample; give a higher --sample",
                     source->origin);
  return SEER_OK;
}

static seer_status rewind_filtered(seer_source *source, seer_error *error) {
  filter *self = (filter *)source;
  self->passed = 0;
  return self->inner->ops->rewind(self->inner, error);
}

static double filtered_progress(const seer_source *source) {
  const filter *self = (const filter *)source;
  const double of_trace = self->inner->ops->progress(self->inner);
  const double of_limit =
      self->limit == UINT64_MAX ? -1 : (double)self->passed / (double)self->limit;
  return SEER_MAX(of_trace, of_limit);
}

static void close_filtered(seer_source *source) {
  seer_source_close(((filter *)source)->inner);
  free(source);
}

void seer_source_flatten(seer_source *source) {
  if (!(source->columns & SEER_COLUMN_BLOCK))
    return;
  source->columns &= ~(uint32_t)SEER_COLUMN_BLOCK;
  source->block_tokens = 0;
  source->bytes_per_token = 0;
  seer_caution(source->reading, SEER_FLAT_CAUTION);
}

seer_status seer_source_filter(seer_source **source, const seer_filter_options *options,
                               seer_error *error) {
  static const seer_source_ops ops = {read_filtered, rewind_filtered, filtered_progress,
                                      close_filtered};
  if (options->object_size > 0 && options->ignore_size)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give --object-size or --ignore-size, not both");
  if (options->is_flat || options->object_size > 0)
    seer_source_flatten(*source);
  if (options->sample && (*source)->columns & SEER_COLUMN_BLOCK)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s: " SEER_SAMPLE_BREAKS_PROMPTS,
                     (*source)->origin);
  filter *self = malloc(sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  *self = (filter){.source = **source,
                   .inner = *source,
                   .limit = options->limit ? options->limit : UINT64_MAX,
                   .sample = options->sample,
                   .object_size = options->object_size};
  self->source.ops = &ops;
  if (options->sample)
    self->source.columns &= ~(uint32_t)SEER_COLUMN_NEXT_ACCESS;
  if (options->ignore_size)
    self->source.columns &= ~(uint32_t)SEER_COLUMN_SIZE;
  if (options->object_size > 0) {
    self->source.columns |= SEER_COLUMN_SIZE;
    self->source.has_unknown_sizes = false;
  }
  *source = &self->source;
  /* Sizes are found while the ops still tell which rows lack one. */
  SEER_TRY(seer_source_fill_sizes(source, options->memory, error));
  if (options->ignore_op)
    (*source)->columns &= ~(uint32_t)SEER_COLUMN_OP;
  return SEER_OK;
}
