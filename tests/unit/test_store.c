/* The replay rules, by hand. support/script.h explains the notation. */
#include "support/script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

static void a_miss_evicts_until_the_object_fits(void **state) {
  (void)state;
  expect_outcomes("lru", 10, "a:3 b:3 c:4 d:6 c:4 d:6 b:3", "mmmmHHm");
}

static void a_hit_keeps_the_stored_size(void **state) {
  (void)state;
  const seer_counts counts = expect_outcomes("lru", 10, "a:2 a:99 b:8 a:2 b:8", "mHmHH");
  assert_true(counts.hit_bytes == 109 && counts.miss_bytes == 10);
}

static void each_op_reads_writes_or_deletes(void **state) {
  (void)state;
  static const char expected[] = "HHHwwwwwwd..HwwH.";
  script *trace = script_parse("a a");
  for (int op = 0; op <= SEER_OP_COUNT; op++) {
    const int kind = op < SEER_OP_COUNT ? expected[op] : 'H';
    trace->op[1] = (uint8_t)(op < SEER_OP_COUNT ? op : SEER_OP_NONE);
    player cache = player_open("lru", 1);
    assert_int_equal(player_play(&cache, trace, 0, 2), kind == 'H');
    assert_int_equal(cache.store->counts.inserts, 1 + (kind == 'w'));
    assert_int_equal(cache.store->counts.deletes, kind == 'd');
    player_close(&cache);
  }
  free(trace);
}

static void a_write_inserts_or_replaces_with_its_size(void **state) {
  (void)state;
  assert_int_equal(expect_outcomes("lru", 10, "+a:5 +b:5 a +a:6 a b", "..H.Hm").inserts, 4);
  expect_outcomes("lru", 10, "+a:9 +a:2 b:8 a b", "..mHH");
}

static void a_write_of_the_same_size_is_a_use(void **state) {
  (void)state;
  expect_outcomes("lru", 2, "a b +a c a b", "mm.mHm");
  expect_outcomes("fifo", 2, "a b +a c b a", "mm.mHm");
}

static void a_delete_frees_space_whatever_its_size(void **state) {
  (void)state;
  assert_int_equal(expect_outcomes("lru", 2, "a b -b:0 -z c a b", "mm..mHm").deletes, 2);
}

static void an_oversize_object_evicts_nothing_but_its_old_self(void **state) {
  (void)state;
  const seer_counts counts = expect_outcomes("lru", 4, "a b c:5 c:5 +b:5 a b", "mmmm.Hm");
  assert_int_equal(counts.insert_failures, 3);
  assert_int_equal(counts.inserts, 3);
  expect_outcomes("lru", 4, "a:4 a:4", "mH");
}

static void size_zero_is_skipped_and_counted(void **state) {
  (void)state;
  assert_int_equal(expect_outcomes("lru", 2, "a b a:0 +a:0 c:0 c b a", "mm...mHm").skipped, 3);
}

static void an_object_expires_at_its_deadline_and_frees_its_space(void **state) {
  (void)state;
  assert_int_equal(expect_outcomes("lru", 2, "+a~10 a@9 a@10 a@99", ".HmH").expired, 1);
  expect_outcomes("lru", 2, "a b~5 c@5 a", "mmmH");
}

static void a_write_replaces_the_ttl_and_a_hit_does_not(void **state) {
  (void)state;
  expect_outcomes("lru", 2, "+a~5 +a~5@4 a@8 a@9", "..Hm");
  expect_outcomes("lru", 2, "+a~5 +a@4 a@999", "..H");
  expect_outcomes("lru", 2, "a~5 a~99@4 a@5", "mHm");
}

static void a_ttl_leaves_with_its_object(void **state) {
  (void)state;
  assert_int_equal(expect_outcomes("lru", 1, "a~5 b b@9", "mmH").expired, 0);
  assert_int_equal(expect_outcomes("lru", 1, "a~5 -a b b@9", "m.mH").expired, 0);
}

static void the_clock_never_steps_back(void **state) {
  (void)state;
  expect_outcomes("lru", 2, "z@100 +a~10@50 a@109 a@110", "m.Hm");
  expect_outcomes("lru", 2, "+a~10 z@10 a@1", ".mm");
}

