/* Which field of a user's own table or log plays which role. */
#ifndef SEER_TRACE_TABLE_CAST_H
#define SEER_TRACE_TABLE_CAST_H

#include "trace/table/choices.h"
#include "trace/table/schema.h"

enum { SEER_MOST_KEY_PARTS = 8 };

typedef struct seer_cast {
  size_t fields[SEER_ROLE_COUNT];        /* or SEER_ABSENT */
  uint64_t units[SEER_ROLE_COUNT];       /* as in seer_meaning */
  size_t key_parts[SEER_MOST_KEY_PARTS]; /* the first is the key's field */
  size_t key_part_count;
  bool is_web; /* the rows are HTTP requests, of which only some are reads */
} seer_cast;

/* Fails unless there is a key, or for block I/O an offset, and every role has one field at most.
 * A field that --columns names may be added to a schema that `may_grow`. Even after a failure, the
 * cast names only fields that exist. */
seer_status seer_cast_roles(seer_schema *schema, const seer_choices *choices, seer_cast *cast,
                            seer_error *error);

bool seer_is_cast(const seer_cast *cast, size_t field);

static inline bool seer_has_role(const seer_cast *cast, seer_role role) {
  return cast->fields[role] != SEER_ABSENT;
}

/* Whether `chosen`, from --columns, is this name, even loosely or as a part of "a+b". */
bool seer_is_chosen_name(seer_text name, seer_text chosen);

#endif
