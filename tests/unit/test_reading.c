/* What the user is told of a reading, with readings made by hand. */
#include "report/reading_json.h"
#include "report/reading_notes.h"
#include "report/text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#define METHOD "with a method other than GET"
#define STATUS "with another status"

static const seer_reading web_log = {.bad_rows = 1,
                                     .first_bad_row = {"a.log: line 7: no request"},
                                     .left_out = {{METHOD, 1200}, {STATUS, 3}},
                                     .fields = {"key 'url', such as '/\033[2J'; no size"},
                                     .caution = {"the query is part of the key"}};

static void assert_notes(seer_reading reading, const char *expected) {
  seer_paragraph notes;
  assert_true(seer_paragraph_begin(&notes));
  seer_note_reading(notes.stream, "> ", &(seer_source){.reading = &reading});
  char *text = seer_paragraph_take(&notes);
  assert_string_equal(text, expected);
  free(text);
}

static void the_notes_say_all_that_a_reading_holds(void **state) {
  (void)state;
  assert_notes((seer_reading){0}, "");
  assert_notes((seer_reading){.left_out = {{METHOD, 1}}}, "> left out 1 row: 1 " METHOD "\n");
  assert_notes(web_log, "> key 'url', such as '/?[2J'; no size\n"
                        "> left out 1,203 rows: 1,200 " METHOD ", 3 " STATUS "\n"
                        "> skipped 1 bad row: a.log: line 7: no request\n"
                        "> the query is part of the key\n");
}

static void the_json_says_it_too(void **state) {
  (void)state;
  json_t *trace = seer_json_with_reading(json_object(), &web_log, "few keys");
  json_t *expected =
      json_pack("{s{sisisbsssis[{sssi}{sssi}]s[s]}ss}", "reading", "files", 1, "empty_files", 0,
                "is_merged", 0, "fields", web_log.fields.message, "ignored_columns", 0, "left_out",
                "reason", METHOD, "rows", 1200, "reason", STATUS, "rows", 3, "cautions",
                web_log.caution.message, "key_warning", "few keys");
  assert_true(json_equal(trace, expected));
  json_decref(trace);
  json_decref(expected);
}

static void the_rows_of_files_add_up_once_over_several_passes(void **state) {
  (void)state;
  const seer_reading start = {.left_out = {{METHOD, 200}}};
  const seer_reading other = {.left_out = {{STATUS, 10}, {METHOD, 5}}, .caution = {"another"}};
  seer_reading whole = {0};
  seer_counted_rows counted[2] = {0};
  for (int pass = 0; pass < 2; pass++) {
    seer_reading_add_rows(&whole, &start, &counted[0]);
    seer_reading_add_rows(&whole, &other, &counted[1]);
    seer_reading_add_rows(&whole, &web_log, &counted[0]);
    seer_reading_adopt(&whole, &web_log);
    seer_reading_adopt(&whole, &other);
  }
  assert_notes(whole, "> key 'url', such as '/?[2J'; no size\n"
                      "> left out 1,218 rows: 1,205 " METHOD ", 13 " STATUS "\n"
                      "> skipped 1 bad row: a.log: line 7: no request\n"
                      "> the query is part of the key\n");
}

static void a_trace_without_requests_says_where_its_rows_went(void **state) {
  (void)state;
  seer_error error;
  assert_int_equal(seer_reading_refuse_empty(&web_log, "a.log", "", &error), SEER_BAD_DATA);
  assert_string_equal(error.message,
                      "a.log: no row is a request: left out 1,203 rows: 1,200 " METHOD ", 3 " STATUS
                      "; skipped 1 bad, the first: a.log: line 7: no request");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_notes_say_all_that_a_reading_holds),
      cmocka_unit_test(the_json_says_it_too),
      cmocka_unit_test(the_rows_of_files_add_up_once_over_several_passes),
      cmocka_unit_test(a_trace_without_requests_says_where_its_rows_went),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
