#include "server/curve.h"

#include "base/stopwatch.h"
#include "policy/ghosts.h"
#include "store/expiry.h"

#include <pthread.h>
#include <stdatomic.h>

/* The rate starts low, or a small set of hot keys would have every request take the lock. */
enum { MOST_KEYS = 6000, FIRST_SHIFT = 3, LAST_SHIFT = 40, NANOS_PER_MILLI = 1000000 };

static const double SCALES[SEER_CURVE_POINTS] = {0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4};

_Static_assert((int)SEER_CURVE_POINTS <= (int)SEER_LIST_COUNT, "each segment is a list");

typedef struct note {
  uint64_t deadline; /* on the monotonic clock, or 0 */
  uint64_t segment;
} note;

struct seer_live_curve {
  atomic_uint shift; /* one key in 2^shift is sampled */
  uint64_t capacity;
  _Alignas(64) pthread_mutex_t lock; /* guards what follows, and changes of `shift` */
  seer_ghosts keys;
  uint64_t used[SEER_CURVE_POINTS]; /* by segment */
  double misses[SEER_CURVE_POINTS];
};

seer_live_curve *seer_live_curve_create(uint64_t capacity) {
  seer_live_curve *curve = aligned_alloc(_Alignof(seer_live_curve), sizeof *curve);
  if (!curve)
    return NULL;
  *curve = (seer_live_curve){.shift = FIRST_SHIFT,
                             .capacity = capacity,
                             .lock = PTHREAD_MUTEX_INITIALIZER,
                             .keys.note_size = sizeof(note)};
  if (seer_ghosts_grow(&curve->keys))
    return curve;
  seer_live_curve_destroy(curve);
  return NULL;
}

void seer_live_curve_destroy(seer_live_curve *curve) {
  if (curve)
    seer_ghosts_free(&curve->keys);
  free(curve);
}

double seer_live_curve_scale(size_t point) {
  return SCALES[point];
}

static bool is_sampled(const seer_live_curve *curve, uint64_t hash) {
  return hash >> (64 - atomic_load_explicit(&curve->shift, memory_order_relaxed)) == 0;
}

/* Every request pays for this hash, so it is a quick one. The table holds few keys however they
 * collide. */
uint64_t seer_live_curve_sample(const seer_live_curve *curve, const char *key, size_t size) {
  uint64_t hash = size;
  uint64_t word = 0;
  for (; size >= sizeof word; key += sizeof word, size -= sizeof word) {
    memcpy(&word, key, sizeof word);
    hash = seer_mix(hash ^ word);
  }
  for (word = 0; size > 0; size--)
    word = word << 8 | (unsigned char)key[size - 1];
  hash = seer_mix(hash ^ word) | 1;
  return is_sampled(curve, hash) ? hash : 0;
}

static note *note_of(const seer_live_curve *curve, seer_slot slot) {
  return seer_ghosts_note(&curve->keys, slot);
}

static void forget(seer_live_curve *curve, seer_slot slot) {
  curve->used[note_of(curve, slot)->segment] -= curve->keys.size[slot];
  seer_ghosts_forget(&curve->keys, slot);
}

static void move(seer_live_curve *curve, seer_slot slot, uint32_t segment) {
  curve->used[note_of(curve, slot)->segment] -= curve->keys.size[slot];
  curve->used[segment] += curve->keys.size[slot];
  note_of(curve, slot)->segment = segment;
  seer_lists_move(&curve->keys.lists, segment, slot);
}

/* Each segment passes its oldest keys on until it and those before it fit their size. */
static void spill(seer_live_curve *curve) {
  const double capacity = (double)(curve->capacity >> curve->shift);
  uint64_t before = 0;
  for (uint32_t segment = 0; segment < SEER_CURVE_POINTS; before += curve->used[segment++])
    while (curve->used[segment] > 0 &&
           (double)(before + curve->used[segment]) > SCALES[segment] * capacity) {
      const seer_slot oldest = seer_lists_oldest(&curve->keys.lists, segment);
      if (segment + 1 < SEER_CURVE_POINTS)
        move(curve, oldest, segment + 1);
      else
        forget(curve, oldest);
    }
}

