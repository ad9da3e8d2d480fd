/* The header of a user's own table, and what people write in and under one. */
#ifndef SEER_TRACE_TABLE_HEADER_H
#define SEER_TRACE_TABLE_HEADER_H

#include "trace/table/cast.h"
#include "trace/table/shape.h"

/* A seer_name_counter whose context is a seer_choices. */
size_t seer_count_roles(const void *context, const seer_fields *fields);

/* Fills the schema from the header, if there is one, and from up to `most` rows. */
seer_status seer_study_columns(const seer_input *head, const seer_shape *shape, size_t most,
                               seer_fields *fields, seer_schema *schema, seer_error *error);

/* Whether the row under the header names units, such as `ms` and `KB`, above numbers. */
bool seer_has_units_row(const seer_input *head, const seer_shape *shape, seer_fields *fields);

/* Gives the roles that have no unit the one in that row. */
void seer_take_units_row(const seer_input *head, const seer_shape *shape, seer_fields *fields,
                         seer_cast *cast);

typedef struct seer_op_legend {
  char lists[SEER_ACTIONS][128];
} seer_op_legend;

/* Takes the codes from a name such as "op [put:0, get:1]" into `names`, which then points into
 * `legend`. It leaves `names` alone if they have any words already. */
void seer_take_op_legend(seer_text name, seer_op_legend *legend, seer_op_names *names);

#endif
