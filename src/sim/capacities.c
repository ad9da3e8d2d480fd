#include "sim/capacities.h"

#include "base/array.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static seer_status add_capacity(seer_capacities *capacities, const char *text, size_t length,
                                seer_error *error) {
  if (!SEER_RESIZE(capacities->items, capacities->count + 1))
    return SEER_OUT_OF_MEMORY(error);
  char *copy = strndup(text, length);
  if (!copy)
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status =
      seer_parse_capacity(copy, &capacities->items[capacities->count], error);
  capacities->count += status == SEER_OK;
  free(copy);
  return status;
}

seer_status seer_capacities_add(seer_capacities *capacities, const char *sizes, seer_error *error) {
  for (const char *item = sizes;; item++) {
    const size_t length = strcspn(item, ",");
    if (item > sizes && item[0] == '0' && strspn(item, "0123456789") == 3)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "in '%s', commas separate sizes: write each number without them", sizes);
    SEER_TRY(add_capacity(capacities, item, length, error));
    item += length;
    if (!*item)
      return SEER_OK;
  }
}

uint64_t seer_capacity_resolve(seer_amount capacity, const seer_survey *survey,
                               seer_block_size block) {
  if (capacity.kind == SEER_AMOUNT_TOKENS && block.tokens > 0)
    return capacity.value / block.tokens;
  if (capacity.has_byte_unit && block.bytes_per_token > 0)
    return capacity.value / block.bytes_per_token / block.tokens;
  if (capacity.kind != SEER_AMOUNT_SHARE)
    return capacity.value;
  const uint64_t size = seer_share_of(capacity.value, survey->footprint);
  return SEER_MAX(size, 1);
}

seer_status seer_capacity_check(seer_amount capacity, const seer_source *source,
                                seer_error *error) {
  const seer_block_size block = seer_source_block_size(source);
  if (capacity.kind == SEER_AMOUNT_TOKENS && block.tokens == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s is not replayed as prompts, so a capacity cannot count tokens",
                     source->origin);
  if (seer_capacity_resolve(capacity, &(seer_survey){0}, block) > 0)
    return SEER_OK;
  if (capacity.kind == SEER_AMOUNT_TOKENS)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "a capacity of %" PRIu64 " tokens is less than a block of %" PRIu64,
                     capacity.value, block.tokens);
  return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                   "a capacity of %s is less than a block, which has %" PRIu64
                   " tokens of %s; a number without a unit counts blocks",
                   seer_format_bytes(capacity.value).text, block.tokens,
                   seer_format_bytes(block.bytes_per_token).text);
}
