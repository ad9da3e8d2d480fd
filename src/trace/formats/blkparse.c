/* The default output of blkparse, which has a line for each step of an I/O through Linux's block
 * layer, and then a summary.
 *
 *   device  cpu  sequence  seconds      pid   action  RWBS  sector + sectors  process
 *     8,0    1      17     0.250000000  4242    Q      RA     2072 + 8        [fio]
 *
 * Only Q, for queued, shows each I/O once and as it was asked for, before merges and splits. */
#include "trace/captures/text.h"
#include "trace/caution.h"
#include "trace/disk.h"
#include "trace/emit.h"

#include <inttypes.h>
#include <stdlib.h>

/* As in the kernel's dev_t. */
enum { MINOR_BITS = 20 };

typedef struct event {
  uint64_t major, minor;
  int64_t time;
  seer_text action, rwbs, rest;
} event;

typedef struct parser {
  bool is_in_summary, has_events, has_queued;
} parser;

static bool is_number_next(seer_text *line) {
  return seer_is_whole_number(seer_take_word(line), &(uint64_t){0});
}

static bool parse_event(seer_text line, event *found) {
  seer_text device = seer_take_word(&line);
  if (!seer_take_digits(&device, &found->major) || !seer_take_prefix(&device, ",") ||
      !seer_is_whole_number(device, &found->minor))
    return false;
  const bool has_cpu = is_number_next(&line);
  const bool has_sequence = is_number_next(&line);
  seer_text time = seer_take_word(&line);
  if (!has_cpu || !has_sequence || !seer_take_seconds(&time, &found->time) || time.size > 0 ||
      !is_number_next(&line))
    return false;
  found->action = seer_take_word(&line);
  found->rwbs = seer_take_word(&line);
  found->rest = line;
  return found->rwbs.size > 0 && found->action.size <= 2 && !seer_is_digit(found->action.at[0]);
}

static bool is_event(seer_text line) {
  return parse_event(line, &(event){0});
}

static bool is_file_notice(seer_text line) {
  return seer_text_starts_with(line, "Input file ");
}

/* blkparse names each processor's file, and a large machine has hundreds. */
static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  seer_input rest = *head;
  seer_lines lines = {.input = head};
  for (seer_text line; seer_lines_next(&lines, &line, NULL) == SEER_OK && is_file_notice(line);)
    rest = *head;
  return seer_capture_fit(&rest, is_event);
}

/* SEER_OP_NONE for a flush or a command to the device. */
static uint8_t op_of(seer_text rwbs) {
  if (memchr(rwbs.at, 'D', rwbs.size) || memchr(rwbs.at, 'E', rwbs.size))
    return SEER_OP_DELETE;
  if (memchr(rwbs.at, 'W', rwbs.size))
    return SEER_OP_WRITE;
  return memchr(rwbs.at, 'R', rwbs.size) ? SEER_OP_READ : SEER_OP_NONE;
}

static void describe(seer_reader *reader, const event *queued, uint64_t sector) {
  seer_error_set(&reader->reading->fields,
                 "key from the device and the %s, such as %" PRIu64 ",%" PRIu64
                 " at sector %" PRIu64 "; size, time and op from each queued (Q) event",
                 reader->options->block_size ? "block" : "first sector", queued->major,
                 queued->minor, sector);
}

/* Where there is no extent, the process follows at once, or a command's bytes in parentheses. */
static bool lacks_extent(seer_text rest) {
  const seer_text first = seer_take_word(&rest);
  const seer_text second = seer_take_word(&rest);
  return seer_text_starts_with(first, "[") || seer_text_starts_with(second, "[") ||
         seer_text_starts_with(second, "(");
}

