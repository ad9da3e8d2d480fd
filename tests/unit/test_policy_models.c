/* lru, fifo, s3-fifo and the oracles against naive models. */
#include "support/naive.h"

enum { MAIN, SMALL, GHOST = RESIDENT_LISTS };

static void ignore(model *m, object *o) {
  (void)m, (void)o;
}

static void renew(model *m, object *o) {
  join(m, o, MAIN);
}

static void queue_store(model *m, object *o, uint64_t size) {
  while (lacks_room(m, size))
    oldest(m, MAIN)->list = NOWHERE;
  enter(m, o, MAIN, size);
}

static void s3_use(model *m, object *o) {
  (void)m;
  o->uses = SEER_MIN(o->uses + 1, 3);
}

static bool s3_evict_small(model *m) {
  while (length(m, SMALL) > 0) {
    object *o = oldest(m, SMALL);
    if (o->uses < 2) {
      join(m, o, o->size <= share(m, 0.9) ? GHOST : NOWHERE);
      while (length(m, GHOST) > share(m, 0.9))
        oldest(m, GHOST)->list = NOWHERE;
      return true;
    }
    enter(m, o, MAIN, o->size);
  }
  return false;
}

static void s3_evict(model *m) {
  m->has_evicted = true;
  if ((length(m, SMALL) >= share(m, 0.1) || length(m, MAIN) == 0) && s3_evict_small(m))
    return;
  object *o = oldest(m, MAIN);
  for (; o->uses > 0; o = oldest(m, MAIN)) {
    o->uses--;
    join(m, o, MAIN);
  }
  o->list = NOWHERE;
}

static void s3_store(model *m, object *o, uint64_t size) {
  const bool was_ghost = o->list == GHOST;
  o->list = NOWHERE;
  while (lacks_room(m, size))
    s3_evict(m);
  const bool is_on_trial = !was_ghost && (m->has_evicted || length(m, SMALL) < share(m, 0.1));
  enter(m, o, is_on_trial ? SMALL : MAIN, size);
}

static seer_uint128 badness(const model *m, const object *o, bool by_size) {
  if (o->next_access == SEER_NEVER)
    return ~(seer_uint128)0;
  return (seer_uint128)(o->next_access - m->position) * (by_size ? o->size : 1);
}

static object *worst(model *m, bool by_size) {
  object *found = oldest(m, MAIN);
  for (object *o = m->objects; o < m->objects + MAX_KEYS; o++) {
    const seer_uint128 its = badness(m, o, by_size), most = badness(m, found, by_size);
    if (o->list == MAIN && (its > most || (its == most && o->size < found->size)))
      found = o;
  }
  return found;
}

static void belady_store(model *m, object *o, uint64_t size) {
  while (lacks_room(m, size))
    worst(m, false)->list = NOWHERE;
  enter(m, o, MAIN, size);
}

static void belady_size_store(model *m, object *o, uint64_t size) {
  while (lacks_room(m, size))
    worst(m, true)->list = NOWHERE;
  enter(m, o, MAIN, size);
}

static void lru_matches(void **state) {
  (void)state;
  compare_on_all_shapes("lru", (rules){renew, queue_store});
}

static void fifo_matches(void **state) {
  (void)state;
  compare_on_all_shapes("fifo", (rules){ignore, queue_store});
}

static void s3_fifo_matches(void **state) {
  (void)state;
  compare_on_all_shapes("s3-fifo", (rules){s3_use, s3_store});
}

static void belady_matches(void **state) {
  (void)state;
  compare_on_all_shapes("belady", (rules){ignore, belady_store});
}

static void belady_size_matches(void **state) {
  (void)state;
  compare_on_all_shapes("belady-size", (rules){ignore, belady_size_store});
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(lru_matches),         cmocka_unit_test(fifo_matches),
      cmocka_unit_test(s3_fifo_matches),     cmocka_unit_test(belady_matches),
      cmocka_unit_test(belady_size_matches),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
