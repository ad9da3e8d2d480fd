/* The words that logs have for what a request does. */
#ifndef SEER_TRACE_TABLE_OP_H
#define SEER_TRACE_TABLE_OP_H

#include "base/request.h"
#include "trace/lines.h"

enum { SEER_ACTIONS = SEER_DELETE + 1 };

/* How --columns names ops, for messages. */
#define SEER_OP_ADVICE "name your own with --columns reads=A+B,writes=C,deletes=D"

/* The user's own words, which outrank the usual ones. */
typedef struct seer_op_names {
  seer_text lists[SEER_ACTIONS]; /* by seer_action, each like "A+B"; or empty */
} seer_op_names;

/* Whether the text, in any case, is in a list of lower-case words with a space between each two. */
bool seer_is_among_words(seer_text text, const char *words);

bool seer_op_names_any(const seer_op_names *names);

/* Takes the next word off a list. Returns false, with `list->at` NULL, once it has none left. */
bool seer_op_list_next(seer_text *list, seer_text *word);

/* Sets *op if the user has named this word. */
bool seer_find_named_op(const seer_op_names *names, seer_text text, uint8_t *op);

/* In any case: one of `names`, a seer_op's name or a synonym, a command of Redis or memcached, an
 * HTTP method, or blktrace's RWBS code. `names` is NULL for a published layout, which has no such
 * codes either. Returns NULL, or why it refuses. */
const char *seer_read_op(seer_text text, const seer_op_names *names, uint8_t *op);

/* Whether this value shows that a column such as `type` holds ops. `GET` does. `md` is an op too,
 * but more likely a file's extension. */
bool seer_is_telling_op(seer_text text, const seer_op_names *names);

/* A delete, a touch, an incr and a decr need no size, and a log that gives none for a read has met
 * a miss. Each then has size 0. */
static inline bool seer_needs_size(uint8_t op) {
  return seer_op_action(op) == SEER_WRITE && (seer_op_stores(op) || seer_op_appends(op));
}

/* A replay never looks at the cost of a delete or a touch, or of a request that it skips for its
 * size of 0. */
static inline bool seer_needs_cost(uint8_t op, bool is_of_size_0) {
  return seer_op_action(op) != SEER_DELETE && op != SEER_OP_TOUCH && !is_of_size_0;
}

#endif
