#include "report/comparison_json.h"
#include "report/text.h"
#include "report/verdict.h"
#include "sim/savings.h"

#include <math.h>
#include <stdlib.h>

json_t *seer_json_reduction(const seer_comparison *comparison, size_t capacity, size_t policy) {
  const double change = seer_change_from_baseline(comparison, SEER_BY_MISSES, capacity, policy);
  return seer_has_baseline(comparison) && seer_is_comparable(comparison, policy) && isfinite(change)
             ? json_real(0 - change / 100)
             : json_null();
}

static json_t *describe_saving(const seer_comparison *comparison, size_t capacity) {
  if (!comparison->savings)
    return json_null();
  const seer_saving *saving = &comparison->savings[capacity];
  const uint64_t memory = seer_baseline_memory(comparison, capacity);
  const double saved = 1 - (double)saving->needed / (double)memory;
  json_t *object = seer_json_with(json_object(), "policy",
                                  seer_json_text(comparison->results[saving->policy].label));
  object = seer_json_with(object, "miss_reduction",
                          seer_json_reduction(comparison, capacity, saving->policy));
  object = seer_json_with(object, "capacity_needed",
                          saving->needed ? seer_json_count(saving->needed) : json_null());
  object = seer_json_with(object, "baseline_memory", seer_json_count(memory));
  object =
      seer_json_with(object, "memory_reduction", saving->needed ? json_real(saved) : json_null());
  return seer_json_with(object, "is_interpolated", json_boolean(saving->is_interpolated));
}

static json_t *describe_size(const seer_comparison *comparison, size_t capacity) {
  json_t *winners = json_array();
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    if (seer_standing_of(comparison, SEER_BY_MISSES, capacity, policy) >= SEER_TIED_BEST)
      winners = seer_json_append(winners, seer_json_text(comparison->results[policy].label));
  json_t *object =
      seer_json_with(json_object(), "capacity",
                     seer_json_count(seer_comparison_at(comparison, capacity, 0)->capacity));
  object = seer_json_with(object, "winners", winners);
  return seer_json_with(object, "challenger", describe_saving(comparison, capacity));
}

static json_t *describe_in_words(const seer_comparison *comparison) {
  if (!seer_has_baseline(comparison))
    return json_null();
  seer_paragraph paragraph;
  if (!seer_paragraph_begin(&paragraph))
    return NULL;
  seer_write_conclusion(paragraph.stream, comparison);
  char *text = seer_paragraph_take(&paragraph);
  json_t *value = text ? seer_json_text(text) : NULL;
  free(text);
  return value;
}

json_t *seer_conclusion_to_json(const seer_comparison *comparison) {
  json_t *sizes = json_array();
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++)
    sizes = seer_json_append(sizes, describe_size(comparison, capacity));
  json_t *object =
      seer_json_with(json_object(), "baseline",
                     seer_has_baseline(comparison)
                         ? seer_json_text(comparison->results[comparison->baseline].label)
                         : json_null());
  object = seer_json_with(object, "text", describe_in_words(comparison));
  return seer_json_with(object, "sizes", sizes);
}
