/* Lines of name=value pairs, where a value with spaces has quotes. Other words are passed over,
 * but for a time at the start of the line, which log shippers put there. */
#include "trace/format.h"
#include "trace/log/logfile.h"

enum { LINES_JUDGED = 64 };

typedef struct pair {
  seer_text name; /* empty for a word without one */
  seer_text value;
} pair;

static bool is_in_name(char c) {
  const char small = seer_lower(c);
  return (small >= 'a' && small <= 'z') || seer_is_digit(c) || c == '_' || c == '.' || c == '-' ||
         c == '@';
}

/* Escapes stay as they are, because a writer always spells one value the same way. */
static pair take_pair(seer_text *line) {
  pair next = {.name = {line->at, 0}};
  size_t size = 0;
  while (size < line->size && is_in_name(line->at[size]))
    size++;
  if (size > 0 && size < line->size && line->at[size] == '=')
    next.name.size = size;
  seer_text rest = seer_text_after(*line, next.name.size ? size + 1 : 0);
  const bool is_quoted = seer_text_starts_with(rest, "\"");
  rest = seer_text_after(rest, is_quoted);
  for (size = 0; size < rest.size; size++) {
    if (is_quoted ? rest.at[size] == '"' : rest.at[size] == ' ' || rest.at[size] == '\t')
      break;
    size += is_quoted && rest.at[size] == '\\' && size + 1 < rest.size;
  }
  next.value = (seer_text){rest.at, size};
  *line = seer_text_trim(seer_text_after(rest, SEER_MIN(size + 1, rest.size)));
  return next;
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  seer_lines lines = {.input = head};
  size_t count = 0;
  size_t with_pairs = 0;
  for (seer_text line; count < LINES_JUDGED && seer_next_sample(&lines, &line); count++) {
    size_t pairs = 0;
    size_t words = 0;
    const bool is_json = line.at[0] == '{';
    for (; line.size > 0 && !is_json; words++)
      pairs += take_pair(&line).name.size > 0;
    with_pairs += pairs >= 2 && 3 * pairs >= words;
  }
  return 2 * with_pairs > count ? SEER_FIT_LOG : SEER_FIT_NONE;
}

static bool is_moment(seer_text word) {
  return word.size > sizeof "2024-01-31" && seer_is_digit(word.at[0]) && word.at[4] == '-';
}

static seer_status next(seer_logfile *file, seer_reader *reader, bool *found, seer_error *error) {
  seer_text line;
  do
    SEER_TRY(seer_logfile_line(file, reader, &line, error));
  while (line.at && line.at[0] == '#');
  *found = line.at != NULL;
  if (!*found)
    return SEER_OK;
  const pair first = take_pair(&line);
  bool has_time = false;
  for (pair each = first;; each = take_pair(&line)) {
    if (each.name.size > 0)
      (void)seer_logfile_put(file, seer_logfile_field(file, each.name), each.value);
    if (first.name.size == 0 && each.name.size > 0)
      has_time |= seer_meaning_of(each.name).role == SEER_ROLE_TIME;
    if (line.size == 0)
      break;
  }
  if (first.name.size == 0 && !has_time && is_moment(first.value))
    (void)seer_logfile_put(file, seer_logfile_field(file, seer_text_of("time")), first.value);
  return SEER_OK;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(seer_logfile), next, reader, error));
  ((seer_own_table *)reader->state)->may_lack_keys = true;
  SEER_TRY(seer_logfile_study(reader, error));
  return seer_logfile_bind(reader, error);
}

const seer_format seer_format_logfmt = {
    .about = {.name = "logfmt", .summary = "Lines of name=value pairs, with fields found by name"},
    .is_text = true,
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_WEB_RULES,
    .probe = probe,
    .start = start,
    .stop = seer_logfile_stop,
    .read = seer_logfile_read,
};
