/* The classic policies against naive models. */
#include "support/naive.h"

#include <math.h>

enum { SEGMENTS = RESIDENT_LISTS };
enum { T1, T2, B1 = RESIDENT_LISTS, B2 };
enum { A1_IN = T1, AM = T2, A1_OUT = B1 };

static void mark(model *m, object *o) {
  (void)m;
  o->uses = 1;
}

static void clock_store(model *m, object *o, uint64_t size) {
  while (lacks_room(m, size)) {
    object *next = oldest(m, T1);
    join(m, next, next->uses ? T1 : NOWHERE);
    next->uses = 0;
  }
  enter(m, o, T1, size);
}

static void sieve_wrap(model *m) {
  if (!first_from(m, T1, m->hand))
    m->hand = 0;
}

static void sieve_store(model *m, object *o, uint64_t size) {
  for (sieve_wrap(m); lacks_room(m, size); sieve_wrap(m)) {
    object *next = first_from(m, T1, m->hand);
    m->hand = next->stamp + 1;
    next->list = next->uses ? T1 : NOWHERE;
    next->uses = 0;
  }
  enter(m, o, T1, size);
}

static void lfu_use(model *m, object *o) {
  o->uses++;
  join(m, o, T1);
}

static void lfu_store(model *m, object *o, uint64_t size) {
  while (lacks_room(m, size)) {
    object *least = oldest(m, T1);
    for (object *other = m->objects; other < m->objects + MAX_KEYS; other++)
      if (other->list == T1 && (other->uses < least->uses ||
                                (other->uses == least->uses && other->stamp < least->stamp)))
        least = other;
    least->list = NOWHERE;
  }
  enter(m, o, T1, size);
}

static uint64_t slru_share(const model *m, int segment) {
  const uint64_t upper = share(m, 0.75) / 3;
  return segment > 0 ? upper : m->capacity - 3 * upper;
}

static void slru_use(model *m, object *o) {
  join(m, o, o->list + (o->list < SEGMENTS - 1 && o->size <= slru_share(m, 1)));
  for (int segment = SEGMENTS - 1; segment > 0; segment--)
    while (length(m, segment) > slru_share(m, segment))
      join(m, oldest(m, segment), segment - 1);
}

static void slru_store(model *m, object *o, uint64_t size) {
  for (int segment = 0; segment < SEGMENTS; segment++)
    while (lacks_room(m, size) && length(m, segment) > 0)
      oldest(m, segment)->list = NOWHERE;
  int lowest_with_room = 0;
  for (int segment = SEGMENTS - 1; segment >= 0; segment--)
    if (length(m, segment) + size <= slru_share(m, segment))
      lowest_with_room = segment;
  enter(m, o, lowest_with_room, size);
}

static void two_q_use(model *m, object *o) {
  if (o->list == AM)
    join(m, o, AM);
}

static void two_q_store(model *m, object *o, uint64_t size) {
  const int list = o->list == A1_OUT ? AM : A1_IN;
  o->list = NOWHERE;
  while (lacks_room(m, size)) {
    const bool is_from_in = length(m, A1_IN) > share(m, 0.25) || length(m, AM) == 0;
    object *victim = oldest(m, is_from_in ? A1_IN : AM);
    join(m, victim, is_from_in && victim->size <= share(m, 0.5) ? A1_OUT : NOWHERE);
    while (length(m, A1_OUT) > share(m, 0.5))
      oldest(m, A1_OUT)->list = NOWHERE;
  }
  enter(m, o, list, size);
}

static void arc_use(model *m, object *o) {
  join(m, o, T2);
}

static void arc_adapt(model *m, int list, uint64_t size) {
  const double b1 = (double)length(m, B1), b2 = (double)length(m, B2);
  if (list == B1)
    m->p = fmin(m->p + (double)size * (b1 >= b2 ? 1 : b2 / b1), (double)m->capacity);
  if (list == B2)
    m->p = fmax(m->p - (double)size * (b2 >= b1 ? 1 : b1 / b2), 0);
}

