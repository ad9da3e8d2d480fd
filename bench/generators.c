/* Prints how many million requests a second a workload generates into memory, set-up included. */
#include "base/stopwatch.h"
#include "base/units.h"
#include "support/program.h"
#include "workload/open.h"

enum { BATCH_ROWS = 4096 };

static seer_status measure(const char *spec, const char *requests, seer_batch *batch,
                           seer_error *error) {
  seer_workload_options options = {.universe = SEER_DEFAULT_UNIVERSE};
  SEER_TRY(seer_parse_count(requests, &options.requests, error));
  SEER_TRY(seer_batch_init(batch, BATCH_ROWS, error));
  const int64_t start = seer_nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID);
  seer_source *source = NULL;
  SEER_TRY(seer_workload_open(spec, &options, &source, error));
  seer_status status = SEER_OK;
  uint64_t generated = 0;
  do {
    status = seer_source_read(source, batch, error);
    generated += batch->count;
  } while (status == SEER_OK && batch->count > 0);
  seer_source_close(source);
  const int64_t elapsed = seer_nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID) - start;
  if (status == SEER_OK)
    printf("%f\n", 1e3 * (double)generated / (double)elapsed);
  return status;
}

int main(int argc, char **argv) {
  seer_error error = {"usage: bench_generators SPEC REQUESTS"};
  seer_batch batch = {0};
  const seer_status status =
      argc == 3 ? measure(argv[1], argv[2], &batch, &error) : SEER_BAD_ARGUMENT;
  seer_batch_free(&batch);
  return bench_finish(status, &error);
}
