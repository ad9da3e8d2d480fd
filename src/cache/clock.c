#include "cache/clock.h"

#include "base/stopwatch.h"

#include <stdbool.h>

static uint64_t reading_of(const seer_clock *clock) {
  return (uint64_t)(clock->read ? clock->read(clock->context)
                                : seer_nanoseconds_on(CLOCK_MONOTONIC));
}

void seer_clock_init(seer_clock *clock, int64_t (*read)(void *context), void *context) {
  *clock = (seer_clock){.read = read, .context = context, .lock = PTHREAD_MUTEX_INITIALIZER};
  atomic_init(&clock->offset, -reading_of(clock));
}

void seer_clock_destroy(seer_clock *clock) {
  pthread_mutex_destroy(&clock->lock);
}

/* The clock is read last. A time before `latest` therefore shows a step back, and not just that
 * another thread has overtaken this one. */
static bool read_time(seer_clock *clock, uint64_t *latest, uint64_t *time) {
  *latest = atomic_load(&clock->latest);
  const uint64_t offset = atomic_load(&clock->offset);
  *time = reading_of(clock) + offset;
  return (int64_t)(*time - *latest) >= 0;
}

uint64_t seer_clock_now(seer_clock *clock) {
  if (!clock->read)
    return reading_of(clock) + atomic_load_explicit(&clock->offset, memory_order_relaxed);
  uint64_t latest = 0;
  uint64_t time = 0;
  if (!read_time(clock, &latest, &time)) {
    pthread_mutex_lock(&clock->lock);
    if (!read_time(clock, &latest, &time)) {
      atomic_fetch_add(&clock->offset, latest - time);
      time = latest;
    }
    pthread_mutex_unlock(&clock->lock);
  }
  while (latest < time && !atomic_compare_exchange_weak(&clock->latest, &latest, time)) {
  }
  return time;
}