static void arc_replace(model *m, int list) {
  const double t1 = (double)length(m, T1);
  if (t1 > 0 && (t1 > m->p || (list == B2 && t1 == m->p) || length(m, T2) == 0))
    join(m, oldest(m, T1), B1);
  else
    join(m, oldest(m, T2), B2);
}

/* The paper's cases II to IV as they stand, which hold only for reads of size 1. */
static void arc_store_page(model *m, object *o, uint64_t size) {
  const int list = o->list;
  arc_adapt(m, list, 1);
  if (list != NOWHERE) {
    arc_replace(m, list);
  } else if (length(m, T1) == m->capacity) {
    oldest(m, T1)->list = NOWHERE;
  } else if (length(m, T1) + length(m, B1) == m->capacity) {
    oldest(m, B1)->list = NOWHERE;
    arc_replace(m, list);
  } else if (total(m, T1, B2) >= m->capacity) {
    if (total(m, T1, B2) == (seer_uint128)2 * m->capacity)
      oldest(m, B2)->list = NOWHERE;
    arc_replace(m, list);
  }
  enter(m, o, list == NOWHERE ? T1 : T2, size);
}

static void arc_store(model *m, object *o, uint64_t size) {
  const int list = o->list;
  arc_adapt(m, list, size);
  o->list = NOWHERE;
  while (lacks_room(m, size))
    arc_replace(m, list);
  enter(m, o, list == NOWHERE ? T1 : T2, size);
  while (length(m, T1) + length(m, B1) > m->capacity)
    oldest(m, B1)->list = NOWHERE;
  while (total(m, T1, B2) > (seer_uint128)2 * m->capacity || length(m, B2) > UINT64_MAX)
    oldest(m, B2)->list = NOWHERE;
}

static void clock_matches(void **state) {
  (void)state;
  compare_on_all_shapes("clock", (rules){mark, clock_store});
}

static void sieve_matches(void **state) {
  (void)state;
  compare_on_all_shapes("sieve", (rules){mark, sieve_store});
}

static void lfu_matches(void **state) {
  (void)state;
  compare_on_all_shapes("lfu", (rules){lfu_use, lfu_store});
}

static void slru_matches(void **state) {
  (void)state;
  compare_on_all_shapes("slru", (rules){slru_use, slru_store});
}

static void two_q_matches(void **state) {
  (void)state;
  compare_on_all_shapes("2q", (rules){two_q_use, two_q_store});
}

static void arc_matches(void **state) {
  (void)state;
  compare_on_all_shapes("arc", (rules){arc_use, arc_store});
}

static void arc_matches_the_paper_on_pages(void **state) {
  (void)state;
  for (uint64_t pages = 1; pages <= 64; pages *= 2)
    compare("arc", (rules){arc_use, arc_store_page}, pages,
            (script_shape){pages, 3 * pages + 3, 1, 1, true});
}

/* Under a loop one longer than the cache, where LRU and FIFO never hit, the one absent key is 1 to
 * 10 requests ahead with equal chances, so a miss comes every 5.5 requests. */
static void random_matches_the_theory_of_a_loop(void **state) {
  (void)state;
  enum { ROWS = 110000 };
  static uint64_t ids[ROWS];
  for (size_t row = 0; row < ROWS; row++)
    ids[row] = row % 11;
  player cache = player_open("random", 10);
  cache.policy->replay(cache.store, &(seer_requests){.count = ROWS, .id = ids});
  assert_in_range(cache.store->counts.misses, 19700, 20300); /* four standard deviations */
  player_close(&cache);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(clock_matches),
      cmocka_unit_test(sieve_matches),
      cmocka_unit_test(lfu_matches),
      cmocka_unit_test(slru_matches),
      cmocka_unit_test(two_q_matches),
      cmocka_unit_test(arc_matches),
      cmocka_unit_test(arc_matches_the_paper_on_pages),
      cmocka_unit_test(random_matches_the_theory_of_a_loop),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
