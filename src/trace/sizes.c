/* Rows pass through a ring, and leave it in order. A row that waits for its size holds up those
 * behind it until the size comes or the row's window has passed.
 *
 *   head                               tail
 *   | a, waiting | b | a, waiting | c |        waiting[a] -> the later row -> the earlier one
 *
 * Positions count the rows that have entered the ring. Windows are measured in positions, so what
 * a row is given does not depend on how many rows are read at a time. */
#include "trace/sizes.h"

#include "base/array.h"
#include "base/units.h"
#include "trace/caution.h"
#include "trace/key_table.h"
#include "trace/recent_keys.h"
#include "trace/survey.h"

#include <stdlib.h>

enum {
  SHARE_OF_MEMORY = 8,
  CHUNK = 2048, /* rows that are read at a time; the ring has room for them beyond any window */
  LEAST_ROWS = 2 * SEER_REFILL_WINDOW,
  MOST_ROWS = 1 << 24,
  /* A row's columns and its link, and at worst a waiting key of its own. */
  BYTES_PER_ROW = 48 + SEER_KEY_TABLE_BYTES_PER_KEY,
  SAMPLED_OBJECTS = 4096,
  ROWS_AHEAD = 16
};

/* What starts afresh with each pass. */
typedef struct pass {
  uint64_t head, tail;
  bool is_at_end;
  seer_key_table waiting; /* by key: the position of its latest row that waits */
  seer_recent_keys known; /* by key: its latest size */
  uint64_t samples[SAMPLED_OBJECTS];
  size_t sample_count;
  uint64_t typical_size; /* 0 until it is first needed */
  uint64_t guesses;
} pass;

typedef struct filler {
  seer_source source;
  seer_source *inner;
  bool fills_reads; /* all of them, and not only logged misses */
  uint64_t table_memory;
  seer_batch ring; /* its capacity is a power of two */
  uint32_t *links; /* by row that waits: how far back its key's previous one is, or 0 */
  pass now;
} filler;

static size_t row_at(const filler *self, uint64_t position) {
  return (size_t)(position & (self->ring.capacity - 1));
}

static uint8_t op_at(const filler *self, size_t row) {
  return self->inner->columns & SEER_COLUMN_OP ? self->ring.op[row] : SEER_OP_NONE;
}

static bool counts_objects(const filler *self) {
  return !(self->source.columns & SEER_COLUMN_SIZE);
}

static uint64_t read_window(const filler *self) {
  return self->ring.capacity - CHUNK - 1;
}

/* How many rows on a row of size 0 may find its size: 0 if it needs none. */
static uint64_t window_of(const filler *self, uint8_t op) {
  if (counts_objects(self))
    return 0;
  if (op == SEER_OP_GET_MISS)
    return SEER_REFILL_WINDOW;
  return self->fills_reads && seer_op_action(op) == SEER_READ ? read_window(self) : 0;
}

static seer_status start_waiting(filler *self, uint64_t position, seer_error *error) {
  seer_key_table *waiting = &self->now.waiting;
  const size_t row = row_at(self, position);
  seer_slot slot = seer_index_find(&waiting->index, self->ring.id[row]);
  self->links[row] = slot == SEER_NO_SLOT ? 0 : (uint32_t)(position - waiting->values[slot]);
  if (slot == SEER_NO_SLOT) {
    if (seer_index_is_full(&waiting->index))
      SEER_TRY(seer_key_table_grow(waiting, error));
    slot = seer_index_add(&waiting->index, self->ring.id[row]);
  }
  waiting->values[slot] = position;
  return SEER_OK;
}

static void end_waiting(filler *self, uint64_t position, uint64_t id, uint64_t size) {
  seer_key_table *waiting = &self->now.waiting;
  const seer_slot slot = seer_index_find(&waiting->index, id);
  if (slot == SEER_NO_SLOT)
    return;
  for (uint64_t earlier = waiting->values[slot]; earlier >= self->now.head;) {
    const size_t row = row_at(self, earlier);
    if (position - earlier <= window_of(self, op_at(self, row)))
      self->ring.size[row] = size;
    if (self->links[row] == 0)
      break;
    earlier -= self->links[row];
  }
  seer_index_remove(&waiting->index, slot);
}

/* Samples come only from rows that are read before any guess can be due. */
static seer_status remember(filler *self, uint64_t position, uint64_t id, uint64_t size,
                            seer_error *error) {
  pass *now = &self->now;
  uint64_t *known = seer_recent_keys_find(&now->known, id);
  if (known) {
    *known = size;
    return SEER_OK;
  }
  if (now->sample_count < SAMPLED_OBJECTS && position < read_window(self))
    now->samples[now->sample_count++] = size;
  return seer_recent_keys_put(&now->known, id, &size, error);
}

