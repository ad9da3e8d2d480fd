/* Which field of a user's own table plays which role. */
#ifndef SEER_TRACE_TABLE_ROLES_H
#define SEER_TRACE_TABLE_ROLES_H

#include "trace/table/choices.h"
#include "trace/table/shape.h"

typedef struct seer_cast {
  size_t fields[SEER_ROLE_COUNT];  /* or SEER_ABSENT */
  uint64_t units[SEER_ROLE_COUNT]; /* as in seer_meaning */
} seer_cast;

/* A seer_name_counter whose context is a seer_choices. */
size_t seer_count_roles(const void *context, const seer_fields *fields);

/* Fails unless there is a key, or for block I/O an offset, and every role has one field at most. */
seer_status seer_cast_roles(const seer_input *head, const seer_shape *shape,
                            const seer_choices *choices, seer_fields *fields, seer_cast *cast,
                            seer_error *error);

/* Passes the names that play no role to seer_note_ignored. */
void seer_note_uncast(seer_reader *reader, const seer_input *head, const seer_shape *shape,
                      seer_fields *fields, seer_cast *cast);

#endif
