#include "server/net/allowance.h"

#include "base/stopwatch.h"

/* A holder is overdue once its time and the longest wait add up to the first, but it always gets
 * the second. */
enum { PATIENCE_MILLISECONDS = 2000, LEAST_MILLISECONDS = 100, NANOS_PER_MILLI = 1000000 };

static int64_t milliseconds_now(void) {
  return seer_nanoseconds_on(CLOCK_MONOTONIC) / NANOS_PER_MILLI;
}

static void join(struct seer_claims *list, seer_claim *claim) {
  claim->since = milliseconds_now();
  TAILQ_INSERT_TAIL(list, claim, link);
}

void seer_allowance_init(seer_allowance *allowance, uint64_t limit) {
  *allowance = (seer_allowance){.limit = limit};
  TAILQ_INIT(&allowance->holders);
  TAILQ_INIT(&allowance->queues[false]);
  TAILQ_INIT(&allowance->queues[true]);
}

void seer_allowance_hold(seer_allowance *allowance, seer_claim *claim, uint64_t held,
                         bool has_finished) {
  if (claim->held > 0 && (held == 0 || has_finished))
    TAILQ_REMOVE(&allowance->holders, claim, link);
  if (held > 0 && (claim->held == 0 || has_finished))
    join(&allowance->holders, claim);
  claim->is_light = claim->held == 0 && held == 0;
  allowance->held += held - claim->held;
  claim->held = held;
}

void seer_allowance_wait(seer_allowance *allowance, seer_claim *claim) {
  if (claim->held > 0)
    TAILQ_REMOVE(&allowance->holders, claim, link);
  join(&allowance->queues[claim->is_light], claim);
  claim->is_waiting = true;
}

void seer_allowance_stop_waiting(seer_allowance *allowance, seer_claim *claim) {
  TAILQ_REMOVE(&allowance->queues[claim->is_light], claim, link);
  if (claim->held > 0)
    join(&allowance->holders, claim);
  claim->is_waiting = false;
}

seer_claim *seer_allowance_next(const seer_allowance *allowance) {
  seer_claim *light = TAILQ_FIRST(&allowance->queues[true]);
  seer_claim *heavy = TAILQ_FIRST(&allowance->queues[false]);
  if (light && seer_allowance_admits(allowance, light))
    return light;
  return heavy && seer_allowance_admits(allowance, heavy) ? heavy : NULL;
}

static int64_t longest_wait(const seer_allowance *allowance, int64_t now) {
  const seer_claim *light = TAILQ_FIRST(&allowance->queues[true]);
  const seer_claim *heavy = TAILQ_FIRST(&allowance->queues[false]);
  return now - SEER_MIN(light ? light->since : now, heavy ? heavy->since : now);
}

/* If all the memory is with those who wait, then none of it would ever come free. */
static seer_claim *largest_waiter(const seer_allowance *allowance) {
  seer_claim *largest = NULL;
  for (seer_claim *each = TAILQ_FIRST(&allowance->queues[false]); each;
       each = TAILQ_NEXT(each, link))
    if (each->held > (largest ? largest->held : 0))
      largest = each;
  return largest;
}

seer_claim *seer_allowance_overdue(const seer_allowance *allowance) {
  if (!seer_allowance_has_waiters(allowance) || seer_allowance_next(allowance))
    return NULL;
  seer_claim *oldest = TAILQ_FIRST(&allowance->holders);
  if (!oldest)
    return largest_waiter(allowance);
  const int64_t now = milliseconds_now();
  const int64_t allowed = PATIENCE_MILLISECONDS - longest_wait(allowance, now);
  return now - oldest->since >= SEER_MAX(allowed, LEAST_MILLISECONDS) ? oldest : NULL;
}
