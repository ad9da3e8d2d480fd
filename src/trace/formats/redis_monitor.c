/* What Redis and Valkey print under MONITOR. It shows commands but not their replies, so whether a
 * read missed, and how large its value was, is told from the writes of its key. */
#include "trace/captures/backlog.h"
#include "trace/captures/redis_edits.h"
#include "trace/captures/text.h"
#include "trace/caution.h"
#include "trace/format.h"
#include "trace/key.h"
#include "trace/table/op.h"

#include <stdlib.h>

enum { CLIENT_PLACES = 1 << 14 };

/* A client's latest command that was a request, other than a refill. Commands count from 1. */
typedef struct latest {
  uint64_t client, command;
} latest;

typedef struct monitor {
  seer_redis_line line;
  seer_redis_command command;
  size_t next_key; /* among the line's arguments; 0 once the line is done */
  uint64_t serial; /* of this command */
  bool has_refilled;
  uint64_t latest_command;       /* of any client */
  latest clients[CLIENT_PLACES]; /* by a hash; a client may displace another */
  seer_recent_keys keyspace;
  seer_backlog backlog;
} monitor;

/* One key of the current command. */
typedef struct target {
  const seer_redis_argument *name;
  uint64_t id;
  seer_key_state state;
} target;

static uint64_t id_of(const monitor *self, const seer_redis_argument *name) {
  return self->line.database == 0 ? name->id : seer_key_join(self->line.database, name->id);
}

static void add_row(monitor *self, const target *key, uint8_t op, uint64_t size, uint32_t ttl) {
  const seer_row row = {.id = key->id, .size = size, .time = self->line.time, .ttl = ttl, .op = op};
  seer_backlog_add(&self->backlog, &row, self->serial);
}

static uint32_t ttl_of(const monitor *self, const target *key) {
  return seer_key_ttl(&key->state, self->line.time);
}

/* The TTL is for a smaller cache that misses: what it stores must expire with the real object. */
static void read_key(monitor *self, const target *key) {
  const bool is_absent = key->state.presence == SEER_ABSENT_KEY;
  add_row(self, key, is_absent ? SEER_OP_GET_MISS : SEER_OP_GET, 0, ttl_of(self, key));
}

static void delete_key(monitor *self, target *key) {
  add_row(self, key, SEER_OP_DELETE, 0, 0);
  seer_key_reset(&key->state, SEER_ABSENT_KEY);
}

/* The read that a write of the whole value answers, or NULL. */
static seer_row *find_missed_read(monitor *self, const target *key) {
  seer_held_row *held = seer_backlog_find(&self->backlog, key->id, NULL);
  if (!held || seer_op_action(held->row.op) != SEER_READ)
    return NULL;
  const latest *own = &self->clients[self->line.client % CLIENT_PLACES];
  const bool is_clients_next = own->client == self->line.client && own->command == held->origin &&
                               self->line.time - held->row.time <= SEER_NANOS_PER_SECOND;
  const bool is_logs_next = held->origin == self->latest_command || held->origin == self->serial;
  return is_logs_next || is_clients_next ? &held->row : NULL;
}

/* A key that the capture left present may have been evicted, as a refill shows. */
static bool may_set(const monitor *self, const target *key, bool is_refill) {
  if (self->command.options & SEER_REDIS_NX)
    return key->state.presence != SEER_PRESENT || is_refill;
  return !(self->command.options & SEER_REDIS_XX) || key->state.presence != SEER_ABSENT_KEY;
}

static uint8_t op_of_set(uint32_t options) {
  if (options & SEER_REDIS_KEEPTTL)
    return SEER_OP_UPDATE;
  if (options & SEER_REDIS_NX)
    return SEER_OP_ADD;
  return options & SEER_REDIS_XX ? SEER_OP_REPLACE : SEER_OP_SET;
}

static void write_value(monitor *self, target *key) {
  const seer_redis_command *command = &self->command;
  const seer_key_state old = key->state;
  seer_key_reset(&key->state, SEER_PRESENT);
  key->state.value_size = key->name[command->value_at].size;
  key->state.deadline = command->deadline;
  if (command->options & SEER_REDIS_KEEPTTL) {
    key->state.deadline = old.deadline;
    key->state.is_ttl_known = old.is_ttl_known;
  }
  const uint64_t size = key->name->size + key->state.value_size;
  add_row(self, key, op_of_set(command->options), SEER_MAX(size, 1), ttl_of(self, key));
}

