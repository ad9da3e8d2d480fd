/* What memcached prints under `watch fetchers mutations`. It logs an item_get for every lookup of a
 * key, so a store or a deletion comes with one of its own, which must not count as a read. */
#include "trace/captures/backlog.h"
#include "trace/captures/keyspace.h"
#include "trace/captures/memcached_line.h"
#include "trace/captures/text.h"
#include "trace/caution.h"
#include "trace/table/op.h"

#include <stdlib.h>

#define OWN_LOOKUP "of the lookups that stores and deletions make"

/* A lookup and its store are logged by one thread, microseconds apart. */
enum { MOST_ROWS_SEARCHED = 256 };

typedef struct watch {
  seer_watch_line line;
  bool has_stores;
  bool awaits_lookup; /* of `refused_id`: a set that gets no memory looks its key up afterwards */
  uint64_t refused_id;
  seer_recent_keys keyspace;
  seer_backlog backlog;
} watch;

static bool has_value(const seer_watch_line *line, seer_watch_field field, const char *words) {
  return line->fields[field].size > 0 && seer_is_among_words(line->fields[field], words);
}

static void add_row(watch *self, uint8_t op, uint64_t size, uint32_t ttl) {
  const seer_watch_line *line = &self->line;
  const seer_row row = {.id = line->id, .size = size, .time = line->time, .ttl = ttl, .op = op};
  seer_backlog_add(&self->backlog, &row, line->connection);
}

static void take_get(seer_reader *reader) {
  watch *self = reader->state;
  const seer_watch_line *line = &self->line;
  if (self->awaits_lookup && line->id == self->refused_id) {
    self->awaits_lookup = false;
    seer_leave_out(reader, OWN_LOOKUP);
  } else if (has_value(line, SEER_WATCH_STATUS, "found")) {
    /* The TTL is for a smaller cache that misses: what it stores must expire with the real item. */
    const seer_key_state key = seer_keyspace_get(&self->keyspace, line->id, line->time);
    add_row(self, SEER_OP_GET, line->key_size + line->value_size, seer_key_ttl(&key, line->time));
  } else {
    /* No cache would still have an item that has expired or was flushed. */
    if (!has_value(line, SEER_WATCH_STATUS, "not_found"))
      add_row(self, SEER_OP_DELETE, 0, 0);
    add_row(self, SEER_OP_GET_MISS, 0, 0);
  }
}

/* Takes back the connection's lookup of the key, and returns the size that it found, or 0. */
static uint64_t withdraw_lookup(seer_reader *reader) {
  watch *self = reader->state;
  seer_held_row *held = NULL;
  for (int searched = 0; searched < MOST_ROWS_SEARCHED; searched++) {
    held = seer_backlog_find(&self->backlog, self->line.id, held);
    if (!held)
      break;
    if (held->origin != self->line.connection)
      continue;
    if (held->is_withdrawn || seer_op_action(held->row.op) != SEER_READ)
      break;
    held->is_withdrawn = true;
    seer_leave_out(reader, OWN_LOOKUP);
    return held->row.size;
  }
  return 0;
}

/* Memcached removes the old item when a set fails in this way, as it would be stale. */
static void take_refusal(seer_reader *reader, uint8_t op) {
  watch *self = reader->state;
  seer_leave_out(reader, "of stores that failed");
  if (op != SEER_OP_SET)
    return;
  add_row(self, SEER_OP_DELETE, 0, 0);
  self->awaits_lookup = true;
  self->refused_id = self->line.id;
}

static seer_status take_store(seer_reader *reader, uint8_t op, seer_error *error) {
  watch *self = reader->state;
  const seer_watch_line *line = &self->line;
  self->has_stores = true;
  if (has_value(line, SEER_WATCH_STATUS, "too_large no_memory")) {
    take_refusal(reader, op);
    return SEER_OK;
  }
  const uint64_t old_size = withdraw_lookup(reader);
  const uint64_t size = line->key_size + line->value_size;
  if (!has_value(line, SEER_WATCH_STATUS, "stored")) {
    seer_leave_out(reader, "of stores that failed");
  } else if (seer_op_appends(op)) {
    /* The line gives the size of the whole new value. */
    if (old_size > 0)
      add_row(self, op, size - SEER_MIN(old_size, size), 0);
    else
      add_row(self, SEER_OP_UPDATE, size, 0);
  } else {
    add_row(self, line->has_expired ? SEER_OP_DELETE : op, size, line->ttl);
    const seer_key_state key = {.deadline =
                                    line->ttl ? line->time + line->ttl * SEER_NANOS_PER_SECOND : 0};
    return seer_recent_keys_put(&self->keyspace, line->id, &key, error);
  }
  return SEER_OK;
}

/* Returns SEER_WATCH_FIELDS, or the field that is missing or wrong. Sets *op for a store. */
static seer_watch_field check(seer_reader *reader, uint8_t *op) {
  seer_watch_line *line = &((watch *)reader->state)->line;
  const seer_watch_field fault = seer_watch_parse(line);
  if (fault != SEER_WATCH_FIELDS || has_value(line, SEER_WATCH_TYPE, "deleted"))
    return fault;
  if (reader->columns & SEER_COLUMN_SIZE && !line->fields[SEER_WATCH_SIZE].at &&
      has_value(line, SEER_WATCH_STATUS, "found stored"))
    return SEER_WATCH_SIZE;
  if (has_value(line, SEER_WATCH_TYPE, "item_get"))
    return has_value(line, SEER_WATCH_STATUS, "found not_found expired flushed")
               ? SEER_WATCH_FIELDS
               : SEER_WATCH_STATUS;
  if (!has_value(line, SEER_WATCH_STATUS, "stored not_stored exists not_found too_large no_memory"))
    return SEER_WATCH_STATUS;
  *op = SEER_OP_SET;
  if (has_value(line, SEER_WATCH_CMD, "add replace append prepend cas"))
    (void)seer_read_op(line->fields[SEER_WATCH_CMD], NULL, op);
  return SEER_WATCH_FIELDS;
}

