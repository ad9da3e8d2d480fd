/* Web servers' logs whose lines follow a template: the user's own, one that is inferred for the
 * common and combined formats, or that of Squid or S3. */
#include "trace/format.h"
#include "trace/log/logfile.h"
#include "trace/log/template.h"

#define SQUID "$time $_ $_ $_/$status $bytes $method $url $_"
#define S3 "$_ $bucket [$time] $_ $_ $_ $operation $_key \"$request\" $status $_ $_ $object_size"

/* The default layouts of balancers, whose lines are much like the combined format's. */
static const char *const balancers[] = {
    /* Amazon's application and classic load balancers */
    "$_ $time $_ $_:$_ $_ $_ $_ $_ $status $_ $received_bytes $sent_bytes \"$request\"",
    "$time $_ $_:$_ $_ $_ $_ $_ $status $_ $received_bytes $sent_bytes \"$request\"",
    /* Istio and Envoy */
    "[$time] \"$request\" $status $_ $_ $_ \"$_\" $bytes_received $bytes_sent $_ $_ \"$_\" \"$_\" "
    "\"$_\" \"$authority\"",
    "[$time] \"$request\" $status $_ $bytes_received $bytes_sent $_ $_ \"$_\" \"$_\" \"$_\" "
    "\"$authority\"",
    /* HAProxy's httplog */
    "$_ [$time] $_ $_/$_ $_/$_/$_/$_/$_ $status $bytes $_ \"$request\""};

enum { LINES_JUDGED = 64 };

typedef struct access_log {
  seer_logfile file;
  seer_template layout;
  size_t fields[SEER_MOST_VARIABLES];
  size_t operation; /* the variable with S3's operation, or SEER_ABSENT */
  char inferred[SEER_LONGEST_TEMPLATE];
} access_log;

static size_t find_variable(const seer_template *layout, const char *name) {
  for (size_t i = 0; i < layout->count; i++)
    if (seer_text_is(layout->variables[i].name, name))
      return i;
  return SEER_ABSENT;
}

static bool is_sound(seer_text name, seer_text value) {
  if (seer_text_is(name, "status"))
    return seer_text_is(value, "-") || (value.size <= 3 && seer_is_number(value));
  if (seer_text_is(name, "operation"))
    return seer_text_starts_with(value, "REST.") || seer_text_starts_with(value, "WEBSITE.") ||
           seer_text_starts_with(value, "BATCH.") || seer_text_starts_with(value, "S3.");
  if (seer_text_starts_with(name, "bytes") || seer_text_is(name, "sent_bytes"))
    return seer_is_number(value);
  if (seer_text_starts_with(name, "time"))
    return !seer_read_time(value, SEER_MARK_POINT, &(seer_clock){0}, &(int64_t){0});
  return true;
}

/* Whether most of the first lines follow the template. */
static bool fits(seer_input head, const char *format) {
  seer_template layout;
  if (seer_template_parse(format, &layout, NULL) != SEER_OK)
    return false;
  seer_lines lines = {.input = &head};
  size_t count = 0;
  size_t sound = 0;
  for (seer_text line; count < LINES_JUDGED && seer_next_sample(&lines, &line); count++) {
    seer_text values[SEER_MOST_VARIABLES];
    bool is_match = seer_template_match(&layout, line, values) == layout.count;
    for (size_t i = 0; i < layout.count && is_match; i++)
      is_match = is_sound(layout.variables[i].name, values[i]);
    sound += is_match;
  }
  return 2 * sound > count;
}

static bool holds(seer_text line, const char *part) {
  for (; line.size > 0; line = seer_text_after(line, 1))
    if (seer_text_starts_with(line, part))
      return true;
  return false;
}

/* A container's or a journal's log has the server's other messages too, and a log that is being
 * written may end in the middle of a line. A format that the user gave must fit every line. */
static seer_status pass_over(const access_log *self, seer_reader *reader, seer_text line,
                             size_t matched, seer_error *error) {
  const seer_text name = self->layout.variables[matched].name;
  if (reader->options->log_format)
    return seer_bad_row(reader, error, NULL,
                        "'%.*s' does not follow --log-format, in nginx's or Apache's notation, at "
                        "variable %zu ($%.*s); --skip-bad-rows passes over such lines",
                        seer_text_shown(line), line.at, matched + 1, (int)name.size, name.at);
  if (reader->input->size == 0 && reader->input->at_end && reader->input->bytes[-1] > '\r')
    seer_leave_out(reader, "cut short at the end");
  else if (!holds(line, "GET ") || holds(line, "[error]") || holds(line, "[warn]"))
    seer_leave_out(reader, "of other messages");
  else
    return seer_bad_row(reader, error, NULL,
                        "'%.*s' is not in the layout of the other lines; --skip-bad-rows passes "
                        "over such lines",
                        seer_text_shown(line), line.at);
  return SEER_OK;
}

