#include "report/training.h"

#include "base/units.h"
#include "report/reading_json.h"
#include "report/text.h"

#include <math.h>

enum { SCHEMA = 1 };

static void write_importance(FILE *out, const seer_fit_result *result) {
  unsigned order[SEER_MODEL_FEATURES];
  for (unsigned f = 0; f < SEER_MODEL_FEATURES; f++) {
    unsigned at = f;
    for (; at > 0 && result->importance[order[at - 1]] < result->importance[f]; at--)
      order[at] = order[at - 1];
    order[at] = f;
  }
  fprintf(out, "\nFeature importance, by %s\n", result->importance_measure);
  for (unsigned i = 0; i < SEER_MODEL_FEATURES; i++)
    fprintf(out, "  %-20s%9s%%\n", seer_feature_name(order[i]),
            seer_format_fixed(100 * result->importance[order[i]], 1).text);
}

void seer_training_table(FILE *out, const seer_training_report *report) {
  const seer_dataset *dataset = report->dataset;
  const seer_fit_result *result = report->result;
  const char *kind = seer_predictor_kind_name(report->options->kind);
  seer_text_write(out, report->source->name);
  fprintf(out, ": %s requests\nTrained %s on %s rows from the first %s, in %s s\n\n",
          seer_format_count(dataset->requests).text, kind,
          seer_format_count(dataset->train.count).text, seer_format_count(dataset->split).text,
          seer_format_fixed(result->seconds, 1).text);
  if (dataset->test.count == 0) {
    fputs("No RMSE: the test part is too short for a row\n", out);
  } else {
    fprintf(out, "RMSE of %s, on %s rows from the last %s\n",
            dataset->has_log_labels ? "ln(1 + reuse distance)" : "the reuse distance",
            seer_format_count(dataset->test.count).text,
            seer_format_count(dataset->requests - dataset->split).text);
    fprintf(out, "  %-20s%10s\n  %-20s%10s\n", kind, seer_format_fixed(result->rmse, 4).text,
            "always the mean", seer_format_fixed(result->baseline_rmse, 4).text);
  }
  write_importance(out, result);
}

static json_t *real_or_null(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

json_t *seer_json_with_fit(json_t *object, const seer_fit_result *fit) {
  json_t *importance = json_object();
  for (unsigned i = 0; i < SEER_MODEL_FEATURES; i++)
    importance = seer_json_with(importance, seer_feature_name(i), real_or_null(fit->importance[i]));
  object = seer_json_with(object, "rmse", real_or_null(fit->rmse));
  object = seer_json_with(object, "baseline_rmse", real_or_null(fit->baseline_rmse));
  object = seer_json_with(object, "importance_measure", json_string(fit->importance_measure));
  return seer_json_with(object, "importance", importance);
}

json_t *seer_json_with_labels(json_t *object, bool has_log_labels, uint64_t horizon) {
  object = seer_json_with(object, "label", json_string(has_log_labels ? "log1p" : "distance"));
  return seer_json_with(object, "horizon", horizon ? seer_json_count(horizon) : json_null());
}

static json_t *describe_settings(const seer_fit_options *options) {
  json_t *object = json_object();
  for (seer_fit_setting s = 0; s < SEER_FIT_SETTING_COUNT; s++) {
    if (!seer_fit_setting_applies(s, options->kind))
      continue;
    const double value = seer_fit_value(&options->settings, s, options->kind);
    object = seer_json_with(object, seer_fit_setting_name(s),
                            seer_fit_setting_is_whole(s) ? json_integer((json_int_t)value)
                                                         : json_real(value));
  }
  return object;
}

static json_t *describe_trace(const seer_training_report *report) {
  json_t *object = seer_json_with(json_object(), "name", seer_json_text(report->source->name));
  object = seer_json_with(object, "format", seer_json_text(report->source->format));
  return seer_json_with(object, "requests", seer_json_count(report->dataset->requests));
}

seer_status seer_training_json(FILE *out, const seer_training_report *report, seer_error *error) {
  const seer_dataset *dataset = report->dataset;
  const seer_fit_result *result = report->result;
  json_t *root = seer_json_with(json_object(), "schema", json_integer(SCHEMA));
  root =
      seer_json_with_source(seer_json_with(root, "trace", describe_trace(report)), report->source);
  root =
      seer_json_with(root, "model", json_string(seer_predictor_kind_name(report->options->kind)));
  root = seer_json_with(root, "settings", describe_settings(report->options));
  root = seer_json_with_labels(root, dataset->has_log_labels, dataset->horizon);
  root = seer_json_with(root, "split", seer_json_count(dataset->split));
  root = seer_json_with(root, "train_rows", seer_json_count(dataset->train.count));
  root = seer_json_with(root, "test_rows", seer_json_count(dataset->test.count));
  root = seer_json_with_fit(root, result);
  root = seer_json_with(root, "seconds", json_real(result->seconds));
  return seer_json_write(out, root, error);
}
