#include "trace/captures/redis_commands.h"

#include "trace/captures/text.h"
#include "trace/table/op.h"

enum { MILLISECOND = 1000000, SECOND = 1000000000 };

/* How a time is given. */
typedef struct expiry {
  int64_t unit; /* in nanoseconds; 0 if there is no time */
  bool is_absolute;
} expiry;

typedef struct syntax {
  const char *names;
  size_t least; /* arguments, with the name */
  seer_redis_command command;
  expiry time;       /* of argument 2 */
  size_t options_at; /* 0 if it takes none */
} syntax;

#define READS(...)                                                                                 \
  { .effects = SEER_REDIS_READS, __VA_ARGS__ }
#define SETS(...)                                                                                  \
  { .effects = SEER_REDIS_SETS, __VA_ARGS__ }
#define EDITS(kind)                                                                                \
  { .effects = SEER_REDIS_EDITS, .edit = (kind) }
#define EXPIRES                                                                                    \
  { .effects = SEER_REDIS_EXPIRES }

/* The commonest come first. A script's own commands are logged after it, so it is passed over. */
// clang-format off
static const syntax syntaxes[] = {
    {"get hget hgetall hmget", 2, .command = READS()},
    {"set", 3, SETS(.value_at = 1), .options_at = 3},
    {"mget exists touch sinter sunion sdiff pfcount", 2, .command = READS(.key_step = 1)},
    {"del unlink", 2, .command = {.effects = SEER_REDIS_DELETES, .key_step = 1}},
    {"setex", 4, SETS(.value_at = 2), .time = {SECOND, false}},
    {"psetex", 4, SETS(.value_at = 2), .time = {MILLISECOND, false}},
    {"expire", 3, EXPIRES, {SECOND, false}, 3},
    {"pexpire", 3, EXPIRES, {MILLISECOND, false}, 3},
    {"expireat", 3, EXPIRES, {SECOND, true}, 3},
    {"pexpireat", 3, EXPIRES, {MILLISECOND, true}, 3},
    {"persist", 2, .command = EXPIRES},
    {"setnx", 3, .command = SETS(.value_at = 1, .options = SEER_REDIS_NX)},
    {"mset", 3, .command = SETS(.value_at = 1, .key_step = 2)},
    {"msetnx", 3, .command = SETS(.value_at = 1, .key_step = 2, .options = SEER_REDIS_NX)},
    {"getset", 3, .command = {.effects = SEER_REDIS_READS | SEER_REDIS_SETS, .value_at = 1}},
    {"getdel", 2, .command = {.effects = SEER_REDIS_READS | SEER_REDIS_DELETES}},
    {"getex", 2, READS(), .options_at = 2},
    {"incr decr incrby decrby incrbyfloat setbit setrange pfadd", 2,
     .command = EDITS(SEER_EDIT_IN_PLACE)},
    {"append lpush rpush xadd", 3, .command = EDITS(SEER_EDIT_PUSH)},
    {"hset hmset hsetnx hincrby hincrbyfloat json.set", 4, .command = EDITS(SEER_EDIT_FIELDS)},
    {"sadd", 3, .command = EDITS(SEER_EDIT_MEMBERS)},
    {"zadd zincrby", 4, .command = EDITS(SEER_EDIT_SCORES)},
    {"lpop rpop spop zpopmin zpopmax", 2, .command = EDITS(SEER_EDIT_POP)},
    {"ltrim", 4, .command = EDITS(SEER_EDIT_TRIM)},
    {"hdel srem zrem", 3, .command = EDITS(SEER_EDIT_REMOVE)},
    {"lset linsert lrem lpushx rpushx zremrangebyscore zremrangebyrank zremrangebylex xdel xtrim",
     3, .command = EDITS(SEER_EDIT_UNTOLD)},
    {"hexists hkeys hvals hlen hstrlen hscan hrandfield strlen getrange substr getbit bitcount "
     "bitpos lrange lindex llen lpos smembers sismember smismember scard srandmember sscan zrange "
     "zrevrange zrangebyscore zrevrangebyscore zrangebylex zrevrangebylex zscore zmscore zrank "
     "zrevrank zcard zcount zlexcount zrandmember zscan xrange xrevrange xlen dump json.get",
     2, .command = READS()},
    {"ping echo select auth hello client command info config dbsize time quit reset multi exec "
     "discard watch unwatch eval evalsha eval_ro evalsha_ro fcall fcall_ro script function scan "
     "keys randomkey publish spublish subscribe ssubscribe psubscribe unsubscribe sunsubscribe "
     "punsubscribe pubsub cluster readonly readwrite asking replconf role wait slowlog latency "
     "lastsave save bgsave acl module monitor",
     1, .command = {.left_out = "of commands without a key"}},
    {"ttl pttl expiretime pexpiretime type object memory", 1,
     .command = {.left_out = "of commands that only describe a key"}},
    {"flushdb flushall swapdb", 1,
     .command = {.left_out = "of commands on a whole database", .is_flush = true}},
};
// clang-format on

