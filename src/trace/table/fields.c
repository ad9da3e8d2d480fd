#include "trace/table/fields.h"

#include "base/array.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { BLOCK = 64, FIRST_ROOM = 256, MOST_PARTS_IN_BRACKETS = 32 };

/* Makes room for a row of `size` bytes, and enough more for split_plain to take the next such row.
 * The fields so far, which must be in the buffer, move with it. */
static seer_status reserve(seer_fields *fields, size_t size, seer_error *error) {
  size += BLOCK + SEER_FIELD_SLACK;
  if (size <= fields->room)
    return SEER_OK;
  const size_t room = SEER_MAX(2 * size, FIRST_ROOM);
  char *buffer = SEER_RESIZE(fields->at, SEER_MIN(room, SEER_MAX_FIELDS)) ? malloc(room) : NULL;
  if (!buffer)
    return SEER_OUT_OF_MEMORY(error);
  if (fields->buffer)
    memcpy(buffer, fields->buffer, fields->room);
  for (size_t i = 0; i < fields->count; i++)
    fields->at[i].at = buffer + (fields->at[i].at - fields->buffer);
  free(fields->buffer);
  fields->buffer = buffer;
  fields->room = room;
  return SEER_OK;
}

seer_status seer_fields_init(seer_fields *fields, seer_error *error) {
  *fields = (seer_fields){.separator = ','};
  return reserve(fields, 0, error);
}

void seer_fields_free(seer_fields *fields) {
  free(fields->at);
  free(fields->buffer);
}

/* A bit for each byte of a block. Unusual are quotes, blanks, controls and all beyond ASCII. */
typedef struct masks {
  uint64_t separators, unusual;
} masks;

SEER_INLINE masks scan_block(const char *block, char separator) {
  masks found = {0};
#ifdef __SSE2__
#pragma GCC unroll 4
  for (int i = 0; i < BLOCK; i += 16) {
    const __m128i bytes = _mm_loadu_si128((const void *)(block + i));
    const __m128i separators = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(separator));
    const __m128i unusual = _mm_or_si128(_mm_cmpgt_epi8(_mm_set1_epi8(' ' + 1), bytes),
                                         _mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')));
    found.separators |= (uint64_t)(unsigned)_mm_movemask_epi8(separators) << i;
    found.unusual |= (uint64_t)(unsigned)_mm_movemask_epi8(unusual) << i;
  }
#else
  for (int i = 0; i < BLOCK; i++) {
    found.separators |= (uint64_t)(block[i] == separator) << i;
    found.unusual |= (uint64_t)((signed char)block[i] <= ' ' || block[i] == '"') << i;
  }
#endif
  if (separator != SEER_NO_SEPARATOR)
    found.unusual &= ~found.separators;
  return found;
}

__attribute__((noinline)) static void tidy(seer_fields *fields) {
  size_t kept = 0;
  for (size_t i = 0; i < fields->count; i++) {
    fields->at[kept] = seer_text_trim(fields->at[i]);
    kept += fields->separator != ' ' || fields->at[kept].size > 0;
  }
  fields->count = SEER_MAX(kept, 1);
}

/* Splits in place a line of ASCII without quotes that lies well inside the window. Returns false,
 * having consumed nothing, for any other. */
