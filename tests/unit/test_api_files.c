/* Several files as one trace, through the public calls. */
#include <cacheseer/replay.h>
#include <cacheseer/trace.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

typedef struct fixture {
  char folder[32];
  char first[48], second[48];
} fixture;

static void write_file(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  assert_non_null(file);
  fputs(text, file);
  assert_int_equal(fclose(file), 0);
}

static int set_up(void **state) {
  static fixture files;
  files = (fixture){.folder = "/tmp/cacheseer-files-XXXXXX"};
  assert_non_null(mkdtemp(files.folder));
  snprintf(files.first, sizeof files.first, "%s/a.csv", files.folder);
  snprintf(files.second, sizeof files.second, "%s/b.csv", files.folder);
  write_file(files.first, "time,key\n2,2\n4,4\n");
  write_file(files.second, "time,key\n1,1\n3,3\n");
  *state = &files;
  return 0;
}

static int tear_down(void **state) {
  const fixture *files = *state;
  return unlink(files->first) | unlink(files->second) | rmdir(files->folder);
}

/* Closes the trace, and gives its keys as the digits of a number. */
static uint64_t digits_of(seer_trace *trace) {
  uint64_t digits = 0;
  seer_request request = {.struct_size = sizeof request};
  for (bool found = true; found;) {
    assert_int_equal(seer_trace_read(trace, &request, &found, NULL), SEER_OK);
    digits = found ? 10 * digits + request.key : digits;
  }
  seer_trace_close(trace);
  return digits;
}

static void files_and_folders_are_merged_and_no_argument_is_kept(void **state) {
  fixture given = *(fixture *)*state;
  char columns[] = "key=key";
  const seer_trace_options options = {.struct_size = sizeof options, .columns = columns};
  seer_trace *traces[2] = {NULL};
  assert_int_equal(seer_trace_from_file(given.folder, NULL, &traces[0], NULL), SEER_OK);
  const char *paths[] = {given.first, given.second};
  assert_int_equal(seer_trace_from_files(paths, 2, &options, &traces[1], NULL), SEER_OK);
  given.folder[0] = given.first[0] = given.second[0] = columns[0] = '?';
  assert_int_equal(digits_of(traces[0]), 1234);
  assert_int_equal(digits_of(traces[1]), 1234);
}

static void the_first_release_of_the_options_still_works(void **state) {
  const seer_trace_options options = {.struct_size = offsetof(seer_trace_options, log_format),
                                      .limit = 3,
                                      .log_format = "past the end, and so not read"};
  seer_trace *trace = NULL;
  assert_int_equal(seer_trace_from_file(((fixture *)*state)->folder, &options, &trace, NULL),
                   SEER_OK);
  assert_int_equal(digits_of(trace), 123);
}

static void missing_paths_are_refused(void **state) {
  const char *paths[] = {((fixture *)*state)->first, NULL};
  seer_trace *trace = NULL;
  assert_int_equal(seer_trace_from_files(paths, 2, NULL, &trace, NULL), SEER_BAD_ARGUMENT);
  assert_int_equal(seer_trace_from_files(paths, 0, NULL, &trace, NULL), SEER_BAD_ARGUMENT);
  assert_int_equal(seer_trace_from_files(NULL, 1, NULL, &trace, NULL), SEER_BAD_ARGUMENT);
  assert_null(trace);
}

static void a_rotation_during_the_run_is_an_error(void **state) {
  const fixture *files = *state;
  seer_trace *trace = NULL;
  assert_int_equal(seer_trace_from_file(files->folder, NULL, &trace, NULL), SEER_OK);
  assert_int_equal(rename(files->first, files->second), 0);
  write_file(files->first, "time,key\n5,5\n");
  seer_request request = {.struct_size = sizeof request};
  bool found = false;
  seer_error error;
  assert_int_equal(seer_trace_read(trace, &request, &found, &error), SEER_BAD_DATA);
  assert_non_null(strstr(error.message, "b.csv: the file changed"));
  seer_trace_close(trace);
}

static seer_replay_result replay_prompts(const char *path, uint64_t flags, const char *capacity) {
  const seer_trace_options reading = {.struct_size = sizeof reading,
                                      .flags = flags,
                                      .block_tokens = 4,
                                      .bytes_per_token = flags ? 0 : 256};
  const seer_compare_options options = {
      .struct_size = sizeof options, .policies = "lru", .capacities = capacity};
  seer_trace *trace = NULL;
  seer_results *results = NULL;
  seer_replay_result result = {.struct_size = sizeof result};
  assert_int_equal(seer_trace_from_file(path, &reading, &trace, NULL), SEER_OK);
  assert_int_equal(seer_trace_replay(trace, &options, &results, NULL), SEER_OK);
  assert_int_equal(seer_results_get(results, 0, &result, NULL), SEER_OK);
  seer_results_free(results);
  seer_trace_close(trace);
  return result;
}

/* The second prompt pushes out block 3 under the prefix rule, and block 1 without it. */
static void prompts_replay_under_the_prefix_rule(void **state) {
  const char *path = ((fixture *)*state)->first;
  write_file(path, "{\"hash_ids\":[1,2,3]}\n{\"hash_ids\":[4]}\n{\"hash_ids\":[1,2,3]}\n");
  const seer_replay_result result = replay_prompts(path, 0, "3KB");
  assert_int_equal(result.capacity_tokens, 12);
  assert_int_equal(result.hits, 2);
  assert_float_equal(result.token_hit_ratio, 2.0 / 7, 1e-6);
  assert_float_equal(result.token_hit_ceiling, 3.0 / 7, 1e-6);
  assert_float_equal(result.compute_saved, 2.0 / 7, 1e-3);
  assert_int_equal(replay_prompts(path, SEER_TRACE_INDEPENDENT_BLOCKS, "3").hits, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(files_and_folders_are_merged_and_no_argument_is_kept),
      TEST(the_first_release_of_the_options_still_works),
      TEST(prompts_replay_under_the_prefix_rule),
      TEST(missing_paths_are_refused),
      TEST(a_rotation_during_the_run_is_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
