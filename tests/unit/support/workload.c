#include "support/workload.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

seer_batch workload_collect(const char *spec, uint64_t requests, uint64_t universe, uint64_t seed) {
  const seer_workload_options options = {.requests = requests, .universe = universe, .seed = seed};
  seer_source *source = NULL;
  seer_batch batch = {0};
  seer_error error;
  if (seer_workload_open(spec, &options, &source, &error) != SEER_OK ||
      seer_batch_init(&batch, requests, &error) != SEER_OK ||
      seer_source_read(source, &batch, &error) != SEER_OK)
    fail_msg("%s: %s", spec, error.message);
  assert_int_equal(batch.count, requests);
  seer_source_close(source);
  return batch;
}

uint64_t *workload_drain_keys(seer_source *source, size_t requests, size_t batch_rows) {
  seer_batch batch;
  assert_int_equal(seer_batch_init(&batch, batch_rows, NULL), SEER_OK);
  uint64_t *keys = calloc(requests, sizeof *keys);
  size_t count = 0;
  do {
    assert_int_equal(seer_source_read(source, &batch, NULL), SEER_OK);
    assert_true(count + batch.count <= requests);
    memcpy(keys + count, batch.id, batch.count * sizeof *keys);
    count += batch.count;
  } while (batch.count > 0);
  assert_int_equal(count, requests);
  seer_batch_free(&batch);
  return keys;
}

uint64_t *workload_keys(const char *spec, const seer_workload_options *options, size_t batch_rows) {
  seer_source *source = NULL;
  seer_error error;
  if (seer_workload_open(spec, options, &source, &error) != SEER_OK)
    fail_msg("%s: %s", spec, error.message);
  uint64_t *keys = workload_drain_keys(source, options->requests, batch_rows);
  seer_source_close(source);
  return keys;
}

void workload_assert_refused(const char *spec, uint64_t universe, const char *message) {
  const seer_workload_options options = {.requests = 1, .universe = universe};
  seer_source *source = NULL;
  seer_error error;
  if (seer_workload_open(spec, &options, &source, &error) == SEER_OK)
    fail_msg("%s was accepted", spec);
  if (!strstr(error.message, message))
    fail_msg("%s gave: %s", spec, error.message);
}
