/* Rows that stand for many requests, bad rows, and the seekable copy. */
#include "base/random.h"
#include "trace/emit.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

typedef struct bench {
  seer_input input;
  seer_open_options options;
  seer_reading reading;
  seer_reader reader;
  seer_batch batch;
  seer_error error;
} bench;

static bench the;

static int set_up(void **state) {
  (void)state;
  the = (bench){.input.origin = "a",
                .reader = {.input = &the.input,
                           .lines.number = 7,
                           .options = &the.options,
                           .reading = &the.reading}};
  return (int)seer_batch_init(&the.batch, 3, NULL);
}

static int tear_down(void **state) {
  (void)state;
  seer_batch_free(&the.batch);
  seer_scratch_free(&the.reader.copy);
  return 0;
}

static seer_status emit_io(uint64_t volume, uint64_t offset, uint64_t size, uint64_t repeats) {
  the.batch.count = 0;
  return seer_emit_io(&the.reader, &the.batch, &(seer_row){.id = volume, .size = size, .time = 5},
                      offset, repeats, &the.error);
}

static void blocks_are_those_that_some_byte_touches(void **state) {
  (void)state;
  seer_random random = seer_random_seeded(1);
  for (int round = 0; round < 2000; round++) {
    const uint64_t block = the.options.block_size = 1 + seer_random_next(&random) % 9;
    const uint64_t offset = seer_random_next(&random) % 50;
    const uint64_t size = seer_random_next(&random) % 30;
    const uint64_t repeats = seer_random_next(&random) % 3;
    assert_int_equal(emit_io(0, offset, size, repeats), SEER_OK);
    size_t row = 0;
    for (uint64_t i = 0; i < repeats * size; i++) {
      const uint64_t byte = offset + i % size;
      if (byte != offset && byte % block != 0)
        continue;
      if (row == the.batch.capacity) {
        row = the.batch.count = 0;
        seer_emit_waiting(&the.reader.run, &the.batch);
      }
      assert_true(row < the.batch.count && the.batch.size[row] == block &&
                  the.batch.time[row] == 5);
      assert_int_equal(the.batch.id[row++], byte / block);
    }
    assert_true(row == the.batch.count && the.reader.run.left == 0);
  }
}

static void volumes_keep_their_objects_apart(void **state) {
  (void)state;
  enum { SIDE = 20, COUNT = SIDE * SIDE };
  uint64_t ids[COUNT];
  for (size_t i = 0; i < COUNT; i++) {
    assert_int_equal(emit_io(i / SIDE, i % SIDE, 100, 1), SEER_OK);
    assert_true(the.batch.count == 1 && the.batch.size[0] == 100);
    ids[i] = the.batch.id[0];
    for (size_t j = 0; j < i; j++)
      assert_int_not_equal(ids[i], ids[j]);
  }
}

static void one_row_cannot_ask_for_too_much(void **state) {
  (void)state;
  assert_int_equal(emit_io(0, 0, 1, 1 << 24), SEER_OK);
  assert_int_equal(emit_io(0, 0, 1, (1 << 24) + 1), SEER_BAD_DATA);
  assert_string_equal(the.error.message,
                      "a: line 7: one row may stand for at most 16777216 requests");
  assert_int_equal(emit_io(0, UINT64_MAX, 2, 1), SEER_BAD_DATA);
  the.options.block_size = 1;
  assert_int_equal(emit_io(0, 0, UINT64_C(1) << 32, UINT64_C(1) << 32), SEER_BAD_DATA);
  the.options.skip_bad_rows = true;
  assert_int_equal(emit_io(0, 0, UINT64_C(1) << 60, 1), SEER_OK);
  assert_true(the.batch.count == 0 && the.reading.bad_rows == 1);
}

static void the_seekable_file_starts_where_the_trace_does(void **state) {
  (void)state;
  for (off_t start = 0; start <= 2; start += 2) {
    FILE *file = tmpfile();
    assert_true(file && fputs("abcdef", file) >= 0 && fflush(file) == 0);
    assert_int_equal(lseek(fileno(file), start, SEEK_SET), start);
    assert_int_equal(seer_input_open(fileno(file), "a", &the.reader.input, NULL), SEER_OK);
    assert_int_equal(seer_input_fill(the.reader.input, 1, NULL), SEER_OK);
    int descriptor = -1;
    assert_int_equal(seer_reader_seekable(&the.reader, &descriptor, NULL), SEER_OK);
    char bytes[8] = "";
    assert_int_equal(pread(descriptor, bytes, 7, 0), 6 - start);
    assert_string_equal(bytes, &"abcdef"[start]);
    assert_int_equal(descriptor == fileno(file), start == 0);
    seer_input_close(the.reader.input);
    assert_int_equal(fclose(file), 0);
  }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(blocks_are_those_that_some_byte_touches),
      TEST(volumes_keep_their_objects_apart),
      TEST(one_row_cannot_ask_for_too_much),
      TEST(the_seekable_file_starts_where_the_trace_does),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
