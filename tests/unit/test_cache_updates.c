/* Hand-worked cases of atomic updates and of clearing. */
#include "support/values.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum { KEY = 7, MILLI = 1000000 };

typedef struct fixture {
  seer_cache *cache;
  int64_t now;
  uint64_t removals[SEER_REMOVED_CLEARED + 1];
} fixture;

static int64_t clock_of(void *context) {
  return ((fixture *)context)->now;
}

static void count_removal(void *context, const void *key, size_t key_size, const void *value,
                          size_t size, seer_cache_removal reason) {
  (void)key, (void)key_size, (void)value, (void)size;
  ((fixture *)context)->removals[reason]++;
}

static int set_up(void **state) {
  fixture *self = *state = calloc(1, sizeof *self);
  self->cache = open_cache(OPTIONS(.capacity = 16 << 20, .clock = clock_of,
                                   .on_removal = count_removal, .context = self));
  return 0;
}

static int tear_down(void **state) {
  seer_cache_close(((fixture *)*state)->cache, NULL);
  free(*state);
  return 0;
}

static seer_update_result with_text(const fixture *self, seer_update update, const char *text) {
  update.value = text;
  update.value_size = strlen(text);
  return update_key(self->cache, KEY, update);
}

#define TEXT(text, ...) with_text(self, (seer_update){__VA_ARGS__}, text)
#define UPDATE(...) update_key(self->cache, KEY, (seer_update){__VA_ARGS__})

static void expect_entry(const fixture *self, const char *text, uint32_t flags) {
  seer_value *value = seer_cache_get(self->cache, &(uint64_t){KEY}, sizeof(uint64_t));
  assert_non_null(value);
  assert_int_equal(seer_value_size(value), strlen(text));
  assert_memory_equal(seer_value_data(value), text, strlen(text));
  assert_int_equal(seer_value_flags(value), flags);
  seer_value_release(value);
}

static void only_a_set_or_an_add_makes_an_entry(void **state) {
  const fixture *self = *state;
  for (int kind = SEER_UPDATE_REPLACE; kind <= SEER_UPDATE_DELETE; kind++)
    assert_int_equal(TEXT("1", .kind = kind).outcome, SEER_KEY_ABSENT);
  assert_int_equal(TEXT("1", .if_version = 5).outcome, SEER_KEY_ABSENT);
  assert_int_equal(stats_of(self->cache).entries, 0);
  assert_int_equal(TEXT("first", .kind = SEER_UPDATE_ADD, .flags = UINT32_MAX).outcome,
                   SEER_UPDATED);
  assert_int_equal(TEXT("second", .kind = SEER_UPDATE_ADD).outcome, SEER_KEY_PRESENT);
  expect_entry(self, "first", UINT32_MAX);
  assert_int_equal(TEXT("third", .kind = SEER_UPDATE_REPLACE).outcome, SEER_UPDATED);
  expect_entry(self, "third", 0);
}

static void a_version_changes_with_the_value_alone(void **state) {
  const fixture *self = *state;
  assert_int_equal(TEXT("a", .kind = SEER_UPDATE_SET).version, 0);
  const uint64_t first = UPDATE(.kind = SEER_UPDATE_READ, .wants = SEER_WANT_VERSION).version;
  assert_int_not_equal(first, 0);
  assert_int_equal(
      UPDATE(.kind = SEER_UPDATE_TOUCH, .ttl_ms = 9, .wants = SEER_WANT_VERSION).version, first);
  assert_int_equal(TEXT("b", .if_version = first + 1).outcome, SEER_VERSION_DIFFERS);
  const uint64_t second = TEXT("b", .if_version = first, .wants = SEER_WANT_VERSION).version;
  assert_true(second != 0 && second != first);
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_DELETE, .if_version = first).outcome,
                   SEER_VERSION_DIFFERS);
  seer_cache_put(self->cache, &(uint64_t){KEY}, sizeof(uint64_t), "b", 1, NULL, NULL);
  assert_int_equal(TEXT("c", .if_version = second).outcome, SEER_VERSION_DIFFERS);
  expect_entry(self, "b", 0);
}

static void changing_a_value_keeps_its_expiry_and_flags(void **state) {
  fixture *self = *state;
  assert_int_equal(TEXT("2", .ttl_ms = 10, .flags = 5).ttl_ms, 10);
  self->now = 4 * MILLI - 1;
  TEXT("3", .kind = SEER_UPDATE_APPEND, .flags = 6, .ttl_ms = 99);
  TEXT("1", .kind = SEER_UPDATE_PREPEND);
  const seer_update_result result = UPDATE(.kind = SEER_UPDATE_INCREMENT, .amount = 877);
  assert_int_equal(result.number, 1000);
  assert_int_equal(result.ttl_ms, 7);
  expect_entry(self, "1000", 5);
  self->now = 10 * MILLI;
  assert_false(has_key(self->cache, KEY));
}

static void numbers_wrap_upwards_and_stop_at_zero(void **state) {
  const fixture *self = *state;
  TEXT("18446744073709551615", .kind = SEER_UPDATE_SET);
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_INCREMENT, .amount = 11).number, 10);
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_DECREMENT, .amount = 1).number, 9);
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_DECREMENT, .amount = 10).number, 0);
  expect_entry(self, "0", 0);
  const char *others[] = {"", "-1", "1x", "1.5", "18446744073709551616"};
  for (size_t i = 0; i < SEER_COUNT_OF(others); i++) {
    TEXT(others[i], .kind = SEER_UPDATE_SET);
    assert_int_equal(UPDATE(.kind = SEER_UPDATE_INCREMENT).outcome, SEER_NOT_A_NUMBER);
    expect_entry(self, others[i], 0);
  }
}