static seer_status refuse(seer_reader *reader, seer_watch_field field, seer_error *error) {
  const seer_text text = ((watch *)reader->state)->line.fields[field];
  if (!text.at)
    return seer_bad_row(reader, error, seer_watch_field_name(field), "it is missing");
  return seer_bad_row(reader, error, seer_watch_field_name(field),
                      "'%.*s' is not what memcached writes there", seer_text_shown(text), text.at);
}

static void describe(seer_reader *reader) {
  const seer_text key = ((watch *)reader->state)->line.fields[SEER_WATCH_KEY];
  seer_error_set(&reader->reading->fields,
                 "key '%.*s', decoded; %s; op from type and cmd, where memcached logs an incr, a "
                 "touch and, without 'watch deletions', a delete as a read",
                 seer_text_shown(key), key.at,
                 reader->columns & SEER_COLUMN_SIZE ? "size of the key and the value together"
                                                    : "no size");
}

static seer_status take_event(seer_reader *reader, seer_error *error) {
  watch *self = reader->state;
  uint8_t op = SEER_OP_NONE;
  const seer_watch_field fault = check(reader, &op);
  if (fault != SEER_WATCH_FIELDS)
    return refuse(reader, fault, error);
  if (self->backlog.added == 0)
    describe(reader);
  if (op != SEER_OP_NONE)
    return take_store(reader, op, error);
  if (has_value(&self->line, SEER_WATCH_TYPE, "item_get")) {
    take_get(reader);
  } else {
    (void)withdraw_lookup(reader);
    add_row(self, SEER_OP_DELETE, 0, 0);
  }
  return SEER_OK;
}

static bool is_request(const seer_watch_line *line) {
  return has_value(line, SEER_WATCH_TYPE, "item_get item_store deleted");
}

static bool is_skip_notice(seer_text text) {
  return seer_text_starts_with(text, "skipped=") || seer_text_starts_with(text, "[skipped:");
}

static void finish(seer_reader *reader) {
  watch *self = reader->state;
  self->backlog.is_at_end = true;
  if (!self->has_stores)
    seer_caution(reader->reading, "the capture has no stores; without 'watch fetchers mutations' "
                                  "each store counts as a read, and no miss is refilled");
}

static seer_status step(seer_reader *reader, seer_error *error) {
  watch *self = reader->state;
  seer_text text;
  bool is_cut = false;
  SEER_TRY(seer_capture_next_line(reader, &text, &is_cut, error));
  if (!text.at) {
    finish(reader);
  } else if (is_skip_notice(text)) {
    seer_leave_out(reader, "of notices that memcached skipped lines");
    seer_caution(reader->reading,
                 "memcached skipped lines that were not read fast enough, so "
                 "requests are missing; capture to a file on the server's machine");
  } else if (!seer_watch_split(text, &self->line) ||
             (is_cut && check(reader, &(uint8_t){0}) != SEER_WATCH_FIELDS)) {
    if (!is_cut)
      return seer_bad_row(reader, error, NULL,
                          "not a line of memcached's watch, which has ts=, gid= and type=");
    seer_leave_out(reader, SEER_CUT_SHORT);
  } else if (!is_request(&self->line)) {
    seer_leave_out(reader, "of evictions and other events");
  } else {
    return take_event(reader, error);
  }
  return SEER_OK;
}

static bool is_event(seer_text text) {
  return seer_text_starts_with(text, "ts=") && seer_watch_split(text, &(seer_watch_line){0});
}

/* Other programs write ts= and type= too, so some event must be one of memcached's own. */
static bool find_request(seer_input head, seer_watch_line *line) {
  seer_lines lines = {.input = &head};
  for (seer_text text; seer_lines_next(&lines, &text, NULL) == SEER_OK && text.at;)
    if (seer_watch_split(text, line) && has_value(line, SEER_WATCH_TYPE, "item_get item_store"))
      return true;
  return false;
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  const seer_input whole = *head;
  const seer_fit fit = seer_capture_fit(head, is_event);
  seer_watch_line line;
  return fit != SEER_FIT_NONE && find_request(whole, &line) ? fit : SEER_FIT_NONE;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  watch *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  reader->state = self;
  if (find_request(seer_input_head(reader->input, SEER_HEAD_SIZE, true), &self->line) &&
      !self->line.fields[SEER_WATCH_SIZE].at)
    reader->columns &= ~(uint32_t)SEER_COLUMN_SIZE;
  SEER_TRY(seer_keyspace_init(&self->keyspace, error));
  seer_backlog_start(&self->backlog, step, reader);
  return SEER_OK;
}

static void stop(seer_reader *reader) {
  watch *self = reader->state;
  if (self)
    seer_recent_keys_free(&self->keyspace);
  free(self);
}

static seer_status read_rows(seer_reader *reader, seer_batch *batch, seer_error *error) {
  return seer_backlog_read(&((watch *)reader->state)->backlog, step, reader, batch, error);
}

const seer_format seer_format_memcached_watch = {
    .about = {.name = "memcached-watch",
              .summary = "What memcached prints under watch fetchers mutations"},
    .is_text = true,
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP | SEER_COLUMN_TTL,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = read_rows,
};