static seer_status take_row(filler *self, uint64_t position, seer_error *error) {
  const size_t row = row_at(self, position);
  const uint64_t id = self->ring.id[row];
  const uint64_t size = self->ring.size[row];
  const uint8_t op = op_at(self, row);
  if (size > 0 && seer_op_stores(op) && !counts_objects(self)) {
    if (self->now.waiting.index.count > 0)
      end_waiting(self, position, id, size);
    return self->fills_reads ? remember(self, position, id, size, error) : SEER_OK;
  }
  if (size > 0 || window_of(self, op) == 0)
    return SEER_OK;
  const uint64_t *known =
      op == SEER_OP_GET_MISS ? NULL : seer_recent_keys_find(&self->now.known, id);
  if (!known)
    return start_waiting(self, position, error);
  self->ring.size[row] = *known;
  return SEER_OK;
}

static void prefetch(const pass *now, const uint64_t *ids) {
  const seer_index *waiting = &now->waiting.index;
  seer_recent_keys_prefetch(&now->known, ids[ROWS_AHEAD]);
  seer_prefetch(seer_index_bucket(waiting, ids[ROWS_AHEAD]));
  seer_prefetch(&waiting->entries[*seer_index_bucket(waiting, ids[ROWS_AHEAD / 2])]);
}

/* Takes in the rows that were just put at the tail. They do not wrap round the ring. */
static seer_status take_rows(filler *self, size_t count, seer_error *error) {
  const uint64_t *ids = self->ring.id + row_at(self, self->now.tail);
  for (size_t i = 0; i < count; i++) {
    if (self->fills_reads && i + ROWS_AHEAD < count)
      prefetch(&self->now, ids + i);
    SEER_TRY(take_row(self, self->now.tail++, error));
  }
  return SEER_OK;
}

static seer_status read_chunk(filler *self, seer_error *error) {
  const size_t start = row_at(self, self->now.tail);
  seer_batch part =
      seer_batch_part(&self->ring, start, SEER_MIN(start + CHUNK, self->ring.capacity));
  SEER_TRY(seer_source_read(self->inner, &part, error));
  self->now.is_at_end = part.count == 0;
  return take_rows(self, part.count, error);
}

static int by_value(const void *left, const void *right) {
  return (*(const uint64_t *)left > *(const uint64_t *)right) -
         (*(const uint64_t *)left < *(const uint64_t *)right);
}

static uint64_t guess_size(pass *now) {
  if (now->typical_size == 0) {
    qsort(now->samples, now->sample_count, sizeof *now->samples, by_value);
    now->typical_size = now->samples[now->sample_count / 2];
  }
  now->guesses++;
  return now->typical_size;
}

/* Returns whether the row may leave. One that has waited in vain gets its final size here. */
static bool release(filler *self, uint64_t position) {
  pass *now = &self->now;
  const size_t row = row_at(self, position);
  const uint64_t window = self->ring.size[row] > 0 ? 0 : window_of(self, op_at(self, row));
  if (window == 0)
    return true;
  if (!now->is_at_end && now->tail - position <= window)
    return false;
  const seer_slot slot = seer_index_find(&now->waiting.index, self->ring.id[row]);
  if (slot != SEER_NO_SLOT && now->waiting.values[slot] == position)
    seer_index_remove(&now->waiting.index, slot);
  if (op_at(self, row) != SEER_OP_GET_MISS)
    self->ring.size[row] = guess_size(now);
  return true;
}

static void hand_over(filler *self, seer_batch *batch) {
  pass *now = &self->now;
  const size_t start = row_at(self, now->head);
  const size_t room = SEER_MIN(batch->capacity - batch->count, self->ring.capacity - start);
  size_t count = 0;
  for (; count < room && now->head < now->tail && release(self, now->head); now->head++, count++) {
    const size_t ahead = row_at(self, now->head + ROWS_AHEAD);
    if (now->head + ROWS_AHEAD < now->tail && self->ring.size[ahead] == 0)
      seer_prefetch(seer_index_bucket(&now->waiting.index, self->ring.id[ahead]));
  }
  seer_batch_append(batch, &self->ring, start, count, self->inner->columns);
}

static void report_guesses(const filler *self) {
  const pass *now = &self->now;
  if (now->guesses == 0)
    return;
  seer_error text;
  seer_error_set(&text,
                 "no row gives the size of %s %s, so the median of %s is used; "
                 "--ignore-size counts objects instead",
                 seer_format_count(now->guesses).text, now->guesses == 1 ? "read" : "reads",
                 seer_format_bytes(now->typical_size).text);
  seer_caution(self->source.reading, text.message);
}

/* The first row from which the batch must go through the ring, or its count. */
static size_t find_logged_miss(const seer_batch *batch) {
  for (const uint8_t *op = batch->op, *end = op + batch->count;
       (op = memchr(op, SEER_OP_GET_MISS, (size_t)(end - op))); op++)
    if (batch->size[op - batch->op] == 0)
      return (size_t)(op - batch->op);
  return batch->count;
}

