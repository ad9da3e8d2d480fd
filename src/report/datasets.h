/* The public data sets, their files, and what has been downloaded. */
#ifndef SEER_REPORT_DATASETS_H
#define SEER_REPORT_DATASETS_H

#include "report/json.h"

#include <stdbool.h>

seer_status seer_report_datasets(FILE *out, bool as_json, seer_error *error);

/* It asks the bucket. */
seer_status seer_report_dataset_files(FILE *out, const char *name, bool as_json, seer_error *error);

/* With `clears`, it removes them and lists what it has removed. */
seer_status seer_report_downloads(FILE *out, bool clears, bool as_json, seer_error *error);

#endif