static void a_touch_gives_and_takes_away_an_expiry(void **state) {
  fixture *self = *state;
  TEXT("v", .ttl_ms = 1);
  UPDATE(.kind = SEER_UPDATE_TOUCH);
  self->now = 5 * MILLI;
  const seer_update_result result =
      UPDATE(.kind = SEER_UPDATE_TOUCH, .ttl_ms = 2, .wants = SEER_WANT_VALUE);
  assert_memory_equal(seer_value_data(result.value), "v", 1);
  seer_value_release(result.value);
  assert_int_equal(stats_of(self->cache).hits, 1);
  self->now = 7 * MILLI;
  seer_cache_maintain(self->cache, NULL);
  assert_int_equal(self->removals[SEER_REMOVED_EXPIRED], 1);
}

static void a_touch_changes_marks_and_tells_what_they_were(void **state) {
  const fixture *self = *state;
  const uint64_t version = TEXT("v", .marks = 3, .ttl_ms = 8, .wants = SEER_WANT_VERSION).version;
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_READ, .options = SEER_PEEK).old_marks, 3);
  assert_int_equal(stats_of(self->cache).hits, 0);
  expect_entry(self, "v", 0);
  const seer_update_result result =
      UPDATE(.kind = SEER_UPDATE_TOUCH, .marks = 4, .unmarks = 1, .wants = SEER_WANT_VERSION,
             .options = SEER_KEEP_EXPIRY | SEER_NEW_VERSION);
  assert_int_equal(result.old_marks, 3 | SEER_MARK_READ);
  assert_int_equal(result.ttl_ms, 8);
  assert_true(result.version > version);
  assert_int_equal(TEXT("w", .kind = SEER_UPDATE_APPEND).old_marks, 6 | SEER_MARK_READ);
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_READ).old_marks, 0);
}

static void options_track_idle_time_limit_the_size_and_expire_at_once(void **state) {
  fixture *self = *state;
  TEXT("abc", .options = SEER_TRACK_IDLE);
  self->now = INT64_C(5000) * MILLI;
  expect_entry(self, "abc", 0);
  self->now = INT64_C(12000) * MILLI;
  assert_int_equal(UPDATE(.kind = SEER_UPDATE_READ).idle_seconds, 7);
  assert_int_equal(TEXT("de", .kind = SEER_UPDATE_APPEND, .size_limit = 4).outcome,
                   SEER_OVER_SIZE_LIMIT);
  assert_int_equal(TEXT("d", .kind = SEER_UPDATE_APPEND, .size_limit = 4).size, 4);
  assert_int_equal(TEXT("x", .kind = SEER_UPDATE_REPLACE, .options = SEER_EXPIRE_NOW).outcome,
                   SEER_UPDATED);
  assert_false(has_key(self->cache, KEY));
}

static void a_bad_update_is_refused_and_changes_nothing(void **state) {
  const fixture *self = *state;
  TEXT("kept", .kind = SEER_UPDATE_SET);
  const struct {
    seer_update update;
    const char *words;
  } cases[] = {
      {{.kind = 10}, "10 is not a kind"},
      {{.wants = 4}, "wants 4"},
      {{.wants = SEER_WANT_VALUE}, "only a read or a touch"},
      {{.kind = SEER_UPDATE_REPLACE, .cost = -1}, "cost"},
      {{.kind = SEER_UPDATE_APPEND, .value = "", .value_size = SIZE_MAX}, "larger than the cache"}};
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_update update = cases[i].update;
    update.struct_size = sizeof update;
    seer_update_result result = {.struct_size = sizeof result};
    seer_error error;
    assert_int_equal(seer_cache_update(self->cache, &(uint64_t){KEY}, sizeof(uint64_t), &update,
                                       &result, &error),
                     SEER_BAD_ARGUMENT);
    assert_non_null(strstr(error.message, cases[i].words));
    expect_entry(self, "kept", 0);
  }
}

static void clearing_hides_all_at_once_and_frees_later(void **state) {
  const fixture *self = *state;
  enum { KEYS = 5000 };
  for (uint64_t round = 1; round <= 3; round++) {
    for (uint64_t key = 0; key < KEYS; key++)
      put_version(self->cache, key, round, key % 2 * 1000);
    seer_cache_clear(self->cache);
    assert_int_equal(stats_of(self->cache).entries, 0);
    assert_int_equal(stats_of(self->cache).used, 0);
    assert_in_range(self->removals[SEER_REMOVED_CLEARED], (round - 1) * KEYS,
                    (round - 1) * KEYS + 100);
    assert_false(has_key(self->cache, 0));
  }
  TEXT("new", .kind = SEER_UPDATE_ADD);
  seer_cache_maintain(self->cache, NULL);
  assert_int_equal(self->removals[SEER_REMOVED_CLEARED], 3 * KEYS);
  assert_int_equal(stats_of(self->cache).used, seer_cache_charge(self->cache, 8, 3));
  expect_entry(self, "new", 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(only_a_set_or_an_add_makes_an_entry),
      TEST(a_version_changes_with_the_value_alone),
      TEST(changing_a_value_keeps_its_expiry_and_flags),
      TEST(numbers_wrap_upwards_and_stop_at_zero),
      TEST(a_touch_gives_and_takes_away_an_expiry),
      TEST(a_touch_changes_marks_and_tells_what_they_were),
      TEST(options_track_idle_time_limit_the_size_and_expire_at_once),
      TEST(a_bad_update_is_refused_and_changes_nothing),
      TEST(clearing_hides_all_at_once_and_frees_later),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
