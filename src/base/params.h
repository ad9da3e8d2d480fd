/* One line for each row of a table of parameters. The arguments are the config struct, its field,
 * the parameter's name, its default as text (NULL if it is required), what it accepts, and its
 * summary. A field of the wrong type does not compile. */
#ifndef SEER_BASE_PARAMS_H
#define SEER_BASE_PARAMS_H

#include "base/about.h"

#include <float.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): types cannot be put in brackets */
#define SEER_PARAM(c_type, config, field, name_, default_, summary_, ...)                          \
  {                                                                                                \
    .name = (name_), .summary = (summary_), .fallback = (default_),                                \
    .offset = _Generic(((config *)0)->field, c_type                                                \
                       : offsetof(config, field)),                                                 \
    __VA_ARGS__                                                                                    \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

#define SEER_INTEGER(config, field, name, fallback, min_, max_, summary)                           \
  SEER_PARAM(uint64_t, config, field, name, fallback, summary, .type = SEER_PARAM_INTEGER,         \
             .min = (double)(min_), .max = (double)(max_))

#define SEER_SIZE(config, field, name, fallback, min_, max_, summary)                              \
  SEER_PARAM(uint64_t, config, field, name, fallback, summary, .type = SEER_PARAM_SIZE,            \
             .min = (double)(min_), .max = (double)(max_))

#define SEER_REAL(config, field, name, fallback, min_, max_, summary)                              \
  SEER_PARAM(double, config, field, name, fallback, summary, .type = SEER_PARAM_REAL,              \
             .min = (double)(min_), .max = (double)(max_))

#define SEER_CHOICE(config, field, name, fallback, choices_, summary)                              \
  SEER_PARAM(uint32_t, config, field, name, fallback, summary, .type = SEER_PARAM_CHOICE,          \
             .choices = (choices_))

#define SEER_BOOLEAN(config, field, name, fallback, summary)                                       \
  SEER_PARAM(bool, config, field, name, fallback, summary, .type = SEER_PARAM_BOOLEAN)

#define SEER_TEXT(config, field, name, fallback, summary)                                          \
  SEER_PARAM(const char *, config, field, name, fallback, summary, .type = SEER_PARAM_TEXT)

#define SEER_WORKLOAD(config, field, name, fallback, summary)                                      \
  SEER_PARAM(const seer_spec *, config, field, name, fallback, summary, .type = SEER_PARAM_WORKLOAD)

#define SEER_RECORD(config, field, name, fallback, kinds_, summary)                                \
  SEER_PARAM(seer_param_record, config, field, name, fallback, summary, .type = SEER_PARAM_RECORD, \
             .kinds = (kinds_))

#define SEER_REALS(config, field, name, fallback, min_, max_, summary)                             \
  SEER_PARAM(seer_reals, config, field, name, fallback, summary, .type = SEER_PARAM_REAL,          \
             .min = (double)(min_), .max = (double)(max_), .shape = SEER_SHAPE_LIST)

#define SEER_MATRIX(config, field, name, fallback, min_, max_, summary)                            \
  SEER_PARAM(seer_matrix, config, field, name, fallback, summary, .type = SEER_PARAM_REAL,         \
             .min = (double)(min_), .max = (double)(max_), .shape = SEER_SHAPE_MATRIX)

#define SEER_WORKLOADS(config, field, name, fallback, summary)                                     \
  SEER_PARAM(seer_specs, config, field, name, fallback, summary, .type = SEER_PARAM_WORKLOAD,      \
             .shape = SEER_SHAPE_LIST)

#define SEER_RECORDS(config, field, name, fallback, kinds_, summary)                               \
  SEER_PARAM(seer_records, config, field, name, fallback, summary, .type = SEER_PARAM_RECORD,      \
             .kinds = (kinds_), .shape = SEER_SHAPE_LIST)

#define SEER_PROBABILITY(config, field, name, fallback, summary)                                   \
  SEER_REAL(config, field, name, fallback, 0, 1, summary)

#endif
