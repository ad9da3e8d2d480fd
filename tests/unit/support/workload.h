/* Collecting a workload's requests. */
#ifndef TESTS_SUPPORT_WORKLOAD_H
#define TESTS_SUPPORT_WORKLOAD_H

#include "workload/open.h"

/* All the requests in one batch, for seer_batch_free. Only the arrays named in its `columns` hold
 * values. Fails the test, with the message, if the spec is refused. */
seer_batch workload_collect(const char *spec, uint64_t requests, uint64_t universe, uint64_t seed);

/* The keys of a source that has `requests` left, read `batch_rows` at a time, for free(). */
uint64_t *workload_drain_keys(seer_source *source, size_t requests, size_t batch_rows);

/* The same for a spec. */
uint64_t *workload_keys(const char *spec, const seer_workload_options *options, size_t batch_rows);

/* Fails the test unless the spec is refused with a message that holds `message`. */
void workload_assert_refused(const char *spec, uint64_t universe, const char *message);

#endif
