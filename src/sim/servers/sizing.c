#include "sim/servers/sizing.h"

#include "sim/servers/model.h"

#include <string.h>

/* No server takes an object of this size, and sums of a few such sizes cannot overflow. */
#define LARGEST_SIZE (UINT64_C(1) << 48)

seer_status seer_sizing_init(seer_sizing *sizing, const seer_sizing_config *config,
                             seer_error *error) {
  *sizing = (seer_sizing){
      .size = config->size, .key_size = config->key_size, .adds_key = config->adds_key};
  if (strcmp(config->recorded_by, "none") == 0)
    return SEER_OK;
  if (config->size > 0 || config->adds_key)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "a recording has the size of each key and value: leave out size and add-key");
  /* Charges do not depend on the capacity, so any that is large enough will do. */
  const seer_cache_options options = {
      .capacity = UINT64_C(8) << 30, .shards = 1, .policy = config->recorded_by};
  return seer_budget_plan(&options, &sizing->recorder, error);
}

void seer_sizing_free(seer_sizing *sizing) {
  seer_budget_free(&sizing->recorder);
}

uint64_t seer_sizing_key(const seer_sizing *sizing, uint64_t id) {
  if (sizing->key_size > 0)
    return sizing->key_size;
  uint64_t length = strlen(SEER_REPLAY_PREFIX) + 1;
  for (; id >= 10; id /= 10)
    length++;
  return length;
}

/* The least size that is charged at least so much. */
static uint64_t least_size_charged(const seer_budget *budget, uint64_t charge) {
  uint64_t low = 0;
  for (uint64_t high = charge; low < high;) {
    const uint64_t middle = low + (high - low) / 2;
    if (seer_budget_charge(budget, 0, middle) < charge)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Rounding gives a range of sizes the same charge, and its middle is the best guess. */
static uint64_t size_charged(const seer_budget *budget, uint64_t charge) {
  const uint64_t size =
      (least_size_charged(budget, charge) + least_size_charged(budget, charge + 1)) / 2;
  return SEER_MAX(size, 1);
}

uint64_t seer_sizing_object(const seer_sizing *sizing, uint64_t id, uint8_t op, uint64_t size) {
  size = SEER_MIN(size, LARGEST_SIZE);
  if (seer_op_appends(op))
    return sizing->size > 0 ? 0 : size;
  if (size == 0)
    return 0;
  if (sizing->recorder.policy)
    return size_charged(&sizing->recorder, size);
  return (sizing->size > 0 ? sizing->size : size) +
         (sizing->adds_key ? seer_sizing_key(sizing, id) : 0);
}
