/* Hand-worked cases for the models of servers. Sizes of chunks and allocations were read from
 * memcached 1.6.18 and Redis 7.0.15. */
#include "sim/lineup.h"
#include "sim/servers/automove.h"
#include "sim/servers/redis_memory.h"
#include "support/script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { MEBI = 1 << 20 };

static seer_job *open_model(const char *spec, uint64_t capacity) {
  seer_lineup lineup = {0};
  seer_job *job = NULL;
  assert_int_equal(seer_lineup_add(&lineup, spec, NULL), SEER_OK);
  assert_int_equal(seer_contender_job_create(lineup.items, capacity, 0, 1, &job, NULL), SEER_OK);
  seer_lineup_free(&lineup);
  return job;
}

/* `expected` has a character a request: 'H' for a hit, 'm' for a miss, else '.'. */
static seer_counts expect(const char *spec, uint64_t capacity, const char *text,
                          const char *expected) {
  script *trace = script_parse(text);
  seer_job *job = open_model(spec, capacity);
  char outcomes[64] = "";
  seer_counts counts = {0};
  for (size_t i = 0; i < trace->count; i++) {
    const seer_requests row = {
        1,    trace->id + i, trace->size + i, trace->time + i, trace->op + i, trace->ttl + i,
        NULL, NULL};
    const seer_counts before = counts;
    assert_int_equal(job->ops->replay(job, &row, NULL, NULL), SEER_OK);
    counts = job->ops->counts(job);
    outcomes[i] = ".Hm"[counts.hits - before.hits + 2 * (counts.misses - before.misses)];
  }
  assert_string_equal(outcomes, expected);
  seer_job_destroy(job);
  free(trace);
  return counts;
}

static void slab_classes_are_those_that_memcached_prints(void **state) {
  (void)state;
  static const uint32_t printed[] = {96,     120,    152,    192,    240,    304,    384,   480,
                                     600,    752,    944,    1184,   1480,   1856,   2320,  2904,
                                     3632,   4544,   5680,   7104,   8880,   11104,  13880, 17352,
                                     21696,  27120,  33904,  42384,  52984,  66232,  82792, 103496,
                                     129376, 161720, 202152, 252696, 315872, 394840, 524288};
  seer_slabs slabs;
  seer_slabs_init(&slabs, 64 * MEBI, 1.25, 48);
  assert_int_equal(slabs.count, SEER_COUNT_OF(printed));
  for (uint32_t i = 0; i < slabs.count; i++)
    assert_int_equal(slabs.classes[i].chunk_size, printed[i]);
}

/* Two items of 400,000 bytes fill a page, so -m 2 holds four. */
static void memcached_protects_an_item_from_its_second_hit(void **state) {
  (void)state;
  const char *spec = "memcached(size=400000)";
  expect(spec, 2 * MEBI, "a b c d a e a", "mmmmHmm");
  expect(spec, 2 * MEBI, "a b c d a a e f g h a", "mmmmHHmmmmH");
  expect(spec, 2 * MEBI, "a b c d a a +a e f g h a", "mmmmHH.mmmmm");
}

/* The large items have both pages. The next class gets one more, and evicts only its own. */
static void a_slab_class_gets_its_first_page_past_the_limit(void **state) {
  (void)state;
  expect("memcached", 2 * MEBI,
         "a:400000 b:400000 c:400000 d:400000 w:390000 x:390000 y:390000 a:400000 x:390000 "
         "w:390000",
         "mmmmmmmHHm");
}

/* With its 59 bytes of overhead, the first is just as large as -I. */
static void memcached_chains_chunks_up_to_its_largest_item(void **state) {
  (void)state;
  expect("memcached", 8 * MEBI, "a:1048517 a:1048517 b:1048518 b:1048518", "mHmm");
  /* Each takes one of the largest chunks, of which a page has two, and two small ones. */
  expect("memcached(size=530000)", 2 * MEBI, "a b a b c b a", "mmHHmHm");
}

