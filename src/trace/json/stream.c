#include "trace/json/stream.h"

#include "base/array.h"
#include "base/characters.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { RECORDS_TO_PROBE = 4, LONGEST_STEP = 255, LONGEST_QUICK_LINE = 16 << 10 };

/* Where a scan of one record stands. */
typedef struct extent {
  size_t size;
  int depth;
  bool is_in_string, is_escaped;
} extent;

static bool is_line_end(uint8_t c) {
  return c == '\n' || c == '\r';
}

static bool is_space(uint8_t c) {
  return c == ' ' || c == '\t' || is_line_end(c);
}

static bool starts_with(const uint8_t *bytes, size_t size, const char *prefix) {
  return size >= strlen(prefix) && memcmp(bytes, prefix, strlen(prefix)) == 0;
}

static bool is_remark(const uint8_t *bytes, size_t size) {
  return starts_with(bytes, size, "#") || starts_with(bytes, size, "//") ||
         starts_with(bytes, size, "```");
}

static void consume(seer_json_stream *stream, seer_input *input, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const uint8_t c = input->bytes[i];
    stream->line_ends += c == '\r' || (c == '\n' && !stream->is_after_return);
    stream->is_after_return = c == '\r';
  }
  seer_input_consume(input, count);
}

/* For damage after which the next record cannot be found. */
static seer_status give_up(const seer_reader *reader, const char *cause, seer_error *error) {
  return SEER_FAIL(error, SEER_BAD_DATA, "%s: line %" PRIu64 ": %s", reader->input->origin,
                   reader->lines.number, cause);
}

static seer_status refuse_excess(const seer_reader *reader, const char *excess, int limit,
                                 const char *unit, seer_error *error) {
  const seer_status status = give_up(reader, "a JSON record is ", error);
  seer_error_append(error, "%s than %d %s", excess, limit, unit);
  return status;
}

/* The size of the separator that the window starts with, or 0. */
static size_t take_separator(seer_json_stream *stream, const seer_input *input) {
  const uint8_t c = input->bytes[0];
  if (c == '[' && stream->shape == SEER_JSON_UNSEEN)
    stream->shape = SEER_JSON_ARRAYS;
  if (stream->shape == SEER_JSON_ARRAYS && c == (stream->is_in_array ? ']' : '[')) {
    stream->is_in_array = !stream->is_in_array;
    return 1;
  }
  if (is_space(c) || c == ',')
    return 1;
  return starts_with(input->bytes, input->size, SEER_BYTE_ORDER_MARK) ? SEER_BYTE_ORDER_MARK_SIZE
                                                                      : 0;
}

/* Returns whether `c` closes the record. */
static bool advance(extent *scan, uint8_t c) {
  scan->size++;
  if (scan->is_in_string) {
    scan->is_in_string = scan->is_escaped || c != '"';
    scan->is_escaped = !scan->is_escaped && c == '\\';
    return false;
  }
  scan->is_in_string = c == '"';
  scan->depth += c == '{' || c == '[';
  return (c == '}' || c == ']') && --scan->depth <= 0;
}

/* Widens the window to the byte after the scan, unless the file ends there. */
static seer_status reach(const seer_json_stream *stream, seer_reader *reader, const extent *scan,
                         seer_error *error) {
  seer_input *input = reader->input;
  const int longest = stream->longest ? stream->longest : SEER_MAX_JSON_RECORD;
  if (scan->size > (size_t)longest)
    return refuse_excess(reader, "longer", longest, "bytes", error);
  if (scan->depth > SEER_MAX_JSON_DEPTH)
    return refuse_excess(reader, "nested deeper", SEER_MAX_JSON_DEPTH, "levels", error);
  if (scan->size == input->size)
    SEER_TRY(seer_input_fill(input, scan->size + 1, error));
  if (scan->size < input->size && input->bytes[scan->size] < ' ' &&
      !is_space(input->bytes[scan->size]))
    return give_up(reader, "a control character is not text; the file is corrupt or binary", error);
  return SEER_OK;
}

static seer_status drop_line(seer_json_stream *stream, seer_reader *reader, seer_error *error) {
  seer_input *input = reader->input;
  for (extent scan = {0};; scan.size++) {
    SEER_TRY(reach(stream, reader, &scan, error));
    if (scan.size == input->size || is_line_end(input->bytes[scan.size])) {
      consume(stream, input, scan.size);
      return SEER_OK;
    }
  }
}

/* Leaves the window at the next record, or empty. */
static seer_status find_record(seer_json_stream *stream, seer_reader *reader, seer_error *error) {
  seer_input *input = reader->input;
  for (size_t size = 1; size > 0;) {
    SEER_TRY(seer_input_fill(input, SEER_BYTE_ORDER_MARK_SIZE, error));
    reader->lines.number = stream->line_ends + 1;
    if (is_remark(input->bytes, input->size))
      SEER_TRY(drop_line(stream, reader, error));
    size = input->size ? take_separator(stream, input) : 0;
    consume(stream, input, size);
  }
  if (input->size == 0 && stream->is_in_array)
    return give_up(reader, "truncated before the end of the JSON array", error);
  if (input->size > 0 && stream->shape == SEER_JSON_ARRAYS && !stream->is_in_array)
    return give_up(reader, "something else follows the JSON array", error);
  return SEER_OK;
}

