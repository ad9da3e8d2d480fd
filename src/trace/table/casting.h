/* What the ways of casting a role share: by the user's choice, by a name, and by the values. */
#ifndef SEER_TRACE_TABLE_CASTING_H
#define SEER_TRACE_TABLE_CASTING_H

#include "trace/table/cast.h"

typedef struct seer_casting {
  seer_schema *schema;
  const seer_choices *choices;
  seer_cast *cast;
} seer_casting;

/* How strongly a field asks for a role; 0 if not at all. */
typedef int seer_claim(const seer_casting *state, seer_role role, const seer_field *field);

/* Gives an open role to the free field with the highest claim. Equal claims are an error, unless
 * `error` is NULL: then the first of them has it. */
seer_status seer_cast_best(const seer_casting *state, seer_role role, seer_claim *claim,
                           seer_error *error);

/* Whether the role applies, has no field yet, and was not set to none. */
bool seer_is_open(const seer_casting *state, seer_role role);

/* Starts a message with the file's name, and with the header's line if it has one. */
void seer_casting_place(const seer_casting *state, seer_error *error);

seer_status seer_refuse_two(const seer_casting *state, seer_role role, size_t first, size_t second,
                            seer_error *error);

/* cast_chosen.c: the roles that --columns gives. */
seer_status seer_cast_chosen(const seer_casting *state, seer_error *error);

/* cast_web.c: sets `is_web` and casts a web log's roles if the fields are such, and else none. */
seer_status seer_cast_web(const seer_casting *state, seer_error *error);

#endif
