/* The public interface to traces, workloads and replay, used as a program would use it. */
#include <cacheseer/replay.h>
#include <cacheseer/version.h>
#include <cacheseer/workload.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

static seer_trace *open_text(const char *text, const seer_trace_options *options) {
  char path[] = "/tmp/cacheseer-api-XXXXXX";
  const int file = mkstemp(path);
  assert_true(file >= 0);
  assert_int_equal(write(file, text, strlen(text)), strlen(text));
  close(file);
  seer_trace *trace = NULL;
  seer_error error;
  const seer_status status = seer_trace_from_file(path, options, &trace, &error);
  unlink(path);
  if (status != SEER_OK)
    fail_msg("%s", error.message);
  return trace;
}

static seer_request next(seer_trace *trace) {
  seer_request request = {.struct_size = sizeof request};
  bool found = false;
  assert_int_equal(seer_trace_read(trace, &request, &found, NULL), SEER_OK);
  assert_true(found);
  return request;
}

static size_t count_and_close(seer_trace *trace) {
  seer_request request = {.struct_size = sizeof request};
  size_t count = 0;
  for (bool found = true; found; count += found)
    assert_int_equal(seer_trace_read(trace, &request, &found, NULL), SEER_OK);
  seer_trace_close(trace);
  return count;
}

static seer_replay_result result_at(const seer_results *results, size_t index) {
  seer_replay_result result = {.struct_size = sizeof result};
  assert_int_equal(seer_results_get(results, index, &result, NULL), SEER_OK);
  return result;
}

static void version_matches_the_headers(void **state) {
  (void)state;
  char text[32];
  (void)snprintf(text, sizeof text, "%d.%d.%d", SEER_VERSION_MAJOR, SEER_VERSION_MINOR,
                 SEER_VERSION_PATCH);
  assert_string_equal(seer_version(), text);
}

static const char table[] = "time,key,size,op,ttl,cost\n"
                            "1,7,100,get,0,2.5\n2,8,200,set,60,1\n3,7,100,delete,0,1\n";

static void reads_every_field(void **state) {
  (void)state;
  seer_trace *trace = open_text(table, NULL);
  const seer_request first = next(trace);
  assert_int_equal(first.key, 7);
  assert_int_equal(first.size, 100);
  assert_int_equal(first.time_ns, 1000000000);
  assert_int_equal(first.kind, SEER_REQUEST_READ);
  assert_true(first.cost == 2.5);
  const seer_request second = next(trace);
  assert_int_equal(second.kind, SEER_REQUEST_WRITE);
  assert_int_equal(second.ttl_seconds, 60);
  assert_int_equal(next(trace).kind, SEER_REQUEST_DELETE);
  assert_int_equal(count_and_close(trace), 0);
}

static void options_filter_the_requests(void **state) {
  (void)state;
  const seer_trace_options options = {.struct_size = sizeof options,
                                      .limit = 2,
                                      .flags = SEER_TRACE_IGNORE_SIZE | SEER_TRACE_IGNORE_OP};
  seer_trace *trace = open_text(table, &options);
  assert_int_equal(next(trace).size, 1);
  assert_int_equal(next(trace).kind, SEER_REQUEST_READ);
  assert_int_equal(count_and_close(trace), 0);
}

static void a_bad_row_is_final_unless_skipped(void **state) {
  (void)state;
  const char text[] = "key,size\n1,10\n2,many\n3,10\n";
  seer_trace_options options = {.struct_size = sizeof options, .format = "csv"};
  seer_trace *trace = open_text(text, &options);
  seer_request request = {.struct_size = sizeof request};
  bool found = true;
  while (found && seer_trace_read(trace, &request, &found, NULL) == SEER_OK)
    continue;
  seer_error error;
  assert_int_equal(seer_trace_read(trace, &request, &found, &error), SEER_BAD_DATA);
  assert_non_null(strstr(error.message, "many"));
  seer_trace_close(trace);

  options.flags = SEER_TRACE_SKIP_BAD_ROWS;
  trace = open_text(text, &options);
  assert_int_equal(next(trace).key, 1);
  assert_int_equal(next(trace).key, 3);
  assert_int_equal(seer_trace_bad_rows(trace), 1);
  seer_trace_close(trace);
}

