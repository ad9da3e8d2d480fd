/* What each of Redis's commands does to its keys. */
#ifndef SEER_TRACE_CAPTURES_REDIS_COMMANDS_H
#define SEER_TRACE_CAPTURES_REDIS_COMMANDS_H

#include "trace/captures/redis_line.h"

/* What a command does, as bits, in the order in which it does them. */
enum {
  SEER_REDIS_READS = 1 << 0,
  SEER_REDIS_SETS = 1 << 1,    /* the whole value */
  SEER_REDIS_EDITS = 1 << 2,   /* a part of the value */
  SEER_REDIS_EXPIRES = 1 << 3, /* sets or clears the TTL */
  SEER_REDIS_DELETES = 1 << 4
};

/* Its options, as bits. */
enum {
  SEER_REDIS_NX = 1 << 0,
  SEER_REDIS_XX = 1 << 1,
  SEER_REDIS_GT = 1 << 2,
  SEER_REDIS_LT = 1 << 3,
  SEER_REDIS_KEEPTTL = 1 << 4
};

/* How an edit changes the size of the value. Those from SEER_EDIT_POP on create no key. */
typedef enum seer_redis_edit {
  SEER_EDIT_IN_PLACE,
  SEER_EDIT_PUSH,    /* adds its arguments */
  SEER_EDIT_FIELDS,  /* puts pairs of a field and a value */
  SEER_EDIT_MEMBERS, /* puts members */
  SEER_EDIT_SCORES,  /* puts pairs of a score and a member */
  SEER_EDIT_POP,     /* takes `amount` elements */
  SEER_EDIT_TRIM,    /* keeps `amount` elements */
  SEER_EDIT_REMOVE,  /* takes the fields or members that it names */
  SEER_EDIT_UNTOLD   /* changes what the line does not show */
} seer_redis_edit;

typedef struct seer_redis_command {
  const char *left_out; /* why it is no request, as for seer_leave_out; else NULL */
  bool is_unknown, is_flush;
  uint32_t effects, options;
  seer_redis_edit edit;
  uint64_t amount;
  size_t key_step;  /* from one key to the next among the arguments; 0 if it has only one */
  size_t value_at;  /* from a key to its value */
  int64_t deadline; /* 0 for none; it may have passed */
} seer_redis_command;

/* The first key, if the command is a request, is argument 1. */
seer_redis_command seer_redis_understand(const seer_redis_line *line);

#endif
