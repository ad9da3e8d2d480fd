/* Lines of name=value pairs, where a value with spaces has quotes. Other words are passed over,
 * but for a time at the start of the line and an op such as GET. LTSV is the same with
 * name:value pairs between tabs. */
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

static size_t measure_name(seer_text line, char mark) {
  size_t size = 0;
  while (size < line.size && is_in_name(line.at[size]))
    size++;
  return size < line.size && line.at[size] == mark && !seer_is_digit(line.at[0]) ? size : 0;
}

static bool is_ltsv(seer_text line) {
  return measure_name(line, ':') > 0 && memchr(line.at, '\t', line.size);
}

static pair take_labelled(seer_text *line) {
  const char *tab = memchr(line->at, '\t', line->size);
  const seer_text whole = {line->at, tab ? (size_t)(tab - line->at) : line->size};
  const size_t size = measure_name(whole, ':');
  *line = seer_text_after(*line, whole.size + (tab != NULL));
  return (pair){{whole.at, size}, seer_text_after(whole, size ? size + 1 : 0)};
}

/* Escapes stay as they are, because a writer always spells one value the same way. */
static pair take_pair(seer_text *line) {
  size_t size = measure_name(*line, '=');
  pair next = {.name = {line->at, size}};
  seer_text rest = seer_text_after(*line, next.name.size ? size + 1 : 0);
  const bool is_quoted = seer_text_starts_with(rest, "\"");
  rest = seer_text_after(rest, is_quoted);
  for (size = 0; size < rest.size; size++) {
    if (is_quoted ? rest.at[size] == '"' : rest.at[size] == ' ' || rest.at[size] == '\t')
      break;
    size += is_quoted && rest.at[size] == '\\' && size + 1 < rest.size;
  }
  const bool has_comma = !is_quoted && size > 0 && size < rest.size && rest.at[size - 1] == ',';
  next.value = (seer_text){rest.at, size - has_comma};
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
    const bool has_labels = is_ltsv(line);
    for (; line.size > 0 && !is_json; words++)
      pairs += (has_labels ? take_labelled : take_pair)(&line).name.size > 0;
    with_pairs += has_labels ? pairs > 2 && pairs == words : pairs >= 2 && 3 * pairs >= words;
  }
  return 2 * with_pairs > count ? SEER_FIT_LOG : SEER_FIT_NONE;
}

/* The date and time that a line starts with, as one word or two; or else nothing. */
static seer_text leading_time(seer_text line) {
  enum { DATE = sizeof "2024-01-31" - 1, CLOCK = sizeof " 09:30:00" - 1 };
  if (line.size < DATE + CLOCK || !seer_is_digit(line.at[0]) || line.at[DATE + 3] != ':')
    return (seer_text){line.at, 0};
  size_t size = DATE + CLOCK;
  while (size < line.size && line.at[size] != ' ' && line.at[size] != '\t')
    size++;
  return (seer_text){line.at, size};
}

/* Gives a value the first of `names`, unless the line has a pair with one of them. */
static void put_unnamed(seer_logfile *file, seer_text value, const char *names) {
  for (size_t i = 0; i < file->filled_count && value.size > 0; i++)
    if (seer_name_is_among(file->own.schema.fields[file->filled[i]].name, names))
      return;
  if (value.size > 0)
    (void)seer_logfile_put(file, seer_logfile_field(file, (seer_text){names, strcspn(names, "|")}),
                           value);
}

static seer_status next(seer_logfile *file, seer_reader *reader, bool *found, seer_error *error) {
  seer_text line;
  do
    SEER_TRY(seer_logfile_line(file, reader, &line, error));
  while (line.at && line.at[0] == '#');
  *found = line.at != NULL;
  if (!*found)
    return SEER_OK;
  const seer_text time = leading_time(line);
  seer_text op = {0};
  for (const bool has_labels = is_ltsv(line); line.size > 0;) {
    const pair each = has_labels ? take_labelled(&line) : take_pair(&line);
    if (each.name.size > 0)
      (void)seer_logfile_put(file, seer_logfile_field(file, each.name), each.value);
    else if (op.size == 0 && each.value.size > 2 && seer_is_telling_op(each.value, NULL))
      op = each.value;
  }
  put_unnamed(file, time, "time|timestamp|ts");
  put_unnamed(file, op, "op|operation|cmd|command|method|action");
  return SEER_OK;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(seer_logfile), next, reader, error));
  ((seer_own_table *)reader->state)->may_lack_keys = true;
  SEER_TRY(seer_logfile_study(reader, error));
  return seer_logfile_bind(reader, error);
}

const seer_format seer_format_logfmt = {
    .about = {.name = "logfmt",
              .alias = "ltsv",
              .summary = "Lines of name=value pairs, or LTSV, with fields found by name"},
    .is_text = true,
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_WEB_RULES,
    .probe = probe,
    .start = start,
    .stop = seer_logfile_stop,
    .read = seer_logfile_read,
};
