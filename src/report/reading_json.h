/* How a trace was read, for the JSON of any command. */
#ifndef SEER_REPORT_READING_JSON_H
#define SEER_REPORT_READING_JSON_H

#include "report/json.h"
#include "trace/source.h"

/* Adds the fields "reading" and "key_warning" to `trace`, each unless it is NULL. */
json_t *seer_json_with_reading(json_t *trace, const seer_reading *reading, const char *key_warning);

/* The same for the member "trace" of a whole report. */
json_t *seer_json_with_source(json_t *report, const seer_source *source);

#endif