SEER_INLINE bool split_plain(seer_fields *fields, seer_lines *lines) {
  seer_input *input = lines->input;
  const char *const line = (const char *)input->bytes;
  const size_t reach = SEER_MIN(input->size, SEER_MIN(fields->room, SEER_MAX_FIELDS));
  const char separator = fields->separator;
  const char *start = line;
  seer_text *field = fields->at;
  bool needs_tidying = separator == ' ';
  for (size_t at = 0; at + BLOCK + SEER_FIELD_SLACK <= reach; at += BLOCK) {
    const char *block = line + at;
    masks found = scan_block(block, separator);
    for (; found.unusual && block[__builtin_ctzll(found.unusual)] == ' '; needs_tidying = true)
      found.unusual &= found.unusual - 1;
    const uint64_t before_unusual = ~found.unusual & (found.unusual - 1);
    for (uint64_t bits = found.separators & before_unusual; bits; bits &= bits - 1) {
      const char *end = block + __builtin_ctzll(bits);
      *field++ = (seer_text){start, (size_t)(end - start)};
      start = end + 1;
    }
    if (!found.unusual)
      continue;
    const char *end = block + __builtin_ctzll(found.unusual);
    if (*end != '\n' && *end != '\r')
      return false;
    *field++ = (seer_text){start, (size_t)(end - start)};
    fields->count = (size_t)(field - fields->at);
    fields->raw = (seer_text){line, (size_t)(end - line)};
    fields->line = ++lines->number;
    seer_input_consume(input, fields->raw.size + 1 + (*end == '\r' && end[1] == '\n'));
    if (needs_tidying)
      tidy(fields);
    return true;
  }
  return false;
}

/* A row on its way into the buffer. */
typedef struct copy {
  seer_fields *fields;
  seer_lines *lines;
  seer_text rest; /* of the line */
  size_t used;    /* of the buffer */
} copy;

static seer_text skip_blanks(seer_text text, char separator) {
  while (text.size > 0 && (text.at[0] == ' ' || text.at[0] == '\t') && text.at[0] != separator)
    text = seer_text_after(text, 1);
  return text;
}

/* Where the quoted text that `text` continues ends: at a lone quote, or else at its size. */
static size_t find_closing_quote(seer_text text) {
  size_t at = 0;
  for (; at < text.size; at++)
    if (text.at[at] == '"') {
      if (at + 1 == text.size || text.at[at + 1] != '"')
        break;
      at++;
    }
  return at;
}

static bool is_at_field_end(seer_text text, char separator) {
  text = skip_blanks(text, separator);
  return text.size == 0 || text.at[0] == separator;
}

static bool is_quoted(const copy *row) {
  if (row->rest.size == 0 || row->rest.at[0] != '"')
    return false;
  const seer_text inside = seer_text_after(row->rest, 1);
  const size_t end = find_closing_quote(inside);
  if (end == inside.size)
    return !row->fields->is_line_bound;
  return is_at_field_end(seer_text_after(inside, end + 1), row->fields->separator);
}

static seer_status refuse_open_quote(const copy *row, seer_error *error) {
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: line %" PRIu64 ", column %zu: the quote that opens here is not closed",
                   row->lines->input->origin, row->fields->line, row->fields->count + 1);
}

static seer_status copy_quoted(copy *row, seer_error *error) {
  row->rest = seer_text_after(row->rest, 1);
  for (;;) {
    char *buffer = row->fields->buffer;
    const size_t end = find_closing_quote(row->rest);
    for (size_t i = 0; i < end; i += row->rest.at[i] == '"' ? 2 : 1)
      buffer[row->used++] = row->rest.at[i];
    if (end < row->rest.size) {
      row->rest = skip_blanks(seer_text_after(row->rest, end + 1), row->fields->separator);
      return is_at_field_end(row->rest, row->fields->separator) ? SEER_OK
                                                                : refuse_open_quote(row, error);
    }
    SEER_TRY(seer_lines_next(row->lines, &row->rest, error));
    if (!row->rest.at || row->used + 1 + row->rest.size > SEER_MAX_LINE)
      return refuse_open_quote(row, error);
    row->fields->raw = row->rest;
    buffer[row->used++] = '\n';
    SEER_TRY(reserve(row->fields, row->used + row->rest.size, error));
  }
}

