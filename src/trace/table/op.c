#include "trace/table/op.h"

#include <string.h>

#define NOT_AN_OP "is not an op such as get, set, delete, read or write"

/* The commonest come first. A command that takes a part out of a value, such as HDEL, leaves the
 * key in place, and so is an update. Those that both read and change a key (GETSET, GETDEL, LPOP)
 * are left for the user to name, and so is EXPIRE, which some logs write when a key has expired. */
static const struct {
  const char *words;
  uint8_t op;
} usual[] = {
    {"get", SEER_OP_GET},
    {"set", SEER_OP_SET},
    {"read r", SEER_OP_READ},
    {"write w", SEER_OP_WRITE},
    {"delete del remove purge unlink md discard trim", SEER_OP_DELETE},
    {"get_miss", SEER_OP_GET_MISS},
    {"touch", SEER_OP_TOUCH},
    {"gets gats", SEER_OP_GETS},
    {"add setnx msetnx", SEER_OP_ADD},
    {"cas", SEER_OP_CAS},
    {"replace", SEER_OP_REPLACE},
    {"append", SEER_OP_APPEND},
    {"prepend", SEER_OP_PREPEND},
    {"incr incrby incrbyfloat", SEER_OP_INCR},
    {"decr decrby", SEER_OP_DECR},
    {"put post insert setex psetex mset restore ms", SEER_OP_SET},
    {"head lookup mget getex gat mg", SEER_OP_GET},
    {"nop options trace connect", SEER_OP_NOP},
    {"hget hmget hgetall hexists hkeys hvals hlen hstrlen hscan exists strlen getrange getbit "
     "bitcount lrange lindex llen smembers sismember smismember scard srandmember sscan zrange "
     "zrevrange zrangebyscore zrevrangebyscore zrangebylex zscore zmscore zrank zrevrank zcard "
     "zcount zscan pfcount xrange xrevrange xlen json.get json.mget",
     SEER_OP_GET},
    {"update patch ma hset hmset hsetnx hdel hincrby hincrbyfloat setrange setbit lpush rpush "
     "lpushx rpushx lset linsert lrem ltrim sadd srem zadd zincrby zrem zremrangebyscore "
     "zremrangebyrank pfadd xadd xdel xtrim json.set",
     SEER_OP_UPDATE},
};

/* Those of the usual words that a column of something else may well hold. */
static const char vague[] = "md ms ma trace connect discard trim unlink exists restore touch";

bool seer_is_among_words(seer_text text, const char *words) {
  for (size_t i = 0;; i = 0, words++) {
    while (i < text.size && words[i] > ' ' && seer_lower(text.at[i]) == words[i])
      i++;
    if (i == text.size && words[i] <= ' ')
      return true;
    if (!(words = strchr(words + i, ' ')))
      return false;
  }
}

static bool find_usual(seer_text text, uint8_t *op) {
  for (size_t i = 0; i < SEER_COUNT_OF(usual); i++)
    if (seer_is_among_words(text, usual[i].words)) {
      *op = usual[i].op;
      return true;
    }
  return false;
}

static bool take_letter(seer_text *text, char letter) {
  const bool is_there = text->size > 0 && seer_lower(text->at[0]) == letter;
  *text = seer_text_after(*text, is_there);
  return is_there;
}

/* Perhaps F for a flush; R, W or D; and then flags in a fixed order: erase, force unit access,
 * read-ahead, barrier, synchronous, metadata. */
static bool find_rwbs(seer_text text, uint8_t *op) {
  uint8_t found = SEER_OP_DELETE;
  (void)take_letter(&text, 'f');
  if (take_letter(&text, 'r'))
    found = SEER_OP_READ;
  else if (take_letter(&text, 'w'))
    found = SEER_OP_WRITE;
  else if (!take_letter(&text, 'd'))
    return false;
  for (const char *flag = found == SEER_OP_DELETE ? "efabsm" : "fabsm"; *flag; flag++)
    (void)take_letter(&text, *flag);
  if (text.size == 0)
    *op = found;
  return text.size == 0;
}

bool seer_op_names_any(const seer_op_names *names) {
  return names->lists[SEER_READ].at || names->lists[SEER_WRITE].at || names->lists[SEER_DELETE].at;
}

bool seer_op_list_next(seer_text *list, seer_text *word) {
  if (!list->at)
    return false;
  const char *plus = memchr(list->at, '+', list->size);
  const size_t size = plus ? (size_t)(plus - list->at) : list->size;
  *word = seer_text_trim((seer_text){list->at, size});
  *list = plus ? seer_text_after(*list, size + 1) : (seer_text){0};
  return true;
}

static bool is_same_word(seer_text a, seer_text b) {
  if (a.size != b.size)
    return false;
  size_t i = 0;
  while (i < a.size && seer_lower(a.at[i]) == seer_lower(b.at[i]))
    i++;
  return i == a.size;
}

bool seer_find_named_op(const seer_op_names *names, seer_text text, uint8_t *op) {
  static const uint8_t ops[SEER_ACTIONS] = {
      [SEER_READ] = SEER_OP_READ, [SEER_WRITE] = SEER_OP_WRITE, [SEER_DELETE] = SEER_OP_DELETE};
  for (int action = 0; names && action < SEER_ACTIONS; action++)
    for (seer_text list = names->lists[action], word; seer_op_list_next(&list, &word);)
      if (is_same_word(word, text)) {
        *op = ops[action];
        return true;
      }
  return false;
}

/* An application's message or event, such as "cache set" or cache_miss. */
static bool find_phrase(seer_text text, uint8_t *op) {
  const size_t size = strlen("cache");
  if (text.size <= size + 1 || !seer_text_is((seer_text){text.at, size}, "cache"))
    return false;
  text = seer_text_after(text, size + (text.at[size] && strchr(" _-.:", text.at[size])));
  const bool is_read = seer_text_is(text, "hit") || seer_text_is(text, "miss");
  return find_usual(is_read ? seer_text_of("get") : text, op);
}

const char *seer_read_op(seer_text text, const seer_op_names *names, uint8_t *op) {
  text = seer_text_trim(text);
  if (seer_find_named_op(names, text, op) || find_usual(text, op) ||
      (names && (find_rwbs(text, op) || find_phrase(text, op))))
    return NULL;
  return names ? NOT_AN_OP "; " SEER_OP_ADVICE : NOT_AN_OP;
}

bool seer_is_telling_op(seer_text text, const seer_op_names *names) {
  uint8_t op = 0;
  text = seer_text_trim(text);
  if (seer_find_named_op(names, text, &op) || find_phrase(text, &op))
    return true;
  if (find_usual(text, &op))
    return !seer_is_among_words(text, vague);
  /* blktrace writes capitals, unlike the extension `rs`. D and DE are a grade and a country. */
  return find_rwbs(text, &op) && op != SEER_OP_DELETE &&
         seer_lower(text.at[text.size - 1]) != text.at[text.size - 1];
}
