#include "trace/reading.h"

#include "base/units.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

size_t seer_left_out_place(seer_left_out *list, const char *reason) {
  size_t place = 0;
  while (place + 1 < SEER_MOST_REASONS && list[place].reason && list[place].reason != reason &&
         strcmp(list[place].reason, reason) != 0)
    place++;
  assert(!list[place].reason || strcmp(list[place].reason, reason) == 0);
  list[place].reason = reason;
  return place;
}

uint64_t seer_left_out_describe(const seer_reading *reading, seer_error *text) {
  uint64_t sum = 0;
  for (size_t i = 0; i < SEER_MOST_REASONS && reading->left_out[i].reason; i++) {
    const seer_left_out *rows = &reading->left_out[i];
    seer_error_append(text, "%s%s %s", i ? ", " : "", seer_format_count(rows->rows).text,
                      rows->reason);
    sum += rows->rows;
  }
  return sum;
}

void seer_reading_caution_on_files(seer_reading *reading, const char *format, ...) {
  seer_error *caution = &reading->files.caution;
  char text[sizeof caution->message];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  seer_error_append(caution, "%s%s", caution->message[0] ? "; also, " : "", text);
}

static void adopt_text(seer_error *ours, const seer_error *theirs) {
  if (!ours->message[0] && theirs->message[0])
    *ours = *theirs;
}

void seer_reading_adopt(seer_reading *whole, const seer_reading *file) {
  adopt_text(&whole->fields, &file->fields);
  adopt_text(&whole->caution, &file->caution);
  adopt_text(&whole->header_guess, &file->header_guess);
  if (whole->ignored_count == 0 && file->ignored_count > 0) {
    whole->ignored_count = file->ignored_count;
    whole->ignored = file->ignored;
  }
  whole->can_choose_key |= file->can_choose_key;
  whole->can_ignore_query |= file->can_ignore_query;
}

/* Every pass opens the file afresh, and counts the same rows again from 0. */
static uint64_t count_new(uint64_t rows, uint64_t *counted) {
  const uint64_t before = *counted;
  *counted = SEER_MAX(before, rows);
  return *counted - before;
}

void seer_reading_add_rows(seer_reading *whole, const seer_reading *file,
                           seer_counted_rows *counted) {
  if (file->bad_rows > 0)
    adopt_text(&whole->first_bad_row, &file->first_bad_row);
  whole->bad_rows += count_new(file->bad_rows, &counted->bad);
  for (size_t i = 0; i < SEER_MOST_REASONS && file->left_out[i].reason; i++) {
    const size_t place = seer_left_out_place(whole->left_out, file->left_out[i].reason);
    whole->left_out[place].rows += count_new(file->left_out[i].rows, &counted->left_out[i]);
  }
}

seer_status seer_reading_refuse_empty(const seer_reading *reading, const char *origin,
                                      const char *otherwise, seer_error *error) {
  seer_error reasons = {0};
  const uint64_t left_out = seer_left_out_describe(reading, &reasons);
  if (left_out == 0 && reading->bad_rows == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: the trace is empty: %s", origin, otherwise);
  if (left_out == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s; no row is good (%s skipped)",
                     reading->first_bad_row.message, seer_format_count(reading->bad_rows).text);
  seer_error_set(error, "%s: no row is a request: left out %s row%s: %s", origin,
                 seer_format_count(left_out).text, left_out == 1 ? "" : "s", reasons.message);
  if (reading->bad_rows > 0)
    seer_error_append(error, "; skipped %s bad, the first: %s",
                      seer_format_count(reading->bad_rows).text, reading->first_bad_row.message);
  return SEER_BAD_DATA;
}
