/* One key a line. Any text would pass for that, so the probe turns away what is plainly something
 * else: read as keys, a table gives a believable and wrong result. */
#include "trace/format.h"
#include "trace/table/http.h"
#include "trace/table/value.h"

#include <inttypes.h>
#include <string.h>

enum {
  TEXT_TO_BE_SURE = 16, /* bytes before a control character for a file to count as damaged text */
  NUMBERS_TO_BE_SURE = 16,
  MOST_TITLE_LINES = 8,
};

/* What the head's lines look like, blank ones aside. */
typedef struct tally {
  uint64_t lines;
  uint64_t rows;   /* lines with several fields */
  uint64_t titles; /* lines above the first number */
  uint64_t numbers;
  uint64_t dangling;              /* lines of one field and then a separator */
  uint64_t first_line, first_row; /* line numbers */
  seer_text first, row;           /* the first of each */
  bool first_recurs;
} tally;

static bool is_number(seer_text text) {
  bool has_digit = false;
  for (size_t i = 0; i < text.size; i++) {
    if (seer_is_digit(text.at[i]))
      has_digit = true;
    else if (text.at[i] != '.' && (i > 0 || text.at[i] != '-'))
      return false;
  }
  return has_digit;
}

static bool is_ascii(seer_text text) {
  for (size_t i = 0; i < text.size; i++)
    if ((unsigned char)text.at[i] >= 0x80)
      return false;
  return true;
}

static bool is_separator(char c) {
  return c == ',' || c == ';' || c == '\t';
}

/* A word such as logs are made of: a number, a time, a pair, an address, or a bracket's start. */
static bool is_field(seer_text word) {
  const char *colon = memchr(word.at, ':', word.size);
  const bool is_time = colon && colon > word.at && word.at + word.size - colon > 3 &&
                       seer_is_digit(colon[-1]) && seer_is_digit(colon[1]) && colon[3] == ':';
  return is_number(word) || is_time || seer_is_address(word) || seer_text_starts_with(word, "[") ||
         seer_text_starts_with(word, "HTTP/") ||
         (word.size > 2 && memchr(word.at + 1, '=', word.size - 2));
}

/* Spaces and bars occur in keys too, so they make fields only if one looks like a field, or the
 * first is an op. */
static bool has_fields(seer_text line) {
  if (line.at[0] == '{' && memchr(line.at, '"', line.size))
    return true;
  /* Some tools put quotes round each whole line that they print. */
  if (line.size > 2 && line.at[0] == '"' && memchr(line.at, '\\', line.size))
    line = (seer_text){line.at + 1, line.size - 2};
  bool is_quoted = false;
  size_t start = 0;
  for (size_t i = 0; i < line.size; i++) {
    const char c = line.at[i];
    is_quoted ^= c == '"';
    if (is_quoted)
      continue;
    if (is_separator(c))
      return true;
    if (c == ' ' || c == '|') {
      const seer_text word = {line.at + start, i - start};
      if (is_field(word) || (start == 0 && seer_is_telling_op(word, NULL)))
        return true;
      start = i + 1;
    }
  }
  return start > 0 && is_field(seer_text_after(line, start));
}

static void count_line(tally *seen, seer_text line, uint64_t number) {
  const bool is_row = has_fields(line);
  if (line.size > 1 && is_separator(line.at[line.size - 1])) {
    line.size--;
    seen->dangling += !has_fields(line);
  }
  if (seen->lines++ == 0) {
    seen->first = line;
    seen->first_line = number;
  } else if (line.size == seen->first.size && memcmp(line.at, seen->first.at, line.size) == 0) {
    seen->first_recurs = true;
  }
  if (is_row && seen->rows++ == 0) {
    seen->first_row = number;
    seen->row = line;
  }
  seen->numbers += is_number(line);
  seen->titles += seen->numbers == 0;
}

/* One column with a separator after every key is still a list: equal keys make equal lines. */
static bool is_table(const tally *seen) {
  return 2 * seen->rows > seen->lines && seen->dangling < seen->lines;
}