static void options_may_be_older_or_newer(void **state) {
  (void)state;
  seer_trace *trace = NULL;
  /* The universe lies beyond the older struct's end, and would be refused if it were read. */
  const seer_generate_options older = {offsetof(seer_generate_options, universe), 5, UINT64_MAX, 0};
  assert_int_equal(seer_trace_from_workload("uniform", &older, &trace, NULL), SEER_OK);
  assert_int_equal(count_and_close(trace), 5);

  struct {
    seer_generate_options known;
    uint64_t added;
  } newer = {{.struct_size = sizeof newer, .requests = 9000}, 0};
  assert_int_equal(seer_trace_from_workload("uniform", &newer.known, &trace, NULL), SEER_OK);
  assert_int_equal(count_and_close(trace), 9000);
  newer.added = 1;
  assert_int_equal(seer_trace_from_workload("uniform", &newer.known, &trace, NULL),
                   SEER_BAD_ARGUMENT);
  assert_null(trace);
  const seer_generate_options unset = {.requests = 5};
  assert_int_equal(seer_trace_from_workload("uniform", &unset, &trace, NULL), SEER_BAD_ARGUMENT);
}

static void outputs_may_be_older_or_newer(void **state) {
  (void)state;
  seer_trace *trace = open_text(table, NULL);
  bool found = false;
  seer_request older = {.struct_size = offsetof(seer_request, size), .size = 42};
  assert_int_equal(seer_trace_read(trace, &older, &found, NULL), SEER_OK);
  assert_int_equal(older.struct_size, offsetof(seer_request, size));
  assert_int_equal(older.key, 7);
  assert_int_equal(older.size, 42);
  struct {
    seer_request known;
    uint64_t added;
  } newer = {{.struct_size = sizeof newer}, 42};
  assert_int_equal(seer_trace_read(trace, &newer.known, &found, NULL), SEER_OK);
  assert_int_equal(newer.known.size, 200);
  assert_int_equal(newer.added, 0);
  seer_trace_close(trace);
}

static void replays_a_case_worked_by_hand(void **state) {
  (void)state;
  /* With room for two, key 3 pushes out 2 under LRU, but 1 under FIFO. */
  seer_trace *trace = open_text("key\n1\n2\n1\n3\n1\n", NULL);
  const seer_compare_options options = {
      .struct_size = sizeof options, .policies = "lru,fifo", .capacities = "2,100%", .warmup = "1"};
  seer_results *results = NULL;
  seer_results *again = NULL;
  assert_int_equal(seer_trace_replay(trace, &options, &results, NULL), SEER_OK);
  assert_int_equal(seer_trace_replay(trace, &options, &again, NULL), SEER_BAD_ARGUMENT);
  seer_trace_close(trace);
  const uint64_t hits[] = {2, 1, 2, 2};
  assert_int_equal(seer_results_count(results), 4);
  for (size_t i = 0; i < 4; i++) {
    const seer_replay_result result = result_at(results, i);
    assert_string_equal(result.policy, i % 2 ? "fifo" : "lru");
    assert_int_equal(result.capacity, i < 2 ? 2 : 3);
    assert_int_equal(result.hits, hits[i]);
    assert_true(result.miss_ratio == (double)(4 - hits[i]) / 4);
    assert_true(result.miss_cost == (double)(4 - hits[i]));
  }
  seer_replay_result past = {.struct_size = sizeof past};
  assert_int_equal(seer_results_get(results, 4, &past, NULL), SEER_BAD_ARGUMENT);
  seer_results_free(results);
}

/* LRU by a search for the oldest stamp. A context overrides its choice of victim. */
typedef struct stamps {
  uint64_t *by_slot; /* 0 if empty */
  uint64_t now;
  uint32_t slots;
  const uint32_t *fixed_victim;
} stamps;

static void *create(void *context, uint64_t capacity, uint64_t seed) {
  (void)capacity, (void)seed;
  stamps *self = calloc(1, sizeof *self);
  if (self)
    self->fixed_victim = context;
  return self;
}

static void destroy(void *state) {
  free(((stamps *)state)->by_slot);
  free(state);
}

static bool reserve(void *state, uint32_t slot_limit) {
  stamps *self = state;
  uint64_t *grown = realloc(self->by_slot, slot_limit * sizeof *grown);
  if (!grown)
    return false;
  for (self->by_slot = grown; self->slots < slot_limit; self->slots++)
    grown[self->slots] = 0;
  return true;
}

