/* The classic policies on traces worked by hand. support/script.h explains the notation. */
#include "support/script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

/* The one of a, b, c and d that e pushes out. The rest leaves a gap in the slots, and uses a. */
static size_t random_victim(const script *trace, uint64_t seed) {
  player cache = player_open_seeded("random", 5, seed);
  player_play(&cache, trace, 0, trace->count);
  size_t victim = 0;
  while (seer_index_find(&cache.store->residents.index, 'a' + victim) != SEER_NO_SLOT)
    victim++;
  player_close(&cache);
  return victim;
}

static void random_favours_no_age_size_or_use(void **state) {
  (void)state;
  script *trace = script_parse("a x y b c -x -y d:2 a a e");
  uint32_t evicted[6] = {0};
  for (uint64_t seed = 0; seed < 4000; seed++)
    evicted[random_victim(trace, seed)]++;
  for (size_t key = 0; key < 4; key++)
    assert_in_range(evicted[key], 890, 1110); /* four standard deviations about 1,000 */
  free(trace);
}

static void clock_spares_a_used_object_once(void **state) {
  (void)state;
  expect_outcomes("clock", 3, "a b c a d a b", "mmmHmHm");
  expect_outcomes("clock", 2, "a b a a c d a", "mmHHmmm");
  expect_outcomes("clock", 2, "a b +a c a", "mm.mH");
}

/* With both used the hand goes right round, and takes a although b was used longer ago. */
static void clock_is_not_lru(void **state) {
  (void)state;
  expect_outcomes("clock", 2, "a b b a c b", "mmHHmH");
}

static void clock_with_two_bits_saves_three_turns(void **state) {
  (void)state;
  expect_outcomes("clock(bits=2)", 2, "a b a a a a c d e a", "mmHHHHmmmH");
  expect_outcomes("clock(bits=2)", 2, "a b a a a a c d e f a", "mmHHHHmmmmm");
}

/* The hand passes a, and stays among the new objects. */
static void sieve_keeps_what_the_hand_has_passed(void **state) {
  (void)state;
  expect_outcomes("sieve", 3, "a b c a d e f g a", "mmmHmmmmH");
  expect_outcomes("clock", 3, "a b c a d e f g a", "mmmHmmmmm");
}

static void sieve_starts_again_after_evicting_the_newest(void **state) {
  (void)state;
  expect_outcomes("sieve", 2, "a b a c d c a", "mmHmmHm");
}

/* The hand rests on c. With c gone it takes d, not a. */
static void sieve_moves_on_from_a_deleted_object(void **state) {
  (void)state;
  expect_outcomes("sieve", 4, "a b c d a e -c f g a d", "mmmmHm.mmHm");
}

static void lfu_evicts_the_least_used_then_the_least_recent(void **state) {
  (void)state;
  expect_outcomes("lfu", 2, "a a a b b c a b", "mHHmHmHm");
  expect_outcomes("lfu", 2, "a b b a c a b", "mmHHmHm");
}

/* b had two uses when it left, but comes back with one, and so loses to a's two. */
static void lfu_forgets_the_uses_of_what_left(void **state) {
  (void)state;
  expect_outcomes("lfu", 2, "b b a a c b d a b", "mHmHmmmHm");
  expect_outcomes("lfu", 3, "a a a b b +a:2 c b a", "mHHmH.mHm");
}

/* a, b, c and d fill segments 0 to 3, and the scan passes through segment 0. */
static void slru_withstands_a_scan(void **state) {
  (void)state;
  expect_outcomes("slru", 4, "a b c d x y z b c d a", "mmmmmmmHHHm");
}

/* Each hit swaps a with the object above it. */
static void slru_climbs_a_segment_for_each_hit(void **state) {
  (void)state;
  expect_outcomes("slru", 4, "a b c d a x b", "mmmmHmm");
  expect_outcomes("slru", 4, "a b c d a x x y a", "mmmmHmHmm");
  expect_outcomes("slru", 4, "a b c d a a x x y a c", "mmmmHHmHmHm");
}

