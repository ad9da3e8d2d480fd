/* Writing results to a stream. These fail only for lack of memory: a failed write shows in
 * ferror(out). */
#ifndef SEER_REPORT_REPORT_H
#define SEER_REPORT_REPORT_H

#include "sim/compare.h"
#include "sim/profile.h"
#include "sim/suite.h"

#include <stdio.h>

seer_status seer_report_table(FILE *out, const seer_comparison *comparison, bool use_colour,
                              seer_error *error);
seer_status seer_report_json(FILE *out, const seer_comparison *comparison, seer_error *error);
void seer_report_csv(FILE *out, const seer_comparison *comparison);

void seer_suite_table(FILE *out, const seer_suite *suite, bool use_colour);
seer_status seer_suite_json(FILE *out, const seer_suite *suite, seer_error *error);
void seer_suite_csv(FILE *out, const seer_suite *suite);

/* A line for each workload that was left out: `opening`, its name and the reason. */
void seer_suite_notes(FILE *out, const seer_suite *suite, const char *opening);

/* The one result of a simulation, line by line. */
void seer_report_summary(FILE *out, const seer_comparison *comparison);

void seer_profile_table(FILE *out, const seer_profile *profile);
seer_status seer_profile_json(FILE *out, const seer_profile *profile, const seer_source *source,
                              seer_error *error);

/* What a registry holds, with each entry's parameters. */
seer_status seer_catalogue_text(FILE *out, const seer_registry *registry, seer_error *error);
seer_status seer_catalogue_json(FILE *out, const seer_registry *registry, seer_error *error);
void seer_catalogue_markdown(FILE *out, const seer_registry *registry);

#endif