/* Settles the shape at the first line end, given what stands before it. */
static void settle_shape(seer_json_stream *stream, const uint8_t *line, size_t size) {
  if (stream->shape != SEER_JSON_UNSEEN)
    return;
  while (size > 0 && is_space(line[size - 1]))
    size--;
  stream->shape = size == 1 && line[0] == '{' ? SEER_JSON_PRINTED : SEER_JSON_LINES;
}

static seer_status measure(seer_json_stream *stream, seer_reader *reader, extent *scan,
                           seer_error *error) {
  const seer_input *input = reader->input;
  for (bool is_closed = false;;) {
    SEER_TRY(reach(stream, reader, scan, error));
    const bool is_at_end = scan->size == input->size;
    const uint8_t c = is_at_end ? '\n' : input->bytes[scan->size];
    if (is_closed || is_line_end(c)) {
      settle_shape(stream, input->bytes, scan->size);
      if (is_closed || stream->shape == SEER_JSON_LINES)
        return SEER_OK;
      if (is_at_end)
        return give_up(reader, "truncated in the middle of a JSON record", error);
      if (scan->is_in_string)
        return give_up(reader, "a JSON string is not closed", error);
    }
    if (stream->is_in_array && scan->depth == 0 && !scan->is_in_string && (c == ',' || c == ']'))
      return SEER_OK;
    is_closed = advance(scan, c);
  }
}

/* The size of the number that starts here, or 0. Python writes the three words. */
static size_t measure_number(const uint8_t *bytes, size_t size) {
  static const char *const words[] = {"NaN", "Infinity", "-Infinity"};
  const bool is_digit = seer_is_digit((char)bytes[0]);
  for (size_t i = 0; !is_digit && i < SEER_COUNT_OF(words); i++)
    if (bytes[0] == (uint8_t)words[i][0] && starts_with(bytes, size, words[i]))
      return strlen(words[i]);
  if (!is_digit && bytes[0] != '-')
    return 0;
  size_t length = 1;
  while (length < size && bytes[length] && strchr("0123456789.eE+-", bytes[length]))
    length++;
  return length;
}

/* Copies the record with quotes round its numbers, in at most three times the space. */
static size_t quote_numbers(const uint8_t *bytes, size_t size, char *out) {
  size_t used = 0;
  for (extent scan = {0}; scan.size < size;) {
    const uint8_t *at = bytes + scan.size;
    const size_t length = scan.is_in_string ? 0 : measure_number(at, size - scan.size);
    if (length == 0) {
      out[used++] = (char)*at;
      (void)advance(&scan, *at);
      continue;
    }
    out[used++] = '"';
    memcpy(out + used, at, length);
    used += length;
    out[used++] = '"';
    scan.size += length;
  }
  return used;
}

json_t *seer_json_parse(seer_text text) {
  char *quoted = malloc(3 * text.size + 1);
  if (!quoted)
    return NULL;
  const size_t size = quote_numbers((const uint8_t *)text.at, text.size, quoted);
  json_t *value = json_loadb(quoted, size, JSON_ALLOW_NUL, NULL);
  free(quoted);
  return value;
}

/* Nearly every record is a line, and then the scanner need not wait for its end to be found. */
static seer_status scan_line(seer_json_stream *stream, seer_input *input, seer_error *error) {
  const uint8_t *end = memchr(input->bytes, '\n', SEER_MIN(input->size, LONGEST_QUICK_LINE));
  if (!end)
    return SEER_OK;
  const seer_text line = {(const char *)input->bytes, (size_t)(end - input->bytes)};
  seer_json_verdict verdict = SEER_JSON_BROKEN;
  SEER_TRY(stream->scan(stream->context, line, &verdict, error));
  stream->has_record = verdict == SEER_JSON_SOUND;
  if (stream->has_record) {
    seer_input_consume(input, line.size + 1);
    stream->line_ends++;
    stream->is_after_return = false;
  }
  return SEER_OK;
}

/* Sets `has_record`, or else says in *fault why not. */
static seer_status load(seer_json_stream *stream, const uint8_t *bytes, size_t size,
                        json_error_t *fault, seer_error *error) {
  seer_json_verdict verdict = SEER_JSON_DOUBTFUL;
  if (stream->scan)
    SEER_TRY(
        stream->scan(stream->context, (seer_text){(const char *)bytes, size}, &verdict, error));
  stream->has_record = verdict == SEER_JSON_SOUND;
  if (stream->has_record)
    return SEER_OK;
  if (3 * size > stream->room) {
    if (!SEER_RESIZE(stream->text, 3 * size))
      return SEER_OUT_OF_MEMORY(error);
    stream->room = 3 * size;
  }
  stream->record = json_loadb(stream->text, quote_numbers(bytes, size, stream->text),
                              JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL, fault);
  stream->has_record = stream->record && verdict != SEER_JSON_BROKEN;
  if (stream->record && !stream->has_record) {
    json_decref(stream->record);
    stream->record = NULL;
    *fault = (json_error_t){.text = "a name has no quotes"};
  }
  return SEER_OK;
}

