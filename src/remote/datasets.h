/* The public data sets that can be named as dataset:NAME/FILE. */
#ifndef SEER_REMOTE_DATASETS_H
#define SEER_REMOTE_DATASETS_H

#include "base/about.h"

#define SEER_DATASET_BUCKET "cache-datasets"

typedef struct seer_public_set {
  seer_about about;
  const char *year, *size, *terms, *citation;
  const char *folder;    /* in the bucket; NULL if it can only be had by hand */
  const char *file_stem; /* that its files' names start with, and a user may leave out; or NULL */
  const char *by_hand;   /* where to get it if there is no folder */
} seer_public_set;

const seer_registry *seer_datasets(void);

/* Refuses one that has no folder. */
seer_status seer_dataset_find(const char *name, const seer_public_set **dataset, seer_error *error);

#endif