static bool read_integer(const seer_redis_argument *argument, int64_t *value) {
  seer_text text = seer_redis_text(argument);
  const bool is_negative = seer_take_prefix(&text, "-");
  uint64_t magnitude = 0;
  if (!seer_is_whole_number(text, &magnitude) || magnitude > INT64_MAX)
    return false;
  *value = is_negative ? -(int64_t)magnitude : (int64_t)magnitude;
  return true;
}

/* Redis refuses a time that is not positive, except from EXPIRE and its kin, where it deletes. */
static bool read_deadline(const seer_redis_line *line, size_t at, expiry time,
                          bool must_be_positive, int64_t *deadline) {
  int64_t count = 0;
  if (at >= line->count || !read_integer(&line->arguments[at], &count) ||
      (must_be_positive && count <= 0))
    return false;
  if (__builtin_mul_overflow(SEER_MAX(count, 0), time.unit, deadline) ||
      __builtin_add_overflow(*deadline, time.is_absolute ? 0 : line->time, deadline))
    *deadline = INT64_MAX;
  *deadline = *deadline > line->time ? *deadline : -1;
  return true;
}

/* Reads the option at *at, and leaves *at on its last argument. */
static bool read_option(const seer_redis_line *line, size_t *at, seer_redis_command *command) {
  static const struct {
    const char *name;
    uint32_t options, effects;
    expiry time;
  } options[] = {
      {"ex", 0, SEER_REDIS_EXPIRES, {SECOND, false}},
      {"px", 0, SEER_REDIS_EXPIRES, {MILLISECOND, false}},
      {"exat", 0, SEER_REDIS_EXPIRES, {SECOND, true}},
      {"pxat", 0, SEER_REDIS_EXPIRES, {MILLISECOND, true}},
      {"persist", 0, SEER_REDIS_EXPIRES, {0}},
      {"get", 0, SEER_REDIS_READS, {0}},
      {"nx", SEER_REDIS_NX, 0, {0}},
      {"xx", SEER_REDIS_XX, 0, {0}},
      {"gt", SEER_REDIS_GT, 0, {0}},
      {"lt", SEER_REDIS_LT, 0, {0}},
      {"keepttl", SEER_REDIS_KEEPTTL, 0, {0}},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(options); i++) {
    if (!seer_text_is(seer_redis_text(&line->arguments[*at]), options[i].name))
      continue;
    command->options |= options[i].options;
    command->effects |= options[i].effects;
    return options[i].time.unit == 0 ||
           read_deadline(line, ++*at, options[i].time, true, &command->deadline);
  }
  return false;
}

/* A range that counts from both ends keeps a number of elements that the line does not tell. */
static bool read_amount(const seer_redis_line *line, seer_redis_command *command) {
  int64_t first = 1;
  int64_t last = 0;
  if (command->edit == SEER_EDIT_POP) {
    if (line->count > 2 && !read_integer(&line->arguments[2], &first))
      return false;
    command->amount = (uint64_t)first;
    return first >= 0;
  }
  if (!read_integer(&line->arguments[2], &first) || !read_integer(&line->arguments[3], &last))
    return false;
  if ((first < 0) != (last < 0))
    command->edit = SEER_EDIT_UNTOLD;
  else
    command->amount = last < first ? 0 : (uint64_t)(last - first) + 1;
  return true;
}

static bool read_arguments(const seer_redis_line *line, const syntax *form,
                           seer_redis_command *command) {
  if (line->count < form->least || (command->key_step == 2 && line->count % 2 == 0))
    return false;
  if (form->time.unit != 0 &&
      !read_deadline(line, 2, form->time, command->effects == SEER_REDIS_SETS, &command->deadline))
    return false;
  for (size_t at = form->options_at; at > 0 && at < line->count; at++)
    if (!read_option(line, &at, command))
      return false;
  return (command->edit != SEER_EDIT_POP && command->edit != SEER_EDIT_TRIM) ||
         read_amount(line, command);
}

seer_redis_command seer_redis_understand(const seer_redis_line *line) {
  const seer_text name = seer_redis_text(&line->arguments[0]);
  for (size_t i = 0; i < SEER_COUNT_OF(syntaxes); i++) {
    if (!seer_is_among_words(name, syntaxes[i].names))
      continue;
    seer_redis_command command = syntaxes[i].command;
    if (!read_arguments(line, &syntaxes[i], &command))
      return (seer_redis_command){.left_out =
                                      "of commands with arguments that are wrong or unknown"};
    return command;
  }
  return (seer_redis_command){.left_out = "of commands that are not modelled", .is_unknown = true};
}