static void slru_does_not_promote_what_a_segment_cannot_hold(void **state) {
  (void)state;
  expect_outcomes("slru(segments=2,protected-ratio=0.25)", 4, "a:3 b a:3 c b a:3", "mmHmHm");
}

static void two_q_ignores_hits_in_the_first_queue(void **state) {
  (void)state;
  expect_outcomes("2q", 4, "a b c d a a e a", "mmmmHHmm");
}

static void two_q_keeps_a_ghost_that_returns(void **state) {
  (void)state;
  expect_outcomes("2q", 4, "a b c d e a w x y z a", "mmmmmmmmmmH");
  /* Two ghosts fit, so the third pushes a out. */
  expect_outcomes("2q", 4, "a b c d e f g a w x y z a", "mmmmmmmmmmmmm");
  expect_outcomes("2q(ghost-ratio=0.75)", 4, "a b c d e f g a w x y z a", "mmmmmmmmmmmmH");
}

/* Am holds a, b and c, and A1in only e, which is its share. So f evicts b, the least recent. */
static void two_q_takes_from_the_main_list_when_the_queue_is_short(void **state) {
  (void)state;
  expect_outcomes("2q", 4, "a b c d e a b c a f e a c b", "mmmmmmmmHmHHHm");
}

static void arc_withstands_a_scan(void **state) {
  (void)state;
  expect_outcomes("arc", 3, "a a w x y z a", "mHmmmmH");
}

/* b returns from B1 and raises the target to 1, so a leaves and c stays. Then a returns from B2 and
 * lowers it to 0, so c leaves and b stays. */
static void arc_follows_its_ghosts(void **state) {
  (void)state;
  expect_outcomes("arc", 2, "a a b c b c", "mHmmmH");
  expect_outcomes("arc", 2, "a a b c b a b c", "mHmmmmHm");
}

/* T1 fills the cache, so a leaves no ghost, and comes back as a new object. */
static void arc_keeps_no_ghost_beside_a_full_recent_list(void **state) {
  (void)state;
  expect_outcomes("arc", 2, "a b c a d e a", "mmmmmmm");
}

static void arc_scales_a_step_by_size(void **state) {
  (void)state;
  expect_outcomes("arc", 20, "a:10 a:10 b:10 c:10 b:10 c:10", "mHmmmH");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_favours_no_age_size_or_use),
      cmocka_unit_test(clock_spares_a_used_object_once),
      cmocka_unit_test(clock_is_not_lru),
      cmocka_unit_test(clock_with_two_bits_saves_three_turns),
      cmocka_unit_test(sieve_keeps_what_the_hand_has_passed),
      cmocka_unit_test(sieve_starts_again_after_evicting_the_newest),
      cmocka_unit_test(sieve_moves_on_from_a_deleted_object),
      cmocka_unit_test(lfu_evicts_the_least_used_then_the_least_recent),
      cmocka_unit_test(lfu_forgets_the_uses_of_what_left),
      cmocka_unit_test(slru_withstands_a_scan),
      cmocka_unit_test(slru_climbs_a_segment_for_each_hit),
      cmocka_unit_test(slru_does_not_promote_what_a_segment_cannot_hold),
      cmocka_unit_test(two_q_ignores_hits_in_the_first_queue),
      cmocka_unit_test(two_q_keeps_a_ghost_that_returns),
      cmocka_unit_test(two_q_takes_from_the_main_list_when_the_queue_is_short),
      cmocka_unit_test(arc_withstands_a_scan),
      cmocka_unit_test(arc_follows_its_ghosts),
      cmocka_unit_test(arc_keeps_no_ghost_beside_a_full_recent_list),
      cmocka_unit_test(arc_scales_a_step_by_size),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