static void set_key(seer_reader *reader, target *key) {
  monitor *self = reader->state;
  seer_row *read = find_missed_read(self, key);
  const bool is_refill = read && !(self->command.effects & SEER_REDIS_READS);
  if (!may_set(self, key, is_refill)) {
    seer_leave_out(reader, "of writes that NX or XX stopped");
  } else if (self->command.deadline < 0) {
    delete_key(self, key);
  } else {
    if (read) {
      read->op = SEER_OP_GET_MISS;
      read->ttl = 0;
    }
    self->has_refilled |= is_refill;
    write_value(self, key);
  }
}

/* Where the capture has not shown the key's TTL, the condition is taken to hold. */
static bool may_expire(const seer_redis_command *command, const seer_key_state *key) {
  const uint32_t options = key->is_ttl_known ? command->options : 0;
  if (key->deadline == 0)
    return !(options & (SEER_REDIS_XX | SEER_REDIS_GT));
  return !(options & SEER_REDIS_NX) &&
         !(options & SEER_REDIS_GT && command->deadline <= key->deadline) &&
         !(options & SEER_REDIS_LT && command->deadline >= key->deadline);
}

static void expire_key(seer_reader *reader, target *key) {
  monitor *self = reader->state;
  if (!may_expire(&self->command, &key->state)) {
    seer_leave_out(reader, "of expiries that NX, XX, GT or LT stopped");
  } else if (self->command.deadline < 0) {
    delete_key(self, key);
  } else {
    key->state.deadline = key->state.presence == SEER_ABSENT_KEY ? 0 : self->command.deadline;
    key->state.is_ttl_known = true;
    add_row(self, key, SEER_OP_TOUCH, 0, ttl_of(self, key));
  }
}

/* An edit that creates no key, of a value whose size is unknown, is only a use, as a decr is. */
static seer_status edit_key(seer_reader *reader, target *key, seer_error *error) {
  monitor *self = reader->state;
  if (self->command.edit >= SEER_EDIT_POP && key->state.presence != SEER_PRESENT) {
    add_row(self, key, SEER_OP_DECR, 0, 0);
    return SEER_OK;
  }
  if (key->state.presence == SEER_UNSEEN && self->command.edit != SEER_EDIT_IN_PLACE)
    seer_caution(reader->reading, "the size of a hash, list or set counts only the parts that the "
                                  "capture shows being written");
  key->state.presence = SEER_PRESENT;
  SEER_TRY(seer_redis_apply_edit(&self->keyspace, &self->line, &self->command, key->id, &key->state,
                                 error));
  const uint64_t size = key->name->size + key->state.value_size;
  add_row(self, key, SEER_OP_UPDATE, SEER_MAX(size, 1), ttl_of(self, key));
  return SEER_OK;
}

static void describe(seer_reader *reader, const seer_redis_argument *name) {
  char sample[sizeof name->start] = "";
  for (size_t i = 0; i < seer_redis_text(name).size; i++)
    sample[i] = (char)(name->start[i] >= ' ' && name->start[i] <= '~' ? name->start[i] : '?');
  seer_error_set(&reader->reading->fields,
                 "key '%s%s' and its database; size from the key's writes, key and value together; "
                 "op and TTL from the command; a read that a write of its key follows is a miss",
                 sample, name->size > SEER_REDIS_KEPT ? "..." : "");
}

static seer_status take_key(seer_reader *reader, const seer_redis_argument *name,
                            seer_error *error) {
  monitor *self = reader->state;
  const uint32_t effects = self->command.effects;
  target key = {.name = name, .id = id_of(self, name)};
  key.state = seer_keyspace_get(&self->keyspace, key.id, self->line.time);
  if (self->backlog.added == 0)
    describe(reader, name);
  if (effects & SEER_REDIS_READS)
    read_key(self, &key);
  if (effects & SEER_REDIS_SETS)
    set_key(reader, &key);
  else if (effects & SEER_REDIS_EDITS)
    SEER_TRY(edit_key(reader, &key, error));
  else if (effects & SEER_REDIS_EXPIRES)
    expire_key(reader, &key);
  else if (effects & SEER_REDIS_DELETES)
    delete_key(self, &key);
  else
    return SEER_OK;
  return seer_recent_keys_put(&self->keyspace, key.id, &key.state, error);
}

