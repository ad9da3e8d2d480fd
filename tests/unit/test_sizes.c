/* Filling in the sizes that rows lack, against a model that searches the whole trace. */
#include "base/random.h"
#include "trace/filter.h"
#include "trace/recent_keys.h"
#include "trace/sizes.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* The least ring holds 8,192 rows, of which 2,049 are room to read into. */
enum { ROWS = 30000, SMALL_WINDOW = 8192 - 2049, SMALL_MEMORY = 8 << 20 };

typedef struct recording {
  seer_source source;
  seer_reading reading;
  size_t count, next;
  uint64_t id[ROWS], size[ROWS];
  uint8_t op[ROWS];
} recording;

static recording the;
static uint64_t filled[ROWS];

static seer_status read_recording(seer_source *source, seer_batch *batch, seer_error *error) {
  (void)source;
  (void)error;
  /* A source may stop short of a full batch. */
  for (; batch->count < SEER_MIN(batch->capacity, 1500) && the.next < the.count; the.next++) {
    batch->id[batch->count] = the.id[the.next];
    batch->size[batch->count] = the.size[the.next];
    batch->op[batch->count++] = the.op[the.next];
  }
  return SEER_OK;
}

static seer_status rewind_recording(seer_source *source, seer_error *error) {
  (void)source;
  (void)error;
  the.next = 0;
  return SEER_OK;
}

static void close_recording(seer_source *source) {
  (void)source;
}

static void begin(uint32_t columns, bool has_unknown_sizes) {
  static const seer_source_ops ops = {read_recording, rewind_recording, NULL, close_recording};
  memset(&the, 0, sizeof the);
  the.source = (seer_source){.ops = &ops,
                             .columns = SEER_COLUMN_SIZE | columns,
                             .has_unknown_sizes = has_unknown_sizes,
                             .reading = &the.reading};
}

static void add(uint64_t id, uint8_t op, uint64_t size) {
  the.id[the.count] = id;
  the.op[the.count] = op;
  the.size[the.count++] = size;
}

static seer_source *open_with(seer_filter_options options) {
  seer_source *source = &the.source;
  the.next = 0;
  assert_int_equal(seer_source_filter(&source, &options, NULL), SEER_OK);
  return source;
}

/* Reads a pass into `filled`, rewinds, and returns the number of rows. */
static size_t read_pass(seer_source *source, size_t batch_rows) {
  seer_batch batch;
  size_t count = 0;
  assert_int_equal(seer_batch_init(&batch, batch_rows, NULL), SEER_OK);
  do {
    assert_int_equal(seer_source_read(source, &batch, NULL), SEER_OK);
    assert_memory_equal(batch.id, the.id + count, batch.count * sizeof *batch.id);
    memcpy(filled + count, batch.size, batch.count * sizeof *batch.size);
    count += batch.count;
  } while (batch.count > 0);
  seer_batch_free(&batch);
  assert_int_equal(source->ops->rewind(source, NULL), SEER_OK);
  return count;
}

static void a_read_takes_the_latest_size_or_the_next_or_the_median(void **state) {
  (void)state;
  static const uint64_t ids[] = {1, 1, 1, 1, 1, 2, 3, 9, 9};
  static const uint64_t given[] = {0, 10, 0, 11, 0, 20, 700, 0, 0};
  static const uint64_t wanted[] = {10, 10, 10, 11, 11, 20, 700, 20, 20};
  begin(0, true);
  for (size_t row = 0; row < SEER_COUNT_OF(ids); row++)
    add(ids[row], SEER_OP_DELETE, given[row]); /* there is no op column, so this is not seen */
  seer_source *source = open_with((seer_filter_options){0});
  for (int pass = 0; pass < 2; pass++) {
    assert_int_equal(read_pass(source, 4), the.count);
    assert_memory_equal(filled, wanted, sizeof wanted);
  }
  assert_string_equal(the.reading.caution.message,
                      "no row gives the size of 2 reads, so the median of 20 B is used; "
                      "--ignore-size counts objects instead");
  seer_source_close(source);
}

static void a_trace_with_no_size_within_the_limit_counts_objects(void **state) {
  (void)state;
  begin(SEER_COLUMN_OP, true);
  for (size_t row = 0; row < ROWS; row++)
    add(row % 7, row % 3 ? SEER_OP_GET : SEER_OP_GET_MISS, row < 20000 ? 0 : 5);
  const seer_filter_options options[] = {{.limit = 100}, {.memory = SMALL_MEMORY}};
  for (size_t i = 0; i < SEER_COUNT_OF(options); i++) {
    seer_source *source = open_with(options[i]);
    assert_int_equal(source->columns, SEER_COLUMN_OP);
    assert_int_equal(read_pass(source, 64), i == 0 ? 100 : ROWS);
    assert_int_equal(read_pass(source, 9), i == 0 ? 100 : ROWS);
    seer_source_close(source);
  }
  assert_non_null(strstr(the.reading.caution.message, "no row gives a size"));
  assert_non_null(strstr(the.reading.caution.message, "none of the first 6,143 requests"));
}

