#include "report/evaluation.h"

#include "report/comparison_json.h"
#include "report/text.h"
#include "report/training.h"

#include <math.h>
#include <string.h>

enum { NAME_WIDTH = 13, CELL_WIDTH = 7 };

static seer_figure capacity_heading(const seer_comparison *comparison, size_t capacity) {
  const uint64_t size = seer_comparison_at(comparison, capacity, 0)->capacity;
  return comparison->tally.has_sizes ? seer_format_bytes(size) : seer_format_count(size);
}

static int column_width(const seer_comparison *comparison, size_t capacity) {
  const int width = (int)strlen(capacity_heading(comparison, capacity).text);
  return SEER_MAX(width, CELL_WIDTH);
}

static void write_opening(FILE *out, const seer_evaluation *evaluation) {
  const seer_comparison *comparison = &evaluation->comparison;
  seer_text_write(out, comparison->name);
  fprintf(out, ": trained on %s requests, tested on the next %s\n",
          seer_format_count(evaluation->training_requests).text,
          seer_format_count(comparison->tally.requests).text);
  if (comparison->tally.warmup_requests > 0)
    fprintf(out, "The first %s of those warm the cache and are not counted\n",
            seer_format_count(comparison->tally.warmup_requests).text);
  fprintf(out, "Hit rate in percent by capacity in %s; the models' history starts %s\n\n",
          seer_comparison_unit(comparison), evaluation->options->warm_history ? "warm" : "empty");
  fprintf(out, "%-*s", NAME_WIDTH, "Policy");
  for (size_t i = 0; i < comparison->capacity_count; i++)
    fprintf(out, " %*s", column_width(comparison, i), capacity_heading(comparison, i).text);
  fprintf(out, " %8s %7s %12s\n", "Average", "vs lru", "Requests/s");
}

static void write_policy(FILE *out, const seer_evaluation *evaluation, size_t policy) {
  const seer_comparison *comparison = &evaluation->comparison;
  fprintf(out, "%-*s", NAME_WIDTH, comparison->results[policy].label);
  for (size_t i = 0; i < comparison->capacity_count; i++)
    fprintf(out, " %*s", column_width(comparison, i),
            seer_format_fixed(seer_hit_percent(seer_comparison_at(comparison, i, policy)), 2).text);
  const double average = seer_evaluation_average(evaluation, policy);
  const double gain = average - seer_evaluation_average(evaluation, SEER_EVALUATION_LRU);
  char signed_gain[sizeof(seer_figure) + 1] = "";
  if (policy != SEER_EVALUATION_LRU)
    (void)snprintf(signed_gain, sizeof signed_gain, "%c%s", gain < 0 ? '-' : '+',
                   seer_format_fixed(fabs(gain), 2).text);
  fprintf(out, " %8s %7s %12s\n", seer_format_fixed(average, 2).text, signed_gain,
          seer_format_count((uint64_t)seer_evaluation_speed(evaluation, policy)).text);
}

static seer_figure format_rmse(double rmse) {
  return isfinite(rmse) ? seer_format_fixed(rmse, 4) : (seer_figure){"-"};
}

static void write_models(FILE *out, const seer_evaluation *evaluation) {
  fprintf(out, "\n%-*s %12s %12s %12s\n", NAME_WIDTH, "Model", "RMSE", "Mean's RMSE", "Training");
  for (size_t i = 0; i < evaluation->options->kinds.count; i++) {
    const seer_fit_result *fit = &evaluation->fits[i];
    fprintf(out, "%-*s %12s %12s %10s s\n", NAME_WIDTH,
            seer_predictor_kind_name(evaluation->options->kinds.items[i]),
            format_rmse(fit->rmse).text, format_rmse(fit->baseline_rmse).text,
            seer_format_fixed(fit->seconds, 1).text);
  }
  fprintf(out, "RMSE is of %s on the test part, after training on %s rows.\n",
          evaluation->has_log_labels ? "ln(1 + distance)" : "the distance",
          seer_format_count(evaluation->training_rows).text);
}

void seer_evaluation_table(FILE *out, const seer_evaluation *evaluation) {
  const seer_comparison *comparison = &evaluation->comparison;
  write_opening(out, evaluation);
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    write_policy(out, evaluation, policy);
  fprintf(out, "\nWinner: %s. belady knows the future%s.\n",
          comparison->results[seer_evaluation_winner(evaluation)].label,
          comparison->tally.has_sizes ? ", but with sizes is not the optimum" : "");
  write_models(out, evaluation);
}

static json_t *with_fit(json_t *object, const seer_fit_result *fit) {
  return seer_json_with(seer_json_with_fit(object, fit), "training_seconds",
                        json_real(fit->seconds));
}

static json_t *describe_policy(const seer_evaluation *evaluation, size_t policy) {
  const char *label = evaluation->comparison.results[policy].label;
  json_t *object = seer_json_with(json_object(), "policy", json_string(label));
  object = seer_json_with(object, "mean_hit_ratio",
                          json_real(seer_evaluation_average(evaluation, policy) / 100));
  object = seer_json_with(object, "requests_per_second",
                          json_real(round(seer_evaluation_speed(evaluation, policy))));
  const size_t model = policy - SEER_EVALUATION_FIRST_MODEL;
  const bool is_model = policy != SEER_EVALUATION_LRU && model < evaluation->options->kinds.count;
  return is_model ? with_fit(object, &evaluation->fits[model]) : object;
}

static json_t *describe_training(const seer_evaluation *evaluation) {
  json_t *object = json_object();
  object = seer_json_with(object, "requests", seer_json_count(evaluation->training_requests));
  object = seer_json_with(object, "rows", seer_json_count(evaluation->training_rows));
  object = seer_json_with_labels(object, evaluation->has_log_labels, evaluation->horizon);
  return seer_json_with(object, "warm_history", json_boolean(evaluation->options->warm_history));
}

seer_status seer_evaluation_json(FILE *out, const seer_evaluation *evaluation, seer_error *error) {
  const seer_comparison *comparison = &evaluation->comparison;
  json_t *summary = json_array();
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    summary = seer_json_append(summary, describe_policy(evaluation, policy));
  json_t *report = seer_comparison_to_json(comparison);
  report = seer_json_with(report, "training", describe_training(evaluation));
  report = seer_json_with(report, "summary", summary);
  const char *winner = comparison->results[seer_evaluation_winner(evaluation)].label;
  return seer_json_write(out, seer_json_with(report, "winner", json_string(winner)), error);
}
