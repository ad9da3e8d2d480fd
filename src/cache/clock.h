/* A cache's time: nanoseconds since it was opened, which never run backwards.
 *
 * A user's clock may step back, as a wall clock does when it is set. Time then goes on from where
 * it stood, so an entry lasts for its TTL whether it was put before the step or after it. */
#ifndef SEER_CACHE_CLOCK_H
#define SEER_CACHE_CLOCK_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

typedef struct seer_clock {
  int64_t (*read)(void *context); /* the user's, or NULL for the monotonic clock */
  void *context;
  atomic_uint_fast64_t offset;              /* from a reading to the time, modulo 2^64 */
  pthread_mutex_t lock;                     /* held to change the offset */
  _Alignas(64) atomic_uint_fast64_t latest; /* of the times given out, for a user's clock */
} seer_clock;

void seer_clock_init(seer_clock *clock, int64_t (*read)(void *context), void *context);
void seer_clock_destroy(seer_clock *clock);
uint64_t seer_clock_now(seer_clock *clock);

#endif