static void the_clock_may_start_anywhere(void **state) {
  (void)state;
  expect_outcomes("lru", 1, "+a~10@-9223372036 a@-9223372027 a@-9223372026", ".Hm");
  expect_outcomes("lru", 1, "+a~10@-5 a@4 a@5", ".Hm");
  expect_outcomes("lru", 1, "+a~10@9223372026 a@9223372035 a@9223372036", ".Hm");
  expect_outcomes("lru", 1, "+a~4294967295@9223372026 a@9223372036", ".H");
}

static void a_lifetime_runs_down_by_the_nanosecond(void **state) {
  (void)state;
  player cache = player_open("lru", 1);
  seer_store *store = cache.store;
  seer_store_read(store, store->eviction, (seer_access){.key = 7, .size = 1}, 0);
  const seer_slot slot = seer_index_find(&store->residents.index, 7);
  assert_int_equal(seer_store_lifetime(store, slot), 0);
  seer_store_advance(store, 100);
  seer_store_set_lifetime(store, slot, UINT64_MAX - 99); /* past the clock's end: for ever */
  assert_int_equal(seer_store_lifetime(store, slot), 0);
  seer_store_set_lifetime(store, slot, 5);
  seer_store_advance(store, 104);
  assert_int_equal(seer_store_lifetime(store, slot), 1);
  seer_store_advance(store, 105);
  assert_int_equal(store->counts.expired, 1);
  assert_int_equal(store->residents.used, 0);
  player_close(&cache);
}

static void huge_sizes_do_not_wrap(void **state) {
  (void)state;
  const seer_counts counts = expect_outcomes(
      "lru", UINT64_MAX,
      "a:0x8000000000000000 b:0x8000000000000000 a:0x8000000000000000 c:0x7fffffffffffffff "
      "a:0xffffffffffffffff c:0xffffffffffffffff",
      "mmmmHH");
  assert_true(counts.miss_bytes == ((seer_uint128)1 << 65) - 1);
  assert_true(counts.hit_bytes == ((seer_uint128)1 << 65) - 2);
}

static bool refuse(void *policy, uint32_t slot_limit) {
  (void)policy;
  (void)slot_limit;
  return false;
}

static void a_store_that_cannot_grow_says_so_and_keeps_its_objects(void **state) {
  (void)state;
  player cache = player_open("lru", UINT64_MAX);
  seer_store *store = cache.store;
  seer_eviction starved = *store->eviction;
  starved.reserve = refuse;
  assert_null(seer_store_create(&starved, NULL, 1, 1));
  store->eviction = &starved;
  const uint32_t room = store->residents.index.slot_limit - 1;
  for (uint64_t key = 0; key <= room; key++)
    seer_store_read(store, &starved, (seer_access){.key = key, .size = 1}, 0);
  assert_true(store->residents.short_of_memory);
  assert_int_equal(store->counts.inserts, room);
  assert_int_equal(store->counts.insert_failures, 1);
  assert_true(seer_store_read(store, &starved, (seer_access){.key = 0, .size = 1}, 0));
  seer_store_destroy(store);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_miss_evicts_until_the_object_fits),
      cmocka_unit_test(a_hit_keeps_the_stored_size),
      cmocka_unit_test(each_op_reads_writes_or_deletes),
      cmocka_unit_test(a_write_inserts_or_replaces_with_its_size),
      cmocka_unit_test(a_write_of_the_same_size_is_a_use),
      cmocka_unit_test(a_delete_frees_space_whatever_its_size),
      cmocka_unit_test(an_oversize_object_evicts_nothing_but_its_old_self),
      cmocka_unit_test(size_zero_is_skipped_and_counted),
      cmocka_unit_test(an_object_expires_at_its_deadline_and_frees_its_space),
      cmocka_unit_test(a_write_replaces_the_ttl_and_a_hit_does_not),
      cmocka_unit_test(a_ttl_leaves_with_its_object),
      cmocka_unit_test(the_clock_never_steps_back),
      cmocka_unit_test(the_clock_may_start_anywhere),
      cmocka_unit_test(a_lifetime_runs_down_by_the_nanosecond),
      cmocka_unit_test(huge_sizes_do_not_wrap),
      cmocka_unit_test(a_store_that_cannot_grow_says_so_and_keeps_its_objects),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