/* An unknown command may have changed any key that it names. */
static void pass_over_unknown(seer_reader *reader) {
  monitor *self = reader->state;
  for (size_t at = 1; at < self->line.count; at++) {
    seer_key_state *key =
        seer_recent_keys_find(&self->keyspace, id_of(self, &self->line.arguments[at]));
    if (key)
      *key = (seer_key_state){.epoch = key->epoch + 1};
  }
  static const char opening[] = "the cache does not see commands such as";
  if (strstr(reader->reading->caution.message, opening))
    return;
  seer_error text;
  seer_error_set(&text, "%s '%s', which may change keys", opening, self->line.arguments[0].start);
  seer_caution(reader->reading, text.message);
}

static seer_status pass_over(seer_reader *reader, seer_error *error) {
  monitor *self = reader->state;
  seer_leave_out(reader, self->command.left_out);
  if (self->command.is_unknown)
    pass_over_unknown(reader);
  if (!self->command.is_flush)
    return SEER_OK;
  seer_caution(reader->reading, "FLUSHDB, FLUSHALL and SWAPDB do not empty the simulated cache, so "
                                "hits after them may be too many");
  seer_recent_keys_free(&self->keyspace);
  return seer_keyspace_init(&self->keyspace, error);
}

static seer_status begin_command(seer_reader *reader, seer_error *error) {
  monitor *self = reader->state;
  SEER_TRY(seer_redis_next_line(reader, &self->line, error));
  self->backlog.is_at_end = self->line.count == 0;
  if (self->backlog.is_at_end)
    return SEER_OK;
  self->command = seer_redis_understand(&self->line);
  if (self->command.left_out)
    return pass_over(reader, error);
  if (seer_text_is(seer_text_of(self->line.arguments[0].start), "exists"))
    seer_caution(reader->reading, "EXISTS counts as a read, so a GET that follows one always hits; "
                                  "if your client checks before it reads, remove those lines");
  self->serial++;
  self->next_key = 1;
  self->has_refilled = false;
  return SEER_OK;
}

/* A refill leaves the read before it as the latest command, since an MGET may need several. */
static void end_command(monitor *self) {
  self->next_key = 0;
  if (self->has_refilled)
    return;
  self->latest_command = self->serial;
  self->clients[self->line.client % CLIENT_PLACES] = (latest){self->line.client, self->serial};
}

/* One key at a time, as a command may have more of them than the backlog holds. */
static seer_status step(seer_reader *reader, seer_error *error) {
  monitor *self = reader->state;
  if (self->next_key == 0)
    return begin_command(reader, error);
  SEER_TRY(take_key(reader, &self->line.arguments[self->next_key], error));
  self->next_key += self->command.key_step;
  if (self->command.key_step == 0 || self->next_key >= self->line.count)
    end_command(self);
  return SEER_OK;
}

/* The head ends with a whole line, so it is only the OK if the first command is longer than it. */
static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  seer_text rest = {(const char *)head->bytes, head->size};
  const seer_text first = seer_take_word(&rest);
  if (first.size > 0 && seer_is_among_words(first, "ok +ok \"ok\"") &&
      seer_take_word(&rest).size == 0)
    return SEER_FIT_EXACT;
  return seer_capture_fit(head, seer_redis_is_command);
}

static seer_status start(seer_reader *reader, seer_error *error) {
  monitor *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  reader->state = self;
  reader->has_unknown_sizes = true;
  SEER_TRY(seer_keyspace_init(&self->keyspace, error));
  seer_backlog_start(&self->backlog, step, reader);
  return SEER_OK;
}

static void stop(seer_reader *reader) {
  monitor *self = reader->state;
  if (!self)
    return;
  seer_recent_keys_free(&self->keyspace);
  free(self->line.arguments);
  free(self);
}

static seer_status read_rows(seer_reader *reader, seer_batch *batch, seer_error *error) {
  return seer_backlog_read(&((monitor *)reader->state)->backlog, step, reader, batch, error);
}

const seer_format seer_format_redis_monitor = {
    .about = {.name = "redis-monitor", .summary = "What Redis or Valkey prints under MONITOR"},
    .is_text = true,
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP | SEER_COLUMN_TTL,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = read_rows,
};
