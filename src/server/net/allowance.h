/* Shares out the memory that a worker's connections may hold for unfinished requests and replies.
 *
 * Serving a request may leave a connection holding more, so it needs a turn. Near the limit, turns
 * wait until others have finished with their memory, which a healthy client soon does. While one
 * waits, whoever has held memory for too long must be closed, and the longer the wait, the less
 * time they get. Turns stop at three quarters of the limit, or at seven eighths for connections
 * whose last request needed no memory. The rest is for replies that were made without a turn. */
#ifndef SEER_SERVER_NET_ALLOWANCE_H
#define SEER_SERVER_NET_ALLOWANCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

/* A connection's part in it. A zeroed one holds nothing. */
typedef struct seer_claim {
  TAILQ_ENTRY(seer_claim) link; /* in a queue if it waits, or else among the holders if it holds */
  uint64_t held;                /* bytes */
  int64_t since;                /* when it joined that list */
  bool is_waiting;
  bool is_light; /* its last turn began and ended with nothing held */
} seer_claim;

typedef struct seer_allowance {
  uint64_t held, limit;
  TAILQ_HEAD(seer_claims, seer_claim) holders, queues[2]; /* oldest first; queues by is_light */
} seer_allowance;

void seer_allowance_init(seer_allowance *allowance, uint64_t limit);

/* The claim must not be waiting. Its time starts again if it has finished a request or a reply. */
void seer_allowance_hold(seer_allowance *allowance, seer_claim *claim, uint64_t held,
                         bool has_finished);

void seer_allowance_wait(seer_allowance *allowance, seer_claim *claim);
void seer_allowance_stop_waiting(seer_allowance *allowance, seer_claim *claim);

/* Each returns NULL if there is none just now: a waiting claim that may have its turn, and one that
 * must give up its memory. */
seer_claim *seer_allowance_next(const seer_allowance *allowance);
seer_claim *seer_allowance_overdue(const seer_allowance *allowance);

/* A claim's own memory never stops it, so the limit can be passed by what one connection holds. */
static inline bool seer_allowance_admits(const seer_allowance *allowance, const seer_claim *claim) {
  return allowance->held - claim->held <=
         allowance->limit - allowance->limit / (claim->is_light ? 8 : 4);
}

static inline bool seer_allowance_is_spent(const seer_allowance *allowance,
                                           const seer_claim *claim) {
  return allowance->held - claim->held > allowance->limit;
}

static inline bool seer_allowance_has_waiters(const seer_allowance *allowance) {
  return !TAILQ_EMPTY(&allowance->queues[false]) || !TAILQ_EMPTY(&allowance->queues[true]);
}

#endif