static void a_logged_miss_looks_exactly_as_far_as_its_window(void **state) {
  (void)state;
  begin(SEER_COLUMN_OP, false);
  add(1, SEER_OP_GET_MISS, 0);
  add(2, SEER_OP_GET_MISS, 0);
  add(3, SEER_OP_GET, 0);
  while (the.count <= SEER_REFILL_WINDOW)
    add(2, SEER_OP_APPEND, 4);
  add(2, SEER_OP_SET, 22);
  add(1, SEER_OP_SET, 11);
  add(3, SEER_OP_SET, 33);
  seer_source *source = open_with((seer_filter_options){.ignore_op = true});
  assert_int_equal(source->columns, SEER_COLUMN_SIZE);
  assert_int_equal(read_pass(source, 100), the.count);
  assert_memory_equal(filled, ((uint64_t[]){0, 22, 0}), 3 * sizeof(uint64_t));
  seer_source_close(source);
}

static bool gives_size(size_t row, uint64_t id) {
  return the.id[row] == id && the.size[row] > 0 &&
         (the.op[row] == SEER_OP_GET || the.op[row] == SEER_OP_SET);
}

/* UINT64_MAX stands for a guess. */
static uint64_t model_size(size_t row) {
  const bool is_miss = the.op[row] == SEER_OP_GET_MISS;
  if (the.size[row] > 0 ||
      !(is_miss || (the.op[row] == SEER_OP_GET && the.source.has_unknown_sizes)))
    return the.size[row];
  for (size_t earlier = row; !is_miss && earlier-- > 0;)
    if (gives_size(earlier, the.id[row]))
      return the.size[earlier];
  const size_t last = row + (is_miss ? SEER_REFILL_WINDOW : SMALL_WINDOW);
  for (size_t later = row; later <= last && later < the.count; later++)
    if (gives_size(later, the.id[row]))
      return the.size[later];
  return is_miss ? 0 : UINT64_MAX;
}

static void draw_trace(bool has_unknown_sizes) {
  static const uint8_t ops[] = {SEER_OP_GET, SEER_OP_GET,    SEER_OP_GET_MISS,
                                SEER_OP_SET, SEER_OP_DELETE, SEER_OP_APPEND};
  seer_random random = seer_random_seeded(1);
  begin(SEER_COLUMN_OP, has_unknown_sizes);
  for (size_t row = 0; row < ROWS; row++) {
    uint8_t op = ops[seer_random_below(&random, SEER_COUNT_OF(ops))];
    if (op == SEER_OP_GET_MISS && row / 9000 == 1) /* so that the ring runs empty in between */
      op = SEER_OP_GET;
    const bool has_size = op != SEER_OP_GET_MISS && seer_random_below(&random, 2);
    add(seer_random_below(&random, 1 + seer_random_below(&random, 3000)), op,
        has_size ? row + 1 : 0);
  }
}

static void compare_with_model(bool has_unknown_sizes) {
  static const size_t batches[] = {1, 77, 4096, ROWS};
  static uint64_t wanted[ROWS];
  draw_trace(has_unknown_sizes);
  for (size_t row = 0; row < ROWS; row++)
    wanted[row] = model_size(row);
  seer_source *source = open_with((seer_filter_options){.memory = SMALL_MEMORY});
  uint64_t guess = 0;
  for (size_t i = 0; i < SEER_COUNT_OF(batches); i++) {
    assert_int_equal(read_pass(source, batches[i]), ROWS);
    for (size_t row = 0; row < ROWS; row++) {
      guess = guess == 0 && wanted[row] == UINT64_MAX ? filled[row] : guess;
      assert_int_equal(filled[row], wanted[row] == UINT64_MAX ? guess : wanted[row]);
    }
  }
  assert_int_equal(guess > 0, has_unknown_sizes);
  seer_source_close(source);
}

static void every_size_of_batch_gives_the_models_sizes(void **state) {
  (void)state;
  compare_with_model(false);
  compare_with_model(true);
}

static void a_full_table_forgets_idle_keys_and_keeps_busy_ones(void **state) {
  (void)state;
  begin(0, true);
  add(0, SEER_OP_GET, 999);
  add(1, SEER_OP_GET, 888);
  while (the.count < ROWS - 1)
    add(the.count % 10 ? the.count : 0, SEER_OP_GET, the.count % 10 ? 5 : 0);
  add(1, SEER_OP_GET, 0);
  seer_source *source = open_with((seer_filter_options){.memory = 4 << 20});
  read_pass(source, 1000);
  for (size_t row = 0; row < ROWS - 1; row += 10)
    assert_int_equal(filled[row], 999);
  assert_int_equal(filled[ROWS - 1], 5);
  seer_source_close(source);
}

static void a_full_table_finds_every_key_that_it_counts(void **state) {
  (void)state;
  seer_recent_keys table;
  assert_int_equal(seer_recent_keys_init(&table, sizeof(uint64_t), 10000, NULL), SEER_OK);
  for (uint64_t key = 0; key < 2000; key++) {
    assert_int_equal(seer_recent_keys_put(&table, key, &(uint64_t){~key}, NULL), SEER_OK);
    size_t found = 0;
    for (uint64_t earlier = 0; earlier <= key; earlier++) {
      const uint64_t *value = seer_recent_keys_find(&table, earlier);
      found += value && *value == ~earlier;
    }
    assert_int_equal(found, table.count);
  }
  assert_in_range(table.count, 100, 200);
  seer_recent_keys_free(&table);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_read_takes_the_latest_size_or_the_next_or_the_median),
      cmocka_unit_test(a_trace_with_no_size_within_the_limit_counts_objects),
      cmocka_unit_test(a_logged_miss_looks_exactly_as_far_as_its_window),
      cmocka_unit_test(every_size_of_batch_gives_the_models_sizes),
      cmocka_unit_test(a_full_table_forgets_idle_keys_and_keeps_busy_ones),
      cmocka_unit_test(a_full_table_finds_every_key_that_it_counts),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
