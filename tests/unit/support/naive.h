/* A naive cache that searches a table of all keys at every step, to check a policy against. It
 * applies the replay rules, and a model of a policy says what it is to use and to store an object.
 */
#ifndef SEER_TESTS_NAIVE_H
#define SEER_TESTS_NAIVE_H

#include "support/script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { MAX_KEYS = 200 };

/* An object's list is one of those for residents, one of the two for ghosts that follow, or none.
 */
enum { RESIDENT_LISTS = 4, NOWHERE = RESIDENT_LISTS + 2 };

typedef struct object {
  int list;
  uint64_t size, uses;
  uint64_t stamp; /* when it joined its list */
  int64_t deadline, next_access;
} object;

typedef struct model model;
typedef struct rules {
  void (*use)(model *m, object *o);
  void (*store)(model *m, object *o, uint64_t size);
} rules;

struct model {
  rules rules;
  uint64_t capacity, stamp;
  uint64_t hand;    /* sieve: the least stamp that it may rest on */
  double p;         /* arc */
  bool has_evicted; /* s3-fifo */
  int64_t clock, position;
  object objects[MAX_KEYS];
};

static inline seer_uint128 total(const model *m, int first_list, int last_list) {
  seer_uint128 sum = 0;
  for (const object *o = m->objects; o < m->objects + MAX_KEYS; o++)
    sum += o->list >= first_list && o->list <= last_list ? o->size : 0;
  return sum;
}

static inline seer_uint128 length(const model *m, int list) {
  return total(m, list, list);
}

static inline bool lacks_room(const model *m, uint64_t size) {
  return total(m, 0, RESIDENT_LISTS - 1) + size > m->capacity;
}

static inline object *first_from(model *m, int list, uint64_t stamp) {
  object *found = NULL;
  for (object *o = m->objects; o < m->objects + MAX_KEYS; o++)
    if (o->list == list && o->stamp >= stamp && (!found || o->stamp < found->stamp))
      found = o;
  return found;
}

static inline object *oldest(model *m, int list) {
  object *found = first_from(m, list, 0);
  if (!found)
    abort();
  return found;
}

static inline void join(model *m, object *o, int list) {
  o->list = list;
  o->stamp = ++m->stamp;
}

static inline void enter(model *m, object *o, int list, uint64_t size) {
  o->size = size;
  o->uses = 0;
  join(m, o, list);
}

static inline uint64_t share(const model *m, double ratio) {
  return (uint64_t)(ratio * (double)m->capacity);
}

static inline bool is_resident(const object *o) {
  return o->list < RESIDENT_LISTS;
}

static inline void expire(model *m, int64_t time) {
  m->clock = SEER_MAX(m->clock, time);
  for (object *o = m->objects; o < m->objects + MAX_KEYS; o++)
    if (is_resident(o) && o->deadline <= m->clock)
      o->list = NOWHERE;
}

static inline bool model_play(model *m, const script *trace, size_t row) {
  object *o = &m->objects[trace->id[row]];
  const uint64_t size = trace->size[row];
  const bool is_write = trace->op[row] == SEER_OP_SET;
  const bool is_delete = trace->op[row] == SEER_OP_DELETE;
  m->position = (int64_t)row + 1;
  o->next_access = trace->next_access[row];
  expire(m, trace->time[row]);
  if (is_resident(o) && (is_delete || (is_write && size != 0 && size != o->size)))
    o->list = NOWHERE;
  if (is_delete || size == 0)
    return false;
  const bool hit = is_resident(o) && !is_write;
  if (is_resident(o))
    m->rules.use(m, o);
  else if (size <= m->capacity)
    m->rules.store(m, o, size);
  if (!hit)
    o->deadline = trace->ttl[row] ? m->clock + trace->ttl[row] * SEER_NANOS_PER_SECOND : INT64_MAX;
  return hit;
}

static inline void compare(const char *spec, rules which, uint64_t units, script_shape shape) {
  script *trace = script_draw(shape);
  model naive = {.rules = which, .capacity = units * shape.size_unit, .clock = INT64_MIN};
  for (size_t key = 0; key < MAX_KEYS; key++)
    naive.objects[key].list = NOWHERE;
  player cache = player_open(spec, naive.capacity);
  for (size_t row = 0; row < trace->count; row++)
    if (player_play(&cache, trace, row, 1) != model_play(&naive, trace, row))
      fail_msg("%s, seed %d, row %zu", spec, (int)shape.seed, row);
  assert_true(cache.store->counts.hits > 0 && cache.store->counts.evictions > 0);
  player_close(&cache);
  free(trace);
}

static inline void compare_on_all_shapes(const char *spec, rules which) {
  compare(spec, which, 1, (script_shape){1, 6, 1, 1, true});
  compare(spec, which, 7, (script_shape){2, 30, 1, 9, false});
  compare(spec, which, 80, (script_shape){3, MAX_KEYS, 1, 1, true});
  compare(spec, which, 500, (script_shape){4, MAX_KEYS, 1, 20, true});
  compare(spec, which, 200, (script_shape){5, MAX_KEYS, 1, 10, false});
  compare(spec, which, 255, (script_shape){6, 60, UINT64_MAX / 255, 40, false});
}

#endif