/* S3 answers a GET for a listing or an access list too. */
static bool is_of_an_object(seer_text operation) {
  static const char end[] = ".OBJECT";
  return operation.size >= strlen(end) &&
         seer_text_starts_with(seer_text_after(operation, operation.size - strlen(end)), end);
}

static seer_status next(seer_logfile *file, seer_reader *reader, bool *found, seer_error *error) {
  const access_log *self = (access_log *)file;
  seer_text values[SEER_MOST_VARIABLES];
  for (seer_text line; !*found;) {
    SEER_TRY(seer_logfile_line(file, reader, &line, error));
    if (!line.at)
      return SEER_OK;
    if (line.at[0] == '#')
      continue;
    const size_t matched = seer_template_match(&self->layout, line, values);
    if (matched < self->layout.count)
      SEER_TRY(pass_over(self, reader, line, matched, error));
    else if (self->operation != SEER_ABSENT && !is_of_an_object(values[self->operation]))
      seer_leave_out(reader, "for something other than an object");
    else
      *found = true;
  }
  for (size_t i = 0; i < self->layout.count; i++)
    (void)seer_logfile_put(file, self->fields[i], values[i]);
  return SEER_OK;
}

static void choose(seer_own_table *own, seer_role role, const char *name) {
  seer_choice *choice = &own->choices.roles[role];
  if (!seer_is_chosen(choice) && !choice->is_ignored)
    choice->name = seer_text_of(name);
}

static seer_status follow(seer_reader *reader, const char *format, seer_error *error) {
  access_log *self = reader->state;
  SEER_TRY(seer_template_parse(format, &self->layout, error));
  const bool is_s3 = strcmp(format, S3) == 0;
  self->operation = is_s3 ? find_variable(&self->layout, "operation") : SEER_ABSENT;
  for (size_t i = 0; i < self->layout.count; i++) {
    const seer_text name = self->layout.variables[i].name;
    const bool is_read = !seer_text_starts_with(name, "_") && i != self->operation;
    self->fields[i] = is_read ? seer_logfile_field(&self->file, name) : SEER_ABSENT;
  }
  if (is_s3)
    choose(&self->file.own, SEER_ROLE_HOST, "bucket");
  if (find_variable(&self->layout, "host_and_uri") != SEER_ABSENT)
    choose(&self->file.own, SEER_ROLE_KEY, "host_and_uri");
  SEER_TRY(seer_logfile_study(reader, error));
  return seer_logfile_bind(reader, error);
}

static bool find_template(seer_input head, char out[SEER_LONGEST_TEMPLATE]) {
  for (size_t i = 0; i < SEER_COUNT_OF(balancers); i++)
    if (fits(head, balancers[i])) {
      memcpy(out, balancers[i], strlen(balancers[i]) + 1);
      return true;
    }
  return seer_infer_template(head, out);
}

static seer_fit probe_squid(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return fits(*head, SQUID) ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

static seer_fit probe_s3(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return fits(*head, S3) ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

static seer_fit probe_combined(seer_input *head, seer_error *doubt) {
  (void)doubt;
  char format[SEER_LONGEST_TEMPLATE];
  return find_template(*head, format) && fits(*head, format) && !fits(*head, S3) ? SEER_FIT_EXACT
                                                                                 : SEER_FIT_NONE;
}

static seer_status start_squid(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(access_log), next, reader, error));
  return follow(reader, SQUID, error);
}

static seer_status start_s3(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(access_log), next, reader, error));
  return follow(reader, S3, error);
}

static seer_status start_combined(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_logfile_create(sizeof(access_log), next, reader, error));
  access_log *self = reader->state;
  if (reader->options->log_format)
    return follow(reader, reader->options->log_format, error);
  if (!find_template(seer_input_head(reader->input, SEER_HEAD_SIZE, true), self->inferred))
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: no line is in the common or the combined format; give the server's "
                     "format string with --log-format",
                     reader->input->origin);
  self->file.own.inferred_format = self->inferred;
  return follow(reader, self->inferred, error);
}

#define LOG_FORMAT(suffix, more_options)                                                           \
  .is_text = true, .takes = SEER_TAKES_COLUMNS | SEER_TAKES_WEB_RULES | (more_options),            \
  .probe = probe_##suffix, .start = start_##suffix, .stop = seer_logfile_stop,                     \
  .read = seer_logfile_read

const seer_format seer_format_access_log = {
    .about = {.name = "access-log",
              .alias = "combined",
              .summary =
                  "The logs of nginx, Apache, Varnish and load balancers, or any by --log-format"},
    LOG_FORMAT(combined, SEER_TAKES_LOG_FORMAT)};

const seer_format seer_format_squid = {
    .about = {.name = "squid", .summary = "Squid's native access log"}, LOG_FORMAT(squid, 0)};

const seer_format seer_format_s3_log = {
    .about = {.name = "s3-log", .summary = "Amazon S3's server access logs"}, LOG_FORMAT(s3, 0)};
