/* What `train` prints. */
#ifndef SEER_REPORT_TRAINING_H
#define SEER_REPORT_TRAINING_H

#include "report/json.h"
#include "train/fit.h"

#include <stdio.h>

typedef struct seer_training_report {
  const seer_source *source;
  const seer_dataset *dataset;
  const seer_fit_options *options;
  const seer_fit_result *result;
} seer_training_report;

void seer_training_table(FILE *out, const seer_training_report *report);
seer_status seer_training_json(FILE *out, const seer_training_report *report, seer_error *error);

/* Each adds fields that `evaluate` prints too, as seer_json_with does. */
json_t *seer_json_with_fit(json_t *object, const seer_fit_result *fit);
json_t *seer_json_with_labels(json_t *object, bool has_log_labels, uint64_t horizon);

#endif
