#include "report/reading_json.h"

#include "base/about.h"

static json_t *text_or_null(const seer_error *text) {
  return text->message[0] ? seer_json_text(text->message) : json_null();
}

static json_t *describe_left_out(const seer_left_out *list) {
  json_t *reasons = json_array();
  for (size_t i = 0; i < SEER_MOST_REASONS && list[i].reason; i++) {
    json_t *item = seer_json_with(json_object(), "reason", seer_json_text(list[i].reason));
    reasons =
        seer_json_append(reasons, seer_json_with(item, "rows", seer_json_count(list[i].rows)));
  }
  return reasons;
}

static json_t *describe_cautions(const seer_reading *reading) {
  const seer_error *const all[] = {&reading->caution, &reading->files.caution,
                                   &reading->header_guess};
  json_t *cautions = json_array();
  for (size_t i = 0; i < SEER_COUNT_OF(all); i++)
    if (all[i]->message[0])
      cautions = seer_json_append(cautions, seer_json_text(all[i]->message));
  return cautions;
}

static json_t *describe(const seer_reading *reading) {
  const seer_file_notes *files = &reading->files;
  json_t *object = json_object();
  object = seer_json_with(object, "files", seer_json_count(SEER_MAX(files->count, 1)));
  object = seer_json_with(object, "empty_files", seer_json_count(files->empty_count));
  object = seer_json_with(object, "is_merged", json_boolean(files->are_merged));
  object = seer_json_with(object, "fields", text_or_null(&reading->fields));
  object = seer_json_with(object, "ignored_columns", seer_json_count(reading->ignored_count));
  object = seer_json_with(object, "left_out", describe_left_out(reading->left_out));
  if (reading->dataset)
    object =
        seer_json_with(object, "dataset",
                       json_pack("{ss ss ss}", "name", reading->dataset->about.name, "terms",
                                 reading->dataset->terms, "citation", reading->dataset->citation));
  return seer_json_with(object, "cautions", describe_cautions(reading));
}

json_t *seer_json_with_reading(json_t *trace, const seer_reading *reading,
                               const char *key_warning) {
  if (reading)
    trace = seer_json_with(trace, "reading", describe(reading));
  return key_warning ? seer_json_with(trace, "key_warning", seer_json_text(key_warning)) : trace;
}

json_t *seer_json_with_source(json_t *report, const seer_source *source) {
  json_t *trace = json_incref(json_object_get(report, "trace"));
  return seer_json_with(
      report, "trace",
      seer_json_with_reading(trace, source->reading, seer_source_key_warning(source)));
}
