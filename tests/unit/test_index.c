#include "base/array.h"
#include "base/index.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static seer_slot add(seer_index *index, uint64_t key) {
  if (seer_index_is_full(index) && !seer_index_grow(index))
    abort();
  return seer_index_add(index, key);
}

static void agrees_with_a_plain_table(void **state) {
  (void)state;
  enum { KEYS = 200000 };
  static seer_slot slot_of[KEYS];
  seer_index index = {0};
  seer_random random = seer_random_seeded(1);
  uint32_t count = 0, most = 0;
  assert_true(seer_index_grow(&index));
  for (int step = 0; step < 3 * KEYS; step++) {
    const uint64_t n = seer_random_below(&random, KEYS);
    const uint64_t key = n % 2 ? UINT64_MAX - n / 2 : n << 20;
    assert_int_equal(seer_index_find(&index, key), slot_of[n]);
    if (slot_of[n] == SEER_NO_SLOT) {
      slot_of[n] = add(&index, key);
      count++;
      most = SEER_MAX(most, count);
      assert_in_range(slot_of[n], 1, most);
      assert_true(slot_of[n] < index.slot_limit);
    } else {
      assert_int_equal(seer_index_key(&index, slot_of[n]), key);
      seer_index_remove(&index, slot_of[n]);
      slot_of[n] = SEER_NO_SLOT;
      count--;
    }
    assert_int_equal(index.count, count);
  }
  seer_index_free(&index);
}

/* Random hashing at this load, 1 in 4, reads 1.125 entries to find a key. */
static void expect_short_chains(uint64_t stride) {
  enum { KEYS = 4000 };
  seer_index index = {0};
  uint64_t reads = 0;
  for (uint64_t n = 0; n < KEYS; n++)
    add(&index, n * stride);
  for (uint64_t n = 0; n < KEYS; n++) {
    const uint64_t key = n * stride;
    reads++;
    for (seer_slot slot = *seer_index_bucket(&index, key); seer_index_key(&index, slot) != key;
         slot = index.entries[slot].next)
      reads++;
  }
  seer_index_free(&index);
  assert_in_range(reads, KEYS, KEYS + KEYS / 3);
}

static void strided_keys_spread_out(void **state) {
  (void)state;
  for (int bit = 0; bit <= 52; bit++) {
    expect_short_chains(UINT64_C(1) << bit);
    expect_short_chains((UINT64_C(1) << bit) + 1);
  }
  for (uint64_t sectors = 1; sectors <= 64; sectors++)
    expect_short_chains(512 * sectors);
  for (uint64_t stride = 10; stride < UINT64_C(1) << 52; stride *= 10)
    expect_short_chains(stride);
  expect_short_chains(832040); /* a Fibonacci number: the worst for a golden-ratio multiplier */
}

static void the_steps_of_growth_stay_the_same(void **state) {
  (void)state;
  static const uint32_t limits[] = {64, 128, 256, 512, 1024, 1536, 2048, 3072, 4096, 6144, 8192};
  seer_index index = {0};
  for (size_t step = 0; step < SEER_COUNT_OF(limits); step++) {
    add(&index, index.count);
    assert_int_equal(index.slot_limit, limits[step]);
    while (!seer_index_is_full(&index))
      add(&index, index.count);
    assert_int_equal(index.count, limits[step] - 1);
  }
  seer_index_free(&index);
}

static void slot_limits_stop_short_of_wrapping(void **state) {
  (void)state;
  seer_index index = {0};
  while (seer_index_next_limit(&index) > index.slot_limit)
    index.slot_limit = seer_index_next_limit(&index);
  assert_in_range(index.slot_limit, UINT32_C(3) << 30, UINT32_MAX - 64);
  assert_false(seer_index_grow(&index));
}

static void an_array_keeps_its_contents_when_it_grows_or_cannot(void **state) {
  (void)state;
  uint64_t *array = seer_array_zeroed(2, sizeof *array);
  if (!array)
    abort();
  array[1] = 7;
  assert_false(SEER_RESIZE(array, SIZE_MAX / 4));
  assert_true(SEER_RESIZE(array, 4 << 20));
  assert_int_equal(array[0], 0);
  assert_int_equal(array[1], 7);
  free(array);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(agrees_with_a_plain_table),
      cmocka_unit_test(strided_keys_spread_out),
      cmocka_unit_test(the_steps_of_growth_stay_the_same),
      cmocka_unit_test(slot_limits_stop_short_of_wrapping),
      cmocka_unit_test(an_array_keeps_its_contents_when_it_grows_or_cannot),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
