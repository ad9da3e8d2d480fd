/* What --columns says: "key=2,size=bytes,time=start:ms,reads=A+B,decimal=comma". */
#ifndef SEER_TRACE_TABLE_CHOICES_H
#define SEER_TRACE_TABLE_CHOICES_H

#include "trace/open.h"
#include "trace/table/names.h"
#include "trace/table/value.h"

/* With neither a name nor a position, the column is found as if nothing had been said. */
typedef struct seer_choice {
  seer_text name;
  size_t position; /* from 1 */
  bool is_ignored;
  uint64_t unit; /* as in seer_meaning */
} seer_choice;

typedef enum seer_header { SEER_HEADER_UNKNOWN, SEER_HEADER_YES, SEER_HEADER_NO } seer_header;

/* What was not said is zero. */
typedef struct seer_choices {
  seer_choice roles[SEER_ROLE_COUNT];
  seer_op_names ops;
  seer_date_order order;
  seer_mark mark;
  seer_header header;
  char separator;
  bool is_block_io; /* there is --block-size, or a choice of offset or volume */
} seer_choices;

static inline bool seer_is_chosen(const seer_choice *choice) {
  return choice->name.size > 0 || choice->position > 0;
}

/* Whether the role has any part in such a table. Next accesses count rows, not blocks. */
static inline bool seer_role_applies(const seer_choices *choices, seer_role role) {
  if (role >= SEER_ROLE_METHOD && role <= SEER_ROLE_QUERY)
    return !choices->is_block_io;
  if (role == SEER_ROLE_OFFSET || role == SEER_ROLE_VOLUME)
    return choices->is_block_io;
  return role != SEER_ROLE_NEXT_ACCESS || !choices->is_block_io;
}

/* The options' strings must outlive the choices. */
seer_status seer_choices_parse(const seer_open_options *options, seer_choices *choices,
                               seer_error *error);

/* Whether --columns gives the key by its number, or has some other item that only a table takes. */
bool seer_numbers_columns(const char *columns);

/* Fails if ops were named for a trace in which no column holds them. */
seer_status seer_choices_check_ops(const seer_choices *choices, bool has_ops, const char *origin,
                                   seer_error *error);

/* The word that `separator=` takes for it. */
const char *seer_separator_name(char separator);

#endif
