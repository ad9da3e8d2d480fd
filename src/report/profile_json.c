#include "report/json.h"
#include "report/reading_json.h"
#include "report/report.h"

enum { SCHEMA = 1 };

static json_t *real_if(bool is_known, double value) {
  return is_known ? json_real(value) : json_null();
}

static json_t *describe_spread(const seer_spread *spread) {
  if (spread->count == 0)
    return json_null();
  json_t *object = seer_json_with(json_object(), "requests", seer_json_count(spread->count));
  object = seer_json_with(object, "min", seer_json_count(spread->min));
  for (size_t i = 0; i < SEER_PERCENTILE_COUNT; i++) {
    char name[8];
    snprintf(name, sizeof name, "p%d", seer_percentiles[i]);
    object = seer_json_with(object, name, seer_json_count(spread->percentiles[i]));
  }
  object = seer_json_with(object, "max", seer_json_count(spread->max));
  object = seer_json_with(object, "mean", json_real(spread->mean));
  return seer_json_with(object, "is_estimate", json_boolean(spread->is_estimate));
}

static json_t *describe_prompts(const seer_prompt_profile *prompts) {
  static const char *const names[SEER_PROMPT_MEASURES] = {[SEER_PROMPT_INPUT] = "input_length",
                                                          [SEER_PROMPT_SHARED] = "shared_length",
                                                          [SEER_PROMPT_OUTPUT] = "output_length",
                                                          [SEER_PROMPT_TURN] = "turn",
                                                          [SEER_PROMPT_GAP] = "turn_gap_ms"};
  json_t *object = seer_json_with(json_object(), "count", seer_json_count(prompts->count));
  object = seer_json_with(object, "conversations", seer_json_count(prompts->conversations));
  object = seer_json_with(object, "block_tokens", seer_json_count(prompts->block_tokens));
  object = seer_json_with(object, "bytes_per_token",
                          prompts->bytes_per_token ? seer_json_count(prompts->bytes_per_token)
                                                   : json_null());
  object = seer_json_with(object, "tokens", seer_json_count(prompts->tokens));
  object = seer_json_with(object, "shared_tokens", seer_json_count(prompts->shared_tokens));
  object = seer_json_with(object, "first_turn_shared_tokens",
                          seer_json_count(prompts->first_turn_shared_tokens));
  for (size_t i = 0; i < SEER_PROMPT_MEASURES; i++)
    object = seer_json_with(object, names[i], describe_spread(&prompts->spreads[i]));
  return seer_json_with(object, "is_estimate", json_boolean(prompts->is_estimate));
}

static json_t *describe_times(const seer_profile *profile) {
  if (!(profile->columns & SEER_COLUMN_TIME))
    return json_null();
  const seer_clock_range *times = &profile->times;
  json_t *object = json_object();
  object = seer_json_with(object, "earliest", json_real((double)times->earliest / 1e9));
  object = seer_json_with(object, "latest", json_real((double)times->latest / 1e9));
  object = seer_json_with(object, "span", json_real(seer_clock_range_seconds(times)));
  return seer_json_with(object, "steps_back", seer_json_count(times->steps_back));
}

static json_t *describe_ops(const seer_profile *profile) {
  if (!(profile->columns & SEER_COLUMN_OP))
    return json_null();
  json_t *object = json_object();
  for (size_t op = 0; op < SEER_COUNT_OF(profile->ops); op++)
    if (profile->ops[op] > 0)
      object = seer_json_with(object, op == SEER_OP_NONE ? "none" : seer_op_name((uint8_t)op),
                              seer_json_count(profile->ops[op]));
  return object;
}

static json_t *with_action(json_t *report, const char *name, const seer_profile *profile,
                           seer_action action) {
  return seer_json_with(report, name, seer_json_count(seer_profile_count_action(profile, action)));
}

static json_t *with_objects(json_t *report, const seer_profile *profile) {
  const seer_survey *survey = &profile->survey;
  const seer_popularity *popularity = &profile->popularity;
  const double compulsory =
      (double)profile->first_reads / (double)SEER_MAX(profile->counted_reads, 1);
  report = seer_json_with(report, "objects", seer_json_count(survey->objects));
  report = seer_json_with(report, "footprint", seer_json_count(survey->footprint));
  report = seer_json_with(report, "unit", json_string(survey->has_sizes ? "bytes" : "objects"));
  report =
      seer_json_with(report, "one_hit_wonder_share", json_real(popularity->one_hit_wonder_share));
  report = seer_json_with(report, "compulsory_miss_ratio",
                          real_if(profile->counted_reads > 0, compulsory));
  report = seer_json_with(report, "zipf_exponent",
                          real_if(popularity->has_fit, popularity->zipf_exponent));
  report = seer_json_with(report, "zipf_r_squared",
                          real_if(popularity->has_fit, popularity->zipf_r_squared));
  return seer_json_with(report, "is_estimate", json_boolean(survey->is_estimate));
}

seer_status seer_profile_json(FILE *out, const seer_profile *profile, const seer_source *source,
                              seer_error *error) {
  json_t *report = seer_json_with(json_object(), "schema", json_integer(SCHEMA));
  report = seer_json_with(report, "name", seer_json_text(profile->name));
  report = seer_json_with(report, "format", seer_json_text(profile->format));
  report = seer_json_with(report, "requests", seer_json_count(profile->survey.requests));
  report = seer_json_with(report, "bad_rows", seer_json_count(profile->bad_rows));
  report = with_objects(report, profile);
  report = with_action(report, "reads", profile, SEER_READ);
  report = with_action(report, "writes", profile, SEER_WRITE);
  report = with_action(report, "deletes", profile, SEER_DELETE);
  report = seer_json_with(report, "zero_size_requests", seer_json_count(profile->empty_requests));
  report = seer_json_with(report, "ops", describe_ops(profile));
  report = seer_json_with(report, "time", describe_times(profile));
  report = seer_json_with(
      report, "size", profile->survey.has_sizes ? describe_spread(&profile->sizes) : json_null());
  report = seer_json_with(report, "ttl", describe_spread(&profile->ttls));
  if (profile->columns & SEER_COLUMN_BLOCK)
    report = seer_json_with(report, "prompts", describe_prompts(&profile->prompts));
  report = seer_json_with_reading(report, source->reading, seer_source_key_warning(source));
  return seer_json_write(out, report, error);
}
