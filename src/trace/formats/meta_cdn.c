/* Meta's CDN traces. The 2020 layout has ten columns and seconds, later ones have fifteen and
 * milliseconds. Both count from 1970, so a time's size tells its unit. */
#include "trace/caution.h"
#include "trace/emit.h"
#include "trace/key.h"
#include "trace/table/dataset.h"
#include "trace/table/state.h"

#include <stdlib.h>

enum { TIME, KEY, OP_TYPE, OBJECT_SIZE, RESPONSE_SIZE, RANGE_START, RANGE_END, TTL };

static const seer_table_column columns[] = {
    [TIME] = {.names = "timestamp", .type = SEER_CELL_TIME, .gives = SEER_COLUMN_TIME},
    [KEY] = {.names = "cacheKey", .type = SEER_CELL_KEY, .holds_separators = true},
    [OP_TYPE] = {.names = "OpType", .type = SEER_CELL_TEXT},
    [OBJECT_SIZE] = {.names = "objectSize", .type = SEER_CELL_SIGNED, .gives = SEER_COLUMN_SIZE},
    [RESPONSE_SIZE] = {.names = "responseSize", .type = SEER_CELL_SIGNED},
    [RANGE_START] = {.names = "rangeStart",
                     .type = SEER_CELL_SIGNED,
                     .is_optional = true,
                     .may_be_empty = true},
    [RANGE_END] = {.names = "rangeEnd",
                   .type = SEER_CELL_SIGNED,
                   .is_optional = true,
                   .may_be_empty = true},
    [TTL] = {.names = "TTL",
             .type = SEER_CELL_SIGNED,
             .gives = SEER_COLUMN_TTL,
             .is_optional = true,
             .may_be_empty = true},
};

static seer_status convert(seer_table *table, const seer_cell *cells, seer_table_row *row,
                           seer_error *error) {
  /* -1 says that the server did not know the whole object's size. */
  const size_t size = cells[OBJECT_SIZE].signed_integer == -1 ? RESPONSE_SIZE : OBJECT_SIZE;
  if (cells[size].signed_integer < -1)
    return seer_table_refuse(table, size, "is negative", error);
  row->request.id = cells[KEY].id;
  row->request.size = (uint64_t)SEER_MAX(cells[size].signed_integer, 0);
  row->request.time = cells[TIME].time;
  row->request.ttl = seer_dataset_ttl(cells[TTL].signed_integer);
  return SEER_OK;
}

static const seer_table_layout layouts[] = {{SEER_TABLE_COLUMNS(columns), .convert = convert}};

/* Under --block-size an object is cached in pieces, as a CDN does with video. Unlike a disk's
 * blocks, the last piece is only as large as what is left of the object. */
typedef struct cdn_reader {
  seer_table *table;
  bool has_cautioned;
  seer_row object;
  uint64_t next, end; /* the pieces of it that are still to be requested */
} cdn_reader;

/* Bytes [start, end) of an object. */
typedef struct range {
  uint64_t start, end;
} range;

/* The log gives -1 for an end that the request left open, and for both if it has no range. A range
 * that starts past the object tells nothing, so it stands for the whole object too. */
static range range_of(const seer_cell *cells, uint64_t size) {
  const int64_t first = cells[RANGE_START].signed_integer;
  const int64_t last = cells[RANGE_END].is_empty ? -1 : cells[RANGE_END].signed_integer;
  if (cells[RANGE_START].is_empty || first < 0 || (uint64_t)first >= size)
    return (range){0, size};
  return (range){(uint64_t)first, last < first ? size : SEER_MIN((uint64_t)last + 1, size)};
}

static void emit_piece(cdn_reader *self, seer_batch *batch, uint64_t piece_size) {
  seer_row piece = self->object;
  piece.id = seer_key_join(piece.id, self->next);
  piece.size = SEER_MIN(piece_size, piece.size - self->next * piece_size);
  self->next++;
  seer_emit(batch, &piece);
}

/* Takes the row that was just read back out of the batch, so that its pieces can follow. */
static seer_status split(seer_reader *reader, seer_batch *batch, range wanted, seer_error *error) {
  cdn_reader *self = reader->state;
  const uint64_t piece_size = reader->options->block_size;
  const size_t row = --batch->count;
  const uint64_t first = wanted.start / piece_size;
  const uint64_t end = (wanted.end - 1) / piece_size + 1;
  if (end - first > SEER_MAX_ROW_REQUESTS)
    return seer_bad_row(reader, error, NULL, "one row may stand for at most %d requests",
                        SEER_MAX_ROW_REQUESTS);
  self->object = (seer_row){.id = batch->id[row],
                            .size = batch->size[row],
                            .time = batch->time[row],
                            .ttl = batch->ttl[row]};
  self->next = first;
  self->end = end;
  return SEER_OK;
}

static seer_status take_range(seer_reader *reader, seer_batch *batch, seer_error *error) {
  cdn_reader *self = reader->state;
  const uint64_t size = batch->size[batch->count - 1];
  const range wanted = range_of(self->table->cells, size);
  if (reader->options->block_size > 0)
    return size > 0 ? split(reader, batch, wanted, error) : SEER_OK;
  self->has_cautioned = wanted.end - wanted.start < size;
  if (self->has_cautioned)
    seer_caution(reader->reading,
                 "a range request counts as a read of its whole object, so byte ratios weigh far "
                 "more bytes than were served; --block-size 1M replays ranges in pieces");
  return SEER_OK;
}

/* The table's functions expect the reader's state to be the table. */
static seer_status read_table(seer_reader *reader, seer_batch *batch, size_t most,
                              seer_error *error) {
  cdn_reader *self = reader->state;
  seer_batch part = seer_batch_part(batch, batch->count, batch->count + most);
  reader->state = self->table;
  const seer_status status = seer_table_read(reader, &part, error);
  reader->state = self;
  batch->count += part.count;
  return status;
}

static seer_status read_rows(seer_reader *reader, seer_batch *batch, seer_error *error) {
  cdn_reader *self = reader->state;
  while (batch->count < batch->capacity && !self->has_cautioned) {
    const size_t before = batch->count;
    if (self->next < self->end) {
      emit_piece(self, batch, reader->options->block_size);
      continue;
    }
    SEER_TRY(read_table(reader, batch, 1, error));
    if (batch->count == before)
      return SEER_OK;
    SEER_TRY(take_range(reader, batch, error));
  }
  return read_table(reader, batch, batch->capacity - batch->count, error);
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  return seer_table_probe(layouts, SEER_COUNT_OF(layouts), head, doubt);
}

static seer_status start(seer_reader *reader, seer_error *error) {
  cdn_reader *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  const seer_status status = seer_table_start(layouts, SEER_COUNT_OF(layouts), reader, error);
  self->table = reader->state;
  reader->state = self;
  return status;
}

static void stop(seer_reader *reader) {
  cdn_reader *self = reader->state;
  if (self)
    seer_table_free(self->table);
  free(self);
}

const seer_format seer_format_meta_cdn = {
    .about = {.name = "meta-cdn", .summary = "Meta's CDN traces"},
    .is_text = true,
    .takes = SEER_TAKES_BLOCK_SIZE,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = read_rows,
};
