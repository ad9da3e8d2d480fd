/* Self-description. A policy, workload or format starts with a seer_about, from which parsing,
 * validation, `list` and the reference tables all come. */
#ifndef SEER_BASE_ABOUT_H
#define SEER_BASE_ABOUT_H

#include "base/spec.h"

#include <stdint.h>

typedef struct seer_about seer_about;

/* Each names the C type of the field that it fills. */
typedef enum seer_param_type {
  SEER_PARAM_INTEGER,     /* uint64_t */
  SEER_PARAM_SIZE,        /* uint64_t: bytes, which may be written with K, M, G or T */
  SEER_PARAM_REAL,        /* double */
  SEER_PARAM_CHOICE,      /* uint32_t: a position in `choices` */
  SEER_PARAM_BOOLEAN,     /* bool */
  SEER_PARAM_TEXT,        /* const char *: a name or a path */
  SEER_PARAM_WORKLOAD,    /* const seer_spec *, which is checked when the workload is created */
  SEER_PARAM_RECORD,      /* seer_param_record */
  SEER_PARAM_DISTRIBUTION /* seer_param_record; a plain number is the first kind's first parameter
                           */
} seer_param_type;

typedef enum seer_param_shape {
  SEER_SHAPE_ONE,
  SEER_SHAPE_LIST,  /* one of the list types below; [] is refused unless it is the default */
  SEER_SHAPE_MATRIX /* seer_matrix; [] likewise */
} seer_param_shape;

/* A value with parameters of its own, such as region(fraction=0.1). */
typedef struct seer_param_record {
  uint32_t kind;         /* a position in the parameter's `kinds` */
  const void *fields;    /* that kind's config struct */
  const seer_spec *spec; /* for messages */
} seer_param_record;

#define SEER_LIST_OF(type)                                                                         \
  struct {                                                                                         \
    type const *at;                                                                                \
    size_t count;                                                                                  \
  }
typedef SEER_LIST_OF(double) seer_reals;
typedef SEER_LIST_OF(const seer_spec *) seer_specs;
typedef SEER_LIST_OF(seer_param_record) seer_records;

typedef struct seer_matrix {
  const double *at; /* row after row */
  size_t rows, columns;
} seer_matrix;

typedef struct seer_param {
  const char *name;
  const char *summary;
  seer_param_type type;
  size_t offset;                  /* of its field in the config struct */
  const char *fallback;           /* the default, as a user would write it; NULL if required */
  double min, max;                /* inclusive, for numbers; DBL_MAX is no limit */
  const char *const *choices;     /* ends with NULL */
  const seer_about *const *kinds; /* of a record; ends with NULL */
  seer_param_shape shape;
} seer_param;

struct seer_about {
  const char *name;  /* kebab-case */
  const char *alias; /* or NULL */
  const char *summary;
  const seer_param *params;
  size_t param_count;
  size_t config_size;
  /* Optional: what is wrong with the parameters taken together, or NULL. */
  const char *(*check)(const void *config);
  const char *category; /* optional */
  const char *example;  /* optional: a whole spec */
};

/* The fields of a seer_about that describe its parameters. */
#define SEER_PARAMS(table, config_type)                                                            \
  .params = (table), .param_count = SEER_COUNT_OF(table), .config_size = sizeof(config_type)

/* All things of one kind. Each entry is the first member of its descriptor. */
typedef struct seer_registry {
  const char *kind; /* "policy", for messages */
  const seer_about *const *entries;
  size_t count;
} seer_registry;

/* Equality without regard to case, '-' or '_'. */
bool seer_names_match(const char *a, const char *b);

/* The valid names of something: a registry's entries, parameters, choices or options. */
typedef struct seer_name_list {
  const void *items;
  size_t count;
  const char *(*at)(const void *items, size_t i);
} seer_name_list;

/* Returns names->count if it is not there. */
size_t seer_names_position(const seer_name_list *names, const char *name);

/* Appends to the message the name nearest to `typed`, if one is near, and then all of them. */
void seer_names_suggest(const seer_name_list *names, const char *typed, seer_error *error);

/* Finds an entry by name or alias. The message for an unknown name lists the valid ones, or
 * if they are many, the command that does. */
seer_status seer_registry_find(const seer_registry *registry, const char *name,
                               const seer_about **found, seer_error *error);

/* Lists the entries of `first` and then those of `second`, under the first's kind. Failure or not,
 * seer_registry_free follows. */
seer_status seer_registry_join(const seer_registry *first, const seer_registry *second,
                               seer_registry *joined, seer_error *error);
void seer_registry_free(seer_registry *joined);

seer_name_list seer_about_param_names(const seer_about *about);

/* Returns NULL if there is no such parameter. */
const seer_param *seer_about_param(const seer_about *about, const char *name);

/* Whether every parameter has a default. */
bool seer_about_runs_bare(const seer_about *about);

/* Sets a number, a choice or a boolean in a config struct from a value as a user wrote it. */
seer_status seer_param_set(const seer_param *param, const char *text, void *config,
                           seer_error *error);

/* "a whole number", "a size" or "a number". */
const char *seer_param_noun(const seer_param *param);

/* Builds the config struct from the defaults and the spec's arguments. One free() releases it with
 * all its texts, lists and records. Only the seer_spec pointers in it depend on `spec`. */
seer_status seer_about_configure(const seer_about *about, const seer_spec *spec, void **config,
                                 seer_error *error);

/* Where a parameter was given, or else the whole spec: the place for a message about it. */
const seer_spec *seer_spec_place(const seer_spec *spec, const char *name);

#endif
