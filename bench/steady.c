/* Prints the nanoseconds a request, and the miss ratio, of a simulated cache that has been turned
 * over several times. Only the replay is timed: neither the filling nor the generator is. */
#include "base/stopwatch.h"
#include "base/units.h"
#include "policy/policy.h"
#include "support/program.h"
#include "workload/open.h"

enum { BATCH_ROWS = 4096, TURNOVERS = 5 };
enum { POLICY = 1, CAPACITY, WORKLOAD, UNIVERSE, REQUESTS, ARGUMENTS };

typedef struct rig {
  seer_spec *spec;
  const seer_policy *policy;
  void *config;
  seer_store *store;
  seer_source *source;
  seer_batch batch;
} rig;

static seer_status set_up(rig *self, char **argv, seer_error *error) {
  uint64_t capacity = 0;
  seer_workload_options options = {.requests = UINT64_C(1) << 40};
  SEER_TRY(seer_parse_count(argv[CAPACITY], &capacity, error));
  SEER_TRY(seer_parse_count(argv[UNIVERSE], &options.universe, error));
  if (options.universe <= capacity)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a cache that holds the universe never evicts");
  SEER_TRY(seer_spec_parse(argv[POLICY], &self->spec, error));
  SEER_TRY(seer_policy_configure(self->spec, &self->policy, &self->config, error));
  if (seer_policy_is_oracle(self->policy))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "the policy must be an online one");
  SEER_TRY(seer_workload_open(argv[WORKLOAD], &options, &self->source, error));
  SEER_TRY(seer_batch_init(&self->batch, BATCH_ROWS, error));
  self->store = seer_store_create(self->policy->eviction, self->config, capacity, 0);
  return self->store ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

static seer_status replay_batch(rig *self, int64_t *nanoseconds, seer_error *error) {
  SEER_TRY(seer_source_read(self->source, &self->batch, error));
  if (self->batch.count == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "the workload ended");
  const seer_requests requests = seer_batch_requests(&self->batch, 0, self->batch.count);
  const int64_t start = seer_nanoseconds_on(CLOCK_MONOTONIC);
  self->policy->replay(self->store, &requests);
  *nanoseconds += seer_nanoseconds_on(CLOCK_MONOTONIC) - start;
  return self->store->residents.short_of_memory ? SEER_OUT_OF_MEMORY(error) : SEER_OK;
}

static seer_status measure(rig *self, char **argv, seer_error *error) {
  uint64_t wanted = 0;
  SEER_TRY(seer_parse_count(argv[REQUESTS], &wanted, error));
  SEER_TRY(set_up(self, argv, error));
  seer_counts *counts = &self->store->counts;
  int64_t elapsed = 0;
  while (counts->evictions / TURNOVERS < self->store->residents.capacity)
    SEER_TRY(replay_batch(self, &elapsed, error));
  *counts = (seer_counts){0};
  for (elapsed = 0; counts->hits + counts->misses < wanted;)
    SEER_TRY(replay_batch(self, &elapsed, error));
  const double requests = (double)(counts->hits + counts->misses);
  printf("%f %f\n", (double)elapsed / requests, (double)counts->misses / requests);
  return SEER_OK;
}

int main(int argc, char **argv) {
  seer_error error = {"usage: bench_steady POLICY CAPACITY WORKLOAD UNIVERSE REQUESTS"};
  rig self = {0};
  const seer_status status = argc == ARGUMENTS ? measure(&self, argv, &error) : SEER_BAD_ARGUMENT;
  seer_store_destroy(self.store);
  seer_batch_free(&self.batch);
  seer_source_close(self.source);
  seer_policy_config_free(self.policy, self.config);
  seer_spec_free(self.spec);
  return bench_finish(status, &error);
}
