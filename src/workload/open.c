#include "workload/open.h"

#include "trace/output.h"
#include "workload/generator.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct workload_source {
  seer_source source;
  char *text;
  seer_spec *spec;
  seer_workload_options options;
  seer_generator *generator;
  uint64_t generated;
  seer_error header_guess; /* a copy, since each rewind makes a new generator */
} workload_source;

static seer_status read_workload(seer_source *source, seer_batch *batch, seer_error *error) {
  workload_source *self = (workload_source *)source;
  batch->count = (size_t)SEER_MIN(batch->capacity, self->options.requests - self->generated);
  self->generated += batch->count;
  return seer_generator_fill(self->generator, batch, 0, batch->count, error);
}

static seer_status rewind_workload(seer_source *source, seer_error *error) {
  workload_source *self = (workload_source *)source;
  seer_generator *fresh = NULL;
  SEER_TRY(seer_generator_create(self->spec, &self->options, &fresh, error));
  seer_generator_free(self->generator);
  self->generator = fresh;
  self->generated = 0;
  self->header_guess = fresh->header_guess;
  return SEER_OK;
}

static double workload_progress(const seer_source *source) {
  const workload_source *self = (const workload_source *)source;
  return (double)self->generated / (double)self->options.requests;
}

static void close_workload(seer_source *source) {
  workload_source *self = (workload_source *)source;
  seer_generator_free(self->generator);
  seer_spec_free(self->spec);
  free(self->text);
  free(self);
}

static seer_status open_workload(workload_source *self, const char *spec, seer_error *error) {
  static const seer_source_ops ops = {read_workload, rewind_workload, workload_progress,
                                      close_workload};
  if (self->options.requests == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a workload needs at least one request");
  if (self->options.universe == 0 || self->options.universe > SEER_MAX_UNIVERSE)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "the universe must be from 1 to %" PRIu64 " keys, not %" PRIu64,
                     SEER_MAX_UNIVERSE, self->options.universe);
  self->text = strdup(spec);
  if (!self->text)
    return SEER_OUT_OF_MEMORY(error);
  SEER_TRY(seer_spec_parse(spec, &self->spec, error));
  SEER_TRY(rewind_workload(&self->source, error));
  self->source = (seer_source){.ops = &ops,
                               .name = self->text,
                               .origin = self->text,
                               .format = "workload",
                               .columns = self->generator->columns,
                               .can_rewind = true,
                               .has_flattened_prompts = self->generator->has_flattened_prompts,
                               .header_guess = self->header_guess.message};
  return SEER_OK;
}

seer_status seer_workload_open(const char *spec, const seer_workload_options *options,
                               seer_source **source, seer_error *error) {
  *source = NULL;
  workload_source *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->options = *options;
  const seer_status status = open_workload(self, spec, error);
  if (status == SEER_OK)
    *source = &self->source;
  else
    close_workload(&self->source);
  return status;
}

static bool names_file(const seer_spec *spec, const char *path) {
  const bool is_path =
      spec->key && spec->word &&
      (seer_names_match(spec->key, "path") || seer_names_match(spec->key, "trace"));
  if ((is_path && seer_output_is_input(path, spec->word)) ||
      (spec->file && seer_output_is_input(path, spec->file)))
    return true;
  for (size_t i = 0; i < spec->count; i++)
    if (names_file(&spec->items[i], path))
      return true;
  return false;
}

bool seer_workload_reads(const seer_source *workload, const char *path) {
  return names_file(((const workload_source *)workload)->spec, path);
}
