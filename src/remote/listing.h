/* The objects that an address stands for. */
#ifndef SEER_REMOTE_LISTING_H
#define SEER_REMOTE_LISTING_H

#include "remote/address.h"

#include <stdint.h>

typedef struct seer_listed_object {
  char *path;    /* that names it alone */
  uint64_t size; /* 0 unless it came from a listing */
} seer_listed_object;

/* Starts as all zeros. */
typedef struct seer_listing {
  seer_listed_object *items;
  size_t count;
} seer_listing;

/* Adds what matches a key with a *, lies below one that ends in /, or has a data set's short name.
 * Any other path, a local one too, is added as it is. */
seer_status seer_listing_add(seer_listing *listing, const char *path, seer_error *error);
void seer_listing_free(seer_listing *listing);

/* "hm_0" for a key that ends in "msr_hm_0.oracleGeneral.zst". */
void seer_dataset_short_name(const seer_public_set *dataset, const char *key,
                             char name[SEER_KEY_SIZE]);

#endif