/* Takes each key from the old end of its segment, and puts it back at the new end if it stays. */
static void thin_out(seer_live_curve *curve, bool keeps_sampled) {
  seer_ghosts *keys = &curve->keys;
  for (uint32_t segment = 0; segment < SEER_CURVE_POINTS; segment++)
    for (uint64_t left = curve->used[segment]; left > 0;) {
      const seer_slot slot = seer_lists_oldest(&keys->lists, segment);
      left -= keys->size[slot];
      if (keeps_sampled && is_sampled(curve, seer_index_key(&keys->index, slot)))
        move(curve, slot, segment);
      else
        forget(curve, slot);
    }
}

/* Without memory the key is left out, which makes the estimate a little worse. */
static void add(seer_live_curve *curve, uint64_t key, uint64_t charge, uint64_t deadline) {
  const seer_slot slot =
      is_sampled(curve, key) ? seer_ghosts_push(&curve->keys, 0, key, charge) : SEER_NO_SLOT;
  if (slot == SEER_NO_SLOT)
    return;
  *note_of(curve, slot) = (note){.deadline = deadline};
  curve->used[0] += charge;
  if (curve->keys.index.count > MOST_KEYS && curve->shift < LAST_SHIFT) {
    curve->shift++;
    thin_out(curve, true);
  }
}

static uint64_t now(void) {
  return (uint64_t)seer_nanoseconds_on(CLOCK_MONOTONIC);
}

void seer_live_curve_read(seer_live_curve *curve, uint64_t key, uint64_t charge) {
  pthread_mutex_lock(&curve->lock);
  seer_slot slot = seer_ghosts_find(&curve->keys, key);
  if (slot != SEER_NO_SLOT && note_of(curve, slot)->deadline &&
      note_of(curve, slot)->deadline <= now()) {
    forget(curve, slot);
    slot = SEER_NO_SLOT;
  }
  const uint64_t first_hit =
      slot != SEER_NO_SLOT ? note_of(curve, slot)->segment : SEER_CURVE_POINTS;
  for (uint64_t point = 0; point < first_hit; point++)
    curve->misses[point] += (double)(UINT64_C(1) << curve->shift);
  if (slot != SEER_NO_SLOT)
    move(curve, slot, 0);
  else if (charge > 0)
    add(curve, key, charge, 0);
  spill(curve);
  pthread_mutex_unlock(&curve->lock);
}

void seer_live_curve_write(seer_live_curve *curve, uint64_t key, uint64_t charge, uint64_t ttl_ms) {
  const uint64_t deadline = ttl_ms ? seer_deadline_after(now(), ttl_ms * NANOS_PER_MILLI) : 0;
  pthread_mutex_lock(&curve->lock);
  const seer_slot slot = seer_ghosts_find(&curve->keys, key);
  if (slot != SEER_NO_SLOT)
    forget(curve, slot);
  if (charge > 0)
    add(curve, key, charge, deadline);
  spill(curve);
  pthread_mutex_unlock(&curve->lock);
}

void seer_live_curve_forget_all(seer_live_curve *curve) {
  pthread_mutex_lock(&curve->lock);
  thin_out(curve, false);
  pthread_mutex_unlock(&curve->lock);
}

void seer_live_curve_reset(seer_live_curve *curve) {
  pthread_mutex_lock(&curve->lock);
  memset(curve->misses, 0, sizeof curve->misses);
  pthread_mutex_unlock(&curve->lock);
}

void seer_live_curve_misses(seer_live_curve *curve, double misses[SEER_CURVE_POINTS],
                            double *rate) {
  pthread_mutex_lock(&curve->lock);
  memcpy(misses, curve->misses, sizeof curve->misses);
  *rate = 1 / (double)(UINT64_C(1) << curve->shift);
  pthread_mutex_unlock(&curve->lock);
}