static bool has_header(const tally *seen) {
  if (seer_text_starts_with(seen->first, "# ") || seer_text_starts_with(seen->first, "```"))
    return true;
  if (seer_text_starts_with(seen->first, "#Software:") ||
      seer_text_starts_with(seen->first, "#Version:"))
    return true;
  if (seen->lines < 2 || seen->first_recurs)
    return false;
  return seen->titles > 0 && seen->titles <= MOST_TITLE_LINES &&
         seen->numbers >= NUMBERS_TO_BE_SURE && seen->titles + seen->numbers == seen->lines;
}

static bool is_mostly_text(const seer_input *input) {
  size_t odd = 0;
  for (size_t i = 0; i < input->size; i++) {
    const uint8_t c = input->bytes[i];
    odd += c < ' ' && c != '\t' && c != '\n' && c != '\r';
  }
  return odd * TEXT_TO_BE_SURE <= input->size;
}

/* Where the lines make a table, csv has the better advice. */
static void refuse_fields(const seer_input *head, const tally *seen, seer_error *doubt) {
  seer_error_set(doubt, "%s: line %" PRIu64 ": '%.*s' has several fields, in no known layout; ",
                 head->origin, seen->first_row, seer_text_shown(seen->row), seen->row.at);
  seer_error_append(doubt, "if this is a web server's log, give its format string with "
                           "--log-format; otherwise cut out the keys, one a line, or pass --format "
                           "txt to take each whole line as a key");
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  seer_lines lines = {.input = head};
  tally seen = {0};
  seer_text line;
  seer_error damage;
  seer_status status = SEER_OK;
  while ((status = seer_lines_next(&lines, &line, &damage)) == SEER_OK && line.at) {
    line = seer_text_trim(line);
    if (line.size > 0)
      count_line(&seen, line, lines.number);
  }
  /* Past a control character the reader will name the place, unless this was never text. */
  if (status != SEER_OK && head->offset < TEXT_TO_BE_SURE) {
    if (is_mostly_text(head))
      seer_error_set(doubt, "%s", damage.message);
    return SEER_FIT_NONE;
  }
  /* Nor is a run of odd bytes without one line end. */
  if (lines.number == 1 && head->offset == seen.first.size && !is_ascii(seen.first))
    return SEER_FIT_NONE;
  if (is_table(&seen))
    refuse_fields(head, &seen, doubt);
  else if (has_header(&seen))
    seer_error_set(doubt,
                   "%s: line %" PRIu64 ": '%.*s' looks like a header; remove it, or pass "
                   "--format txt to take it as a key",
                   head->origin, seen.first_line, seer_text_shown(seen.first), seen.first.at);
  else
    return SEER_FIT_LOOSE;
  return SEER_FIT_NONE;
}

/* A line of several words may be one key, but the user should know that it was taken so. */
static seer_status start(seer_reader *reader, seer_error *error) {
  (void)error;
  seer_input head = seer_input_head(reader->input, SEER_HEAD_SIZE, true);
  seer_text line = {0};
  if (seer_lines_next(&(seer_lines){.input = &head}, &line, NULL) != SEER_OK || !line.at)
    return SEER_OK;
  line = seer_text_trim(line);
  if (memchr(line.at, ' ', line.size) || memchr(line.at, '|', line.size))
    seer_error_set(&reader->reading->fields, "each whole line is a key, such as '%.*s'",
                   seer_text_shown(line), line.at);
  return SEER_OK;
}

static seer_status read_keys(seer_reader *reader, seer_batch *batch, seer_error *error) {
  while (batch->count < batch->capacity) {
    seer_text line;
    SEER_TRY(seer_lines_next(&reader->lines, &line, error));
    if (!line.at)
      break;
    line = seer_text_trim(line);
    if (line.size == 0)
      continue;
    const char *cause = seer_read_key(line, &batch->id[batch->count]);
    if (cause)
      SEER_TRY(
          seer_bad_row(reader, error, NULL, "'%.*s' %s", seer_text_shown(line), line.at, cause));
    else
      batch->count++;
  }
  return SEER_OK;
}

const seer_format seer_format_txt = {
    .about = {.name = "txt", .alias = "keys", .summary = "One key a line: a number or any text"},
    .extension = ".txt",
    .is_text = true,
    .probe = probe,
    .start = start,
    .read = read_keys,
};
