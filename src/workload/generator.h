/* A workload's descriptor, and a running instance of one: an endless stream of requests.
 *
 * A workload that writes only keys fills `batch->id`. One with more columns names them in `start`
 * and hands each request to seer_generator_put. One built from others uses workload/child.h.
 *
 * Time is kept as gaps between requests, so it never steps back however streams are mixed. A stream
 * with no clock of its own runs at SEER_STEADY_GAP, and one with TTLs is given that clock. */
#ifndef SEER_WORKLOAD_GENERATOR_H
#define SEER_WORKLOAD_GENERATOR_H

#include "base/params.h"
#include "base/random.h"
#include "trace/batch.h"
#include "workload/open.h"

#define SEER_STEADY_GAP (SEER_NANOS_PER_SECOND / 1000)

/* Limits on a workload together with all that is nested in it. */
enum { SEER_MAX_GENERATORS = 10000, SEER_MAX_WORKLOAD_GIB = 2 };

typedef struct seer_workload seer_workload;
typedef struct seer_generator seer_generator;

struct seer_generator {
  const seer_workload *workload;
  const seer_spec *spec;
  seer_workload_options options;
  seer_random random;
  uint32_t columns; /* the SEER_COLUMN_* bits that it fills; `start` adds them */
  void *config;
  void *state;                /* `state_size` bytes, zeroed */
  int64_t clock;              /* the time of the last request put */
  bool has_flattened_prompts; /* in the root: as in seer_source, for any file in the tree */
  seer_error header_guess;    /* in the root: that of the last file in the tree to have one */

  /* The rest is private to generator.c. */
  bool has_steady_clock;
  seer_generator *root, *first_child, *next_sibling;
  struct seer_allocation *allocations;
  uint64_t generators, bytes; /* of the whole tree, in the root */
};

struct seer_workload {
  /* With an example, and with one of the categories in registry.inc. */
  seer_about about;
  size_t state_size;
  seer_status (*start)(seer_generator *generator, seer_error *error); /* optional */
  /* Optional: releases what `start` took, even if that failed. Children and the memory from
   * seer_generator_allocate need no `stop`. */
  void (*stop)(seer_generator *generator);
  /* Writes rows [start, end). The stream must not depend on how it is split into calls. */
  seer_status (*fill)(seer_generator *generator, seer_batch *batch, size_t start, size_t end,
                      seer_error *error);
};

/* `spec` must outlive the generator. */
seer_status seer_generator_create(const seer_spec *spec, const seer_workload_options *options,
                                  seer_generator **generator, seer_error *error);
void seer_generator_free(seer_generator *generator);

/* Creates a generator over `universe` keys, at least 1, that `parent` seeds and owns. */
seer_status seer_generator_nest(seer_generator *parent, const seer_spec *spec, uint64_t universe,
                                seer_generator **generator, seer_error *error);

seer_status seer_generator_fill(seer_generator *generator, seer_batch *batch, size_t start,
                                size_t end, seer_error *error);

/* A zeroed array that lives as long as the generator. Past SEER_MAX_WORKLOAD_GIB in all, the spec
 * is refused. */
seer_status seer_generator_allocate(seer_generator *generator, void *pointer_address,
                                    uint64_t count, size_t element_size, seer_error *error);

#define SEER_ALLOCATE(generator, array, count, error)                                              \
  seer_generator_allocate((generator), &(array), (count), sizeof *(array), (error))

/* Whether the spec names a parameter, and does not leave it to its default. */
static inline bool seer_is_given(const seer_generator *generator, const char *param_name) {
  return seer_spec_place(generator->spec, param_name) != generator->spec;
}

/* Refuses the value of a parameter, pointing at it. */
#define SEER_REFUSE(generator, param_name, error, ...)                                             \
  SEER_FAIL_AT((error), seer_spec_place((generator)->spec, (param_name)), __VA_ARGS__)

/* One request, before it has a place and a time in a batch. Units are those of seer_requests. */
typedef struct seer_draft {
  uint64_t id;
  uint64_t size;
  int64_t gap; /* nanoseconds since the request before it; not negative */
  uint32_t ttl;
  float cost;
  uint8_t op;
} seer_draft;

/* A read of `id`, with the values that stand for absent columns. */
static inline seer_draft seer_draft_of(uint64_t id) {
  return (seer_draft){.id = id, .size = 1, .gap = SEER_STEADY_GAP, .cost = 1, .op = SEER_OP_GET};
}

/* Moves the clock on and returns it. It stops after 292 years. */
static inline int64_t seer_generator_tick(seer_generator *generator, int64_t gap) {
  generator->clock += SEER_MIN(gap, INT64_MAX - generator->clock);
  return generator->clock;
}

static inline void seer_generator_put(seer_generator *generator, seer_batch *batch, size_t at,
                                      const seer_draft *row) {
  batch->id[at] = row->id;
  if (generator->columns == 0)
    return;
  batch->size[at] = row->size;
  batch->ttl[at] = row->ttl;
  batch->cost[at] = row->cost;
  batch->op[at] = row->op;
  if (!generator->has_steady_clock)
    batch->time[at] = seer_generator_tick(generator, row->gap);
}

#endif