static seer_status take_queued(seer_reader *reader, seer_batch *batch, const event *queued,
                               seer_error *error) {
  parser *state = reader->state;
  seer_row row = {.id = queued->major << MINOR_BITS | queued->minor,
                  .time = queued->time,
                  .op = op_of(queued->rwbs)};
  seer_text rest = queued->rest;
  uint64_t sector = 0;
  uint64_t sectors = 0;
  const bool has_extent = seer_is_whole_number(seer_take_word(&rest), &sector) &&
                          seer_text_is(seer_take_word(&rest), "+") &&
                          seer_is_whole_number(seer_take_word(&rest), &sectors);
  if (!has_extent && !lacks_extent(queued->rest))
    return seer_bad_row(reader, error, NULL, "a queued event needs its sectors, as in 2072 + 8");
  if (sector > UINT64_MAX / SEER_SECTOR || sectors > UINT32_MAX)
    return seer_bad_row(reader, error, NULL, "its sectors are beyond any disk");
  if (!has_extent || sectors == 0 || row.op == SEER_OP_NONE) {
    seer_leave_out(reader, "of flushes and other commands that move no blocks");
    return SEER_OK;
  }
  if (!state->has_queued)
    describe(reader, queued, sector);
  state->has_queued = true;
  row.size = sectors * SEER_SECTOR;
  return seer_emit_io(reader, batch, &row, sector * SEER_SECTOR, 1, error);
}

static bool opens_summary(seer_text line) {
  return (seer_text_starts_with(line, "CPU") || seer_text_starts_with(line, "Total (")) &&
         line.at[line.size - 1] == ':';
}

static void read_summary(seer_reader *reader, seer_text line) {
  uint64_t skips = 0;
  if (seer_take_prefix(&line, "Skips: ") && seer_take_digits(&line, &skips) && skips > 0)
    seer_caution(reader->reading, "blktrace dropped events, so requests are missing; give it "
                                  "larger buffers with -b and -n");
}

static seer_status take_line(seer_reader *reader, seer_batch *batch, seer_text line, bool is_cut,
                             seer_error *error) {
  parser *state = reader->state;
  event found;
  if (is_cut && !state->is_in_summary && line.at[line.size - 1] != ']') {
    seer_leave_out(reader, SEER_CUT_SHORT);
  } else if (parse_event(line, &found)) {
    state->is_in_summary = false;
    state->has_events = true;
    if (found.action.size == 1 && found.action.at[0] == 'Q')
      return take_queued(reader, batch, &found, error);
    seer_leave_out(reader, "of events other than Q");
  } else if (state->is_in_summary || opens_summary(line)) {
    state->is_in_summary = true;
    read_summary(reader, line);
  } else if (!is_file_notice(line)) {
    return seer_bad_row(reader, error, NULL,
                        "not an event in blkparse's default layout, such as "
                        "8,0 1 17 0.250000000 4242 Q R 2072 + 8 [fio]");
  }
  return SEER_OK;
}

static seer_status read_events(seer_reader *reader, seer_batch *batch, seer_error *error) {
  const parser *state = reader->state;
  while (batch->count < batch->capacity) {
    seer_text line;
    bool is_cut = false;
    SEER_TRY(seer_capture_next_line(reader, &line, &is_cut, error));
    if (!line.at && state->has_events && !state->has_queued && reader->bad_rows == 0)
      return SEER_FAIL(error, SEER_BAD_DATA,
                       "%s: no read or write is queued (Q) in it; capture with blktrace -a queue",
                       reader->input->origin);
    if (!line.at)
      break;
    SEER_TRY(take_line(reader, batch, line, is_cut, error));
  }
  return SEER_OK;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  reader->state = calloc(1, sizeof(parser));
  return reader->state ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}

static void stop(seer_reader *reader) {
  free(reader->state);
}

const seer_format seer_format_blkparse = {
    .about = {.name = "blkparse", .summary = "Linux's blktrace, as blkparse prints it"},
    .is_text = true,
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP,
    .takes = SEER_TAKES_BLOCK_SIZE,
    .probe = probe,
    .start = start,
    .stop = stop,
    .read = read_events,
};