/* While no row waits, rows are read straight into the caller's batch. */
static seer_status read_directly(filler *self, seer_batch *batch, seer_error *error) {
  seer_batch part =
      seer_batch_part(batch, batch->count, SEER_MIN(batch->capacity, batch->count + LEAST_ROWS));
  part.unwanted = batch->unwanted & ~(uint32_t)(SEER_COLUMN_SIZE | SEER_COLUMN_OP);
  SEER_TRY(seer_source_read(self->inner, &part, error));
  self->now.is_at_end = part.count == 0;
  const size_t ready = find_logged_miss(&part);
  batch->count += ready;
  self->now.head = self->now.tail = 0;
  self->ring.count = 0;
  seer_batch_append(&self->ring, &part, ready, part.count - ready, self->inner->columns);
  return take_rows(self, self->ring.count, error);
}

static seer_status read_filled(seer_source *source, seer_batch *batch, seer_error *error) {
  filler *self = (filler *)source;
  const pass *now = &self->now;
  while (batch->count < batch->capacity) {
    const size_t before = batch->count;
    hand_over(self, batch);
    if (batch->count > before)
      continue;
    if (now->is_at_end) {
      report_guesses(self);
      break;
    }
    if (now->head == now->tail && !self->fills_reads && self->inner->columns & SEER_COLUMN_OP)
      SEER_TRY(read_directly(self, batch, error));
    else
      SEER_TRY(read_chunk(self, error));
  }
  return SEER_OK;
}

static void stop_pass(filler *self) {
  seer_key_table_free(&self->now.waiting);
  seer_recent_keys_free(&self->now.known);
}

static seer_status start_pass(filler *self, seer_error *error) {
  memset(&self->now, 0, sizeof self->now);
  /* The ring bounds the keys that wait, and its budget includes them. */
  SEER_TRY(seer_key_table_init(&self->now.waiting, UINT64_MAX, error));
  return seer_recent_keys_init(&self->now.known, sizeof(uint64_t), self->table_memory, error);
}

static seer_status rewind_filled(seer_source *source, seer_error *error) {
  filler *self = (filler *)source;
  stop_pass(self);
  SEER_TRY(start_pass(self, error));
  return self->inner->ops->rewind(self->inner, error);
}

static double filled_progress(const seer_source *source) {
  const seer_source *inner = ((const filler *)source)->inner;
  return inner->ops->progress(inner);
}

static void close_filled(seer_source *source) {
  filler *self = (filler *)source;
  seer_source_close(self->inner);
  stop_pass(self);
  seer_batch_free(&self->ring);
  free(self->links);
  free(self);
}

/* The ring takes up to half of the budget, and the table of sizes the rest. */
static seer_status allocate(filler *self, uint64_t budget, seer_error *error) {
  size_t rows = LEAST_ROWS;
  while (self->fills_reads && rows < MOST_ROWS && 2 * rows * BYTES_PER_ROW <= budget / 2)
    rows *= 2;
  self->table_memory = budget - SEER_MIN(rows * BYTES_PER_ROW, budget / 2);
  SEER_TRY(seer_batch_init(&self->ring, rows, error));
  if (!SEER_RESIZE(self->links, rows))
    return SEER_OUT_OF_MEMORY(error);
  return start_pass(self, error);
}

/* With no size to take a median of, any number of bytes would be made up. The columns must be
 * settled before the first batch, so this reads ahead. */
static seer_status look_for_a_size(filler *self, seer_error *error) {
  const pass *now = &self->now;
  while (now->sample_count == 0 && !now->is_at_end && now->tail < read_window(self))
    SEER_TRY(read_chunk(self, error));
  if (now->sample_count > 0)
    return SEER_OK;
  seer_error text = {"no row gives a size, so capacities count objects"};
  if (!now->is_at_end)
    seer_error_set(&text,
                   "none of the first %s requests gives a size, so capacities count objects; a "
                   "larger --memory looks further",
                   seer_format_count(read_window(self)).text);
  seer_caution(self->source.reading, text.message);
  self->source.columns &= ~(uint32_t)SEER_COLUMN_SIZE;
  return SEER_OK;
}

seer_status seer_source_fill_sizes(seer_source **source, uint64_t memory, seer_error *error) {
  static const seer_source_ops ops = {read_filled, rewind_filled, filled_progress, close_filled};
  seer_source *inner = *source;
  const bool may_log_misses = inner->reading && inner->columns & SEER_COLUMN_OP;
  if (!(inner->columns & SEER_COLUMN_SIZE) || !(inner->has_unknown_sizes || may_log_misses))
    return SEER_OK;
  filler *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->source = *inner;
  self->source.ops = &ops;
  self->source.has_unknown_sizes = false;
  self->inner = inner;
  self->fills_reads = inner->has_unknown_sizes;
  *source = &self->source;
  SEER_TRY(allocate(self, (memory ? memory : SEER_DEFAULT_MEMORY) / SHARE_OF_MEMORY, error));
  return self->fills_reads ? look_for_a_size(self, error) : SEER_OK;
}