static seer_status copy_field(copy *row, seer_error *error) {
  seer_fields *fields = row->fields;
  const size_t start = row->used;
  row->rest = skip_blanks(row->rest, fields->separator);
  if (fields->separator == ' ')
    row->rest = skip_blanks(row->rest, SEER_NO_SEPARATOR);
  if (is_quoted(row)) {
    SEER_TRY(copy_quoted(row, error));
    fields->at[fields->count++] = (seer_text){fields->buffer + start, row->used - start};
    return SEER_OK;
  }
  const char *end = memchr(row->rest.at, fields->separator, row->rest.size);
  const size_t size = end ? (size_t)(end - row->rest.at) : row->rest.size;
  memcpy(fields->buffer + start, row->rest.at, size);
  row->used += size;
  row->rest = seer_text_after(row->rest, size);
  fields->at[fields->count++] = seer_text_trim((seer_text){fields->buffer + start, size});
  return SEER_OK;
}

/* Out of line, to keep the registers for plain rows. */
__attribute__((noinline)) static seer_status split_any(seer_fields *fields, seer_lines *lines,
                                                       seer_error *error) {
  fields->count = 0;
  SEER_TRY(seer_lines_next(lines, &fields->raw, error));
  if (!fields->raw.at)
    return SEER_OK;
  SEER_TRY(reserve(fields, fields->raw.size, error));
  fields->line = lines->number;
  copy row = {fields, lines, fields->raw, 0};
  for (;; row.rest = seer_text_after(row.rest, 1)) {
    if (fields->count == SEER_MAX_FIELDS)
      return SEER_FAIL(error, SEER_BAD_DATA, "%s: line %" PRIu64 ": more than %d columns",
                       lines->input->origin, fields->line, SEER_MAX_FIELDS);
    SEER_TRY(copy_field(&row, error));
    if (row.rest.size == 0 || (fields->separator == ' ' && seer_text_trim(row.rest).size == 0))
      break;
    fields->buffer[row.used++] = fields->separator; /* for seer_fields_join_brackets */
  }
  memset(fields->buffer + row.used, 0, SEER_FIELD_SLACK);
  return SEER_OK;
}

seer_status seer_fields_next(seer_fields *fields, seer_lines *lines, seer_error *error) {
  do {
    if (!split_plain(fields, lines))
      SEER_TRY(split_any(fields, lines, error));
  } while (fields->count > 0 && fields->at[0].size == 0 && seer_fields_filled(fields) == 0);
  return SEER_OK;
}

void seer_fields_ignore_quotes(seer_fields *fields) {
  const size_t size = fields->raw.size;
  char *line = memcpy(fields->buffer, fields->raw.at, size);
  memset(line + size, 0, SEER_FIELD_SLACK);
  fields->count = 0;
  for (size_t start = 0, at = 0; at <= size; at++)
    if (at == size || (line[at] == fields->separator && fields->count + 1 < SEER_MAX_FIELDS)) {
      fields->at[fields->count++] = (seer_text){line + start, at - start};
      start = at + 1;
    }
  tidy(fields);
}

static int count_open_brackets(seer_text text) {
  int count = 0;
  for (size_t i = 0; i < text.size; i++)
    count += (text.at[i] == '(' || text.at[i] == '[') - (text.at[i] == ')' || text.at[i] == ']');
  return count;
}

/* A row's fields lie in order in one piece of memory, so a joined one spans its parts. */
void seer_fields_join_brackets(seer_fields *fields) {
  size_t kept = 0;
  for (size_t first = 0, last = 0; first < fields->count; first = ++last) {
    int open = fields->separator == ' ' ? 0 : count_open_brackets(fields->at[first]);
    while (open > 0 && last + 1 < SEER_MIN(fields->count, first + MOST_PARTS_IN_BRACKETS))
      open += count_open_brackets(fields->at[++last]);
    last = open == 0 ? last : first;
    const char *start = fields->at[first].at;
    fields->at[kept++] =
        (seer_text){start, (size_t)(fields->at[last].at - start) + fields->at[last].size};
  }
  fields->count = kept;
}