static seer_status parse(seer_json_stream *stream, seer_reader *reader, seer_error *error) {
  seer_input *input = reader->input;
  if (stream->scan && stream->shape == SEER_JSON_LINES)
    SEER_TRY(scan_line(stream, input, error));
  if (stream->has_record)
    return SEER_OK;
  extent scan = {0};
  reader->record += stream->is_in_array;
  SEER_TRY(measure(stream, reader, &scan, error));
  const bool is_object = input->bytes[0] == '{' || (stream->takes_arrays && input->bytes[0] == '[');
  json_error_t fault = {0};
  if (is_object)
    SEER_TRY(load(stream, input->bytes, scan.size, &fault, error));
  consume(stream, input, scan.size);
  if (stream->has_record)
    return SEER_OK;
  /* Jansson leaves most failed allocations unexplained. */
  if (is_object && (!fault.text[0] || json_error_code(&fault) == json_error_out_of_memory))
    return SEER_OUT_OF_MEMORY(error);
  SEER_TRY(is_object ? seer_bad_row(reader, error, NULL, "not valid JSON: %s%s", fault.text,
                                    json_error_code(&fault) == json_error_invalid_utf8
                                        ? "; save the file as UTF-8"
                                        : "")
                     : seer_bad_row(reader, error, NULL, "not a JSON object"));
  /* The rest of its line belongs to a broken record. */
  return stream->shape == SEER_JSON_LINES ? drop_line(stream, reader, error) : SEER_OK;
}

seer_status seer_json_next(seer_json_stream *stream, seer_reader *reader, seer_error *error) {
  json_decref(stream->record);
  stream->record = NULL;
  stream->has_record = false;
  while (!stream->has_record) {
    SEER_TRY(find_record(stream, reader, error));
    if (reader->input->size == 0)
      break;
    SEER_TRY(parse(stream, reader, error));
  }
  return SEER_OK;
}

void seer_json_stream_free(seer_json_stream *stream) {
  json_decref(stream->record);
  free(stream->text);
  *stream = (seer_json_stream){0};
}

/* And remarks. */
static size_t skip_spaces(const seer_input *input, size_t at) {
  for (bool is_in_remark = false; at < input->size; at++) {
    const uint8_t *rest = input->bytes + at;
    is_in_remark = is_in_remark ? !is_line_end(*rest) : is_remark(rest, input->size - at);
    if (!is_in_remark && !is_space(*rest))
      break;
  }
  return at;
}

/* Moves past `c` and the spaces after it, if it is there. */
static bool take(const seer_input *input, size_t *at, uint8_t c) {
  if (*at == input->size || input->bytes[*at] != c)
    return false;
  *at = skip_spaces(input, *at + 1);
  return true;
}

bool seer_json_starts(const seer_input *input) {
  size_t at = skip_spaces(input, starts_with(input->bytes, input->size, SEER_BYTE_ORDER_MARK)
                                     ? SEER_BYTE_ORDER_MARK_SIZE
                                     : 0);
  /* An array that is empty, or cut at once, would otherwise be a key. */
  if (take(input, &at, '[') && (at == input->size || (take(input, &at, ']') && at == input->size)))
    return true;
  return take(input, &at, '{') && (at == input->size || take(input, &at, '"'));
}

/* A field by its name, or else by a path through objects. */
static json_t *find_field(const json_t *record, const char *name) {
  for (;;) {
    json_t *value = json_object_get(record, name);
    const char *dot = strchr(name, '.');
    if (value || !dot || dot - name > LONGEST_STEP)
      return value;
    char step[LONGEST_STEP + 1] = "";
    memcpy(step, name, (size_t)(dot - name));
    record = json_object_get(record, step);
    name = dot + 1;
  }
}

bool seer_json_has_fields(const seer_input *input, const char *first, const char *second) {
  seer_input head = seer_input_head(input, SIZE_MAX, false);
  seer_reader reader = {.input = &head,
                        .options = &(seer_open_options){.skip_bad_rows = true},
                        .reading = &(seer_reading){0}};
  seer_json_stream stream = {0};
  bool is_found = false;
  for (size_t i = 0; i < RECORDS_TO_PROBE && !is_found && seer_json_starts(input); i++) {
    if (seer_json_next(&stream, &reader, NULL) != SEER_OK || !stream.record)
      break;
    is_found = find_field(stream.record, first) && find_field(stream.record, second);
  }
  seer_json_stream_free(&stream);
  return is_found;
}