static void stamp(void *state, uint32_t slot, const seer_custom_access *access) {
  (void)access;
  ((stamps *)state)->by_slot[slot] = ++((stamps *)state)->now;
}

static void forget(void *state, uint32_t slot) {
  ((stamps *)state)->by_slot[slot] = 0;
}

static uint32_t evict(void *state) {
  const stamps *self = state;
  if (self->fixed_victim)
    return *self->fixed_victim;
  uint32_t oldest = 0;
  for (uint32_t slot = 0; slot < self->slots; slot++)
    if (self->by_slot[slot] - 1 < self->by_slot[oldest] - 1) /* empty wraps to the largest */
      oldest = slot;
  forget(state, oldest);
  return oldest;
}

static const seer_custom_policy naive_lru = {.struct_size = sizeof naive_lru,
                                             .name = "naive",
                                             .create = create,
                                             .destroy = destroy,
                                             .reserve = reserve,
                                             .insert = stamp,
                                             .evict = evict,
                                             .remove = forget,
                                             .hit = stamp};

/* Reads, writes and deletes, with TTLs and with sizes that change. */
static seer_status replay_beside_lru(const seer_custom_policy *policy, seer_results **results,
                                     seer_error *error) {
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  assert_non_null(out);
  fputs("time,key,size,op,ttl\n", out);
  const char *const ops[] = {"get", "get", "get", "get", "get", "set", "delete"};
  for (uint32_t i = 0, draw = 1; i < 5000; i++, draw = draw * 1664525 + 1013904223)
    fprintf(out, "%u,%u,%u,%s,%u\n", i, (draw >> 16) % 300, 1 + i % 3, ops[i % 7], i % 5 * 50);
  assert_int_equal(fclose(out), 0);
  seer_trace *trace = open_text(text, NULL);
  free(text);
  const seer_compare_options options = {.struct_size = sizeof options,
                                        .policies = "lru",
                                        .capacities = "20,100",
                                        .threads = 2,
                                        .custom_policies = &policy,
                                        .custom_policy_count = 1};
  const seer_status status = seer_trace_replay(trace, &options, results, error);
  seer_trace_close(trace);
  return status;
}

static void a_custom_lru_equals_ours(void **state) {
  (void)state;
  seer_results *results = NULL;
  assert_int_equal(replay_beside_lru(&naive_lru, &results, NULL), SEER_OK);
  for (size_t i = 0; i < 4; i += 2) {
    assert_string_equal(result_at(results, i + 1).policy, "naive");
    assert_true(result_at(results, i).hits > 0);
    assert_int_equal(result_at(results, i + 1).hits, result_at(results, i).hits);
  }
  seer_results_free(results);
}

static void assert_refused(const seer_custom_policy *policy, const char *message) {
  seer_results *results = NULL;
  seer_error error;
  assert_int_equal(replay_beside_lru(policy, &results, &error), SEER_BAD_ARGUMENT);
  assert_null(results);
  assert_non_null(strstr(error.message, message));
}

static void a_victim_must_be_resident(void **state) {
  (void)state;
  uint32_t victims[] = {0, 1, 200, UINT32_MAX}; /* slot 1 holds an object at first */
  seer_custom_policy policy = naive_lru;
  for (size_t i = 0; i < 4; i++) {
    policy.context = &victims[i];
    assert_refused(&policy, "which holds no object");
  }
}

static void an_incomplete_policy_is_refused(void **state) {
  (void)state;
  seer_custom_policy policy = naive_lru;
  policy.name = "lru";
  assert_refused(&policy, "two policies are named 'lru'");
  policy.evict = NULL;
  assert_refused(&policy, "needs create");
  policy.name = NULL;
  assert_refused(&policy, "needs a name");
  assert_refused(NULL, "is NULL");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(version_matches_the_headers),
      cmocka_unit_test(reads_every_field),
      cmocka_unit_test(options_filter_the_requests),
      cmocka_unit_test(a_bad_row_is_final_unless_skipped),
      cmocka_unit_test(options_may_be_older_or_newer),
      cmocka_unit_test(outputs_may_be_older_or_newer),
      cmocka_unit_test(replays_a_case_worked_by_hand),
      cmocka_unit_test(a_custom_lru_equals_ours),
      cmocka_unit_test(a_victim_must_be_resident),
      cmocka_unit_test(an_incomplete_policy_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