static void a_page_moves_to_the_class_that_evicts_young_items(void **state) {
  (void)state;
  static seer_automove automove;
  seer_slabs slabs;
  seer_slabs_init(&slabs, 4 * MEBI, 1.25, 48);
  slabs.classes[3].pages = 3;
  slabs.classes[7].pages = 1;
  uint32_t from = 0;
  uint32_t to = 0;
  for (uint32_t second = 1; second <= 31; second++) {
    automove.present[3].age = 100;
    automove.present[7] = (seer_class_second){.age = 79, .evictions = 1, .was_short = true};
    assert_int_equal(seer_automove_decide(&automove, &slabs, &from, &to), second == 31);
  }
  assert_int_equal(from, 3);
  assert_int_equal(to, 7);
}

/* MEMORY USAGE of a key of 15 bytes, which counts 24 bytes for its entry. */
static void redis_strings_take_what_memory_usage_says(void **state) {
  (void)state;
  static const uint64_t usage[][2] = {{10, 88},   {20, 104},    {44, 120},    {45, 136},
                                      {58, 136},  {70, 152},    {100, 184},   {252, 328},
                                      {256, 392}, {1000, 1096}, {5000, 5192}, {70000, 81992}};
  for (size_t i = 0; i < SEER_COUNT_OF(usage); i++)
    assert_int_equal(seer_redis_strings_bytes(15, usage[i][0]) + 24, usage[i][1]);
}

/* A value of 10,000 bytes takes 10 KiB, so 32 KiB hold three. So many samples find them all. */
#define REDIS(policy) "redis(overhead=0,samples=64,size=10000,policy=" policy ")"

static void redis_evicts_by_its_policy(void **state) {
  (void)state;
  expect(REDIS("allkeys-lru"), 32768, "a@1 b@2 c@3 a@4 d@5 a c d b", "mmmHmHHHm");
  expect(REDIS("allkeys-lfu"), 32768, "a a b b c d a b d c", "mHmHmmHHHm");
  expect(REDIS("volatile-lru"), 32768, "a@1 b~99@2 c~50@3 d@4 a c d b", "mmmmHHHm");
  expect(REDIS("volatile-ttl"), 32768, "a@1 b~99@2 c~50@3 d@4 a b d c", "mmmmHHHm");
}

/* Three idle minutes take a's counter from 6 to 3, below a new key's 5. */
static void redis_counters_decay_by_the_minute(void **state) {
  (void)state;
  expect(REDIS("allkeys-lfu"), 32768, "a@0 a b@180 c d b c d a", "mHmmmHHHm");
}

static void redis_refuses_a_key_when_none_is_volatile(void **state) {
  (void)state;
  const seer_counts counts = expect(REDIS("volatile-lru"), 32768, "a b c d d a", "mmmmmH");
  assert_int_equal(counts.insert_failures, 2);
}

static void models_count_bytes_by_the_trace_and_expire_by_its_clock(void **state) {
  (void)state;
  static const char *const specs[] = {"memcached", "redis", "server"};
  for (size_t i = 0; i < SEER_COUNT_OF(specs); i++) {
    const seer_counts counts =
        expect(specs[i], 4 * MEBI, "a:100~10@5 a:100@14 a:100@15 -a a:100", "mHm.m");
    assert_int_equal(counts.expired, 1);
    assert_true(counts.hit_bytes == 100 && counts.miss_bytes == 300);
  }
}

/* At two requests a second, the third comes a second after the first. */
static void a_rate_takes_the_place_of_the_times(void **state) {
  (void)state;
  expect("redis(rate=2,size=100)", 4 * MEBI, "a~1@0 a@500 a@500", "mHm");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(slab_classes_are_those_that_memcached_prints),
      cmocka_unit_test(memcached_protects_an_item_from_its_second_hit),
      cmocka_unit_test(a_slab_class_gets_its_first_page_past_the_limit),
      cmocka_unit_test(memcached_chains_chunks_up_to_its_largest_item),
      cmocka_unit_test(a_page_moves_to_the_class_that_evicts_young_items),
      cmocka_unit_test(redis_strings_take_what_memory_usage_says),
      cmocka_unit_test(redis_evicts_by_its_policy),
      cmocka_unit_test(redis_counters_decay_by_the_minute),
      cmocka_unit_test(redis_refuses_a_key_when_none_is_volatile),
      cmocka_unit_test(models_count_bytes_by_the_trace_and_expire_by_its_clock),
      cmocka_unit_test(a_rate_takes_the_place_of_the_times),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
