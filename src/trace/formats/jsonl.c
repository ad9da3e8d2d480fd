/* A user's own JSON, with one request in each object. Fields are found as a table's columns are. */
#include "trace/format.h"
#include "trace/json/flat.h"

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_json_starts(head) ? SEER_FIT_GENERIC : SEER_FIT_NONE;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  SEER_TRY(seer_flat_json_create(reader, error));
  SEER_TRY(seer_flat_json_study(reader, error));
  seer_own_table *own = reader->state;
  for (size_t i = 0; i < own->schema.count; i++) /* a logger's, which has other messages too */
    own->may_lack_keys |= seer_name_is_among(own->schema.fields[i].name, "level|severity|msg");
  return seer_logfile_bind(reader, error);
}

const seer_format seer_format_jsonl = {
    .about = {.name = "jsonl",
              .alias = "json",
              .summary = "JSON Lines or an array of objects, with fields found by name"},
    .extension = ".jsonl",
    .is_text = true,
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_WEB_RULES,
    .probe = probe,
    .start = start,
    .stop = seer_flat_json_stop,
    .read = seer_logfile_read,
};
