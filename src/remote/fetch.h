/* Brings an object's bytes into a file, in order, through cut connections and busy servers. */
#ifndef SEER_REMOTE_FETCH_H
#define SEER_REMOTE_FETCH_H

#include "remote/address.h"

#include <stdint.h>

/* What tells one content of an object from the next. */
typedef struct seer_edition {
  char tag[2 * SEER_WORD_SIZE]; /* its ETag or else its time; empty if the server gives neither */
  int64_t size;                 /* -1 if that is unknown */
} seer_edition;

/* Told the share that has come, or a negative number if that is unknown. `report` may be NULL. */
typedef struct seer_fetch_progress {
  void (*report)(void *context, double share);
  void *context;
} seer_fetch_progress;

typedef struct seer_fetch seer_fetch;

struct seer_fetch {
  seer_remote address;
  int descriptor; /* of a file that holds the first `have` bytes of `edition` */
  uint64_t have;
  seer_edition edition;
  bool is_whole;
  bool is_being_read; /* so it is too late to start again with a new edition */
  bool has_fallback;  /* so a server that cannot be reached is not tried again */
  bool is_unreachable;
  bool has_ranges;    /* the last answer was a part */
  seer_error failure; /* of a read through seekable.h, whose caller learns only that it failed */
  seer_fetch_progress progress;
  /* Optional: called when the file has been emptied for an edition. */
  seer_status (*on_edition)(seer_fetch *fetch, seer_error *error);
};

/* False if either has no tag. */
bool seer_is_same_edition(const seer_edition *first, const seer_edition *second);

/* Goes on until the file has at least `wanted` bytes, or the whole object. */
seer_status seer_fetch_until(seer_fetch *fetch, uint64_t wanted, seer_error *error);

/* Asks for the object's present edition, and leaves the file alone. */
seer_status seer_fetch_probe(seer_fetch *fetch, seer_edition *edition, seer_error *error);

#endif
