#include "policy/seer/history.h"

/* In requests for each resident. */
static const double FAST_HALF_LIFE = 0.125;
static const double SLOW_HALF_LIFE = 1;
static const double BURST_HALF_LIFE = 64;
static const double SHORTEST_PAUSE = 0.125;

void seer_history_init(seer_history *history) {
  const int32_t step = (1 << SEER_LOG_BITS) / SEER_COUNT_STEPS;
  for (int32_t count = SEER_COUNT_FLOOR; count <= UINT8_MAX; count++) {
    const int32_t next = (seer_log(1 + seer_exp(count * step)) + step / 2) / step;
    /* Rounding must not stall a large count. */
    history->incremented[count - SEER_COUNT_FLOOR] =
        (uint8_t)SEER_MIN(SEER_MAX(next, count + 1), UINT8_MAX);
  }
  history->latest_gap = SEER_NO_GAP;
  seer_history_scale(history, 0);
}

static uint64_t decay_for(double half_life) {
  const double halving = (double)((uint64_t)SEER_COUNT_STEPS << SEER_DECAY_BITS);
  return (uint64_t)(halving / SEER_MAX(half_life, 1)) + 1;
}

void seer_history_scale(seer_history *history, uint32_t residents) {
  history->fast_decay = decay_for(FAST_HALF_LIFE * residents);
  history->slow_decay = decay_for(SLOW_HALF_LIFE * residents);
  history->burst_decay = decay_for(BURST_HALF_LIFE * residents);
  history->shortest_pause = (uint32_t)(SHORTEST_PAUSE * residents);
}
