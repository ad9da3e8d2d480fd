/* The words for ops: those of our own, of other programs, and of the user. */
#include "trace/table/value.h"

#include <string.h>

typedef struct spelling {
  const char *names; /* separated by + */
  uint8_t op;
} spelling;

/* Our names, and those of HTTP, Redis and memcached whose effect on a key is clear. The commonest
 * come first. */
static const spelling words[] = {
    {"get", SEER_OP_GET},
    {"set", SEER_OP_SET},
    {"delete", SEER_OP_DELETE},
    {"head+lookup+mget+getex+getrange+gat+mg+hget+hmget+hgetall+lrange+smembers+zrange",
     SEER_OP_GET},
    {"put+post+insert+setex+psetex+mset", SEER_OP_SET},
    {"read+r", SEER_OP_READ},
    {"write+w", SEER_OP_WRITE},
    {"del+remove+purge+unlink", SEER_OP_DELETE},
    {"gets+gats", SEER_OP_GETS},
    {"add+setnx", SEER_OP_ADD},
    {"cas", SEER_OP_CAS},
    {"replace", SEER_OP_REPLACE},
    {"append", SEER_OP_APPEND},
    {"prepend", SEER_OP_PREPEND},
    {"incr+incrby", SEER_OP_INCR},
    {"decr+decrby", SEER_OP_DECR},
    {"update+patch+hset+hmset+lpush+rpush+sadd+zadd", SEER_OP_UPDATE},
    {"nop+options", SEER_OP_NOP},
};

/* blktrace's RWBS codes. They are too short to show that a column such as `type` holds ops. */
static const spelling block_codes[] = {
    {"rs+ra+rm+rsm+ram", SEER_OP_READ},
    {"ws+wm+wsm+wf+wfs+wfsm+fw+fws+fwf+fwfs+fwfsm", SEER_OP_WRITE},
    {"ds", SEER_OP_DELETE},
};

static bool is_listed(seer_text text, seer_text names) {
  while (names.size > 0) {
    const char *plus = memchr(names.at, '+', names.size);
    const size_t size = plus ? (size_t)(plus - names.at) : names.size;
    size_t same = 0;
    while (size == text.size && same < size &&
           seer_lower(text.at[same]) == seer_lower(names.at[same]))
      same++;
    if (same > 0 && same == size)
      return true;
    names = seer_text_after(names, size + (plus != NULL));
  }
  return false;
}

static bool find(seer_text text, const spelling *spellings, size_t count, uint8_t *op) {
  for (size_t i = 0; i < count; i++)
    if (is_listed(text, seer_text_of(spellings[i].names))) {
      *op = spellings[i].op;
      return true;
    }
  return false;
}

const char *seer_read_op(seer_text text, uint8_t *op) {
  return find(seer_text_trim(text), words, SEER_COUNT_OF(words), op)
             ? NULL
             : "is not an op such as get, set, delete, read or write";
}

bool seer_is_op(seer_text text, const seer_op_names *names) {
  text = seer_text_trim(text);
  return !seer_read_op(text, &(uint8_t){0}) || is_listed(text, names->reads) ||
         is_listed(text, names->writes) || is_listed(text, names->deletes);
}

const char *seer_read_users_op(seer_text text, const seer_op_names *names, uint8_t *op) {
  text = seer_text_trim(text);
  if (is_listed(text, names->reads))
    *op = SEER_OP_READ;
  else if (is_listed(text, names->writes))
    *op = SEER_OP_WRITE;
  else if (is_listed(text, names->deletes))
    *op = SEER_OP_DELETE;
  else if (seer_read_op(text, op) && !find(text, block_codes, SEER_COUNT_OF(block_codes), op))
    return "is not an op such as get, set, delete, read or write; say what it is with --columns "
           "reads=A+B, writes=C or deletes=D";
  return NULL;
}
