#include "report/report.h"
#include "report/text.h"
#include "report/verdict.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { READS = 10000, POLICIES = 4, CAPACITIES = 3 };

/* Misses by capacity and policy. A label of NULL, or a row of zeros, ends its list. */
typedef struct outcome {
  const char *labels[POLICIES];
  uint64_t misses[CAPACITIES][POLICIES];
  const char *conclusion;
} outcome;

static seer_comparison make_comparison(const outcome *o, seer_result *results) {
  seer_comparison c = {.name = "t", .tally.requests = READS, .results = results};
  while (c.policy_count < POLICIES && o->labels[c.policy_count])
    c.policy_count++;
  for (; c.capacity_count < CAPACITIES && o->misses[c.capacity_count][0]; c.capacity_count++)
    for (size_t p = 0; p < c.policy_count; p++) {
      const uint64_t misses = o->misses[c.capacity_count][p];
      *results++ = (seer_result){
          .label = o->labels[p],
          .policy = o->labels[p],
          .is_oracle = strncmp(o->labels[p], "belady", 6) == 0,
          .is_learned = strcmp(o->labels[p], "seer") == 0 || strcmp(o->labels[p], "tree") == 0,
          .capacity = 1000 * (c.capacity_count + 1),
          .counts = {.hits = READS - misses, .misses = misses, .evictions = misses}};
    }
  return c;
}

static FILE *capture(seer_paragraph *output) {
  assert_true(seer_paragraph_begin(output));
  return output->stream;
}

static void assert_captured(seer_paragraph *output, const char *expected) {
  assert_int_equal(fclose(output->stream), 0);
  assert_string_equal(output->text, expected);
  free(output->text);
}

static void conclusions_are_true(void **state) {
  (void)state;
  static const outcome outcomes[] = {
      {{"lru", "seer", "belady"},
       {{1000, 900, 600}, {500, 400, 300}},
       "Learning with seer wins at both sizes, with 10.0% to 20.0% fewer misses than LRU, closing "
       "25.0% to 50.0% of the gap to the oracle."},
      {{"lru", "fifo", "seer", "belady"},
       {{1000, 800, 1100, 600}},
       "fifo wins at this size, with 20.0% fewer misses than LRU, closing 50.0% of the gap to the "
       "oracle; learning with seer has 10.0% more misses than LRU."},
      {{"lru", "seer", "belady"},
       {{1000, 900, 500}, {1000, 1020, 500}, {1000, 950, 500}},
       "Learning with seer wins at 2 of the 3 sizes. Across the sizes it has 10.0% fewer misses "
       "than LRU at best, and 2.0% more at worst."},
      {{"lru", "fifo", "seer"},
       {{1000, 900, 900}},
       "fifo ties for best at this size, with 10.0% fewer misses than LRU; learning with seer has "
       "10.0% fewer misses than LRU."},
      {{"lru", "seer", "belady"},
       {{1000, 800, 900}},
       "Learning with seer wins at this size, with 20.0% fewer misses than LRU."},
      {{"lru", "seer", "belady", "belady-size"},
       {{1000, 800, 900, 500}},
       "Learning with seer wins at this size, with 20.0% fewer misses than LRU, closing 40.0% of "
       "the gap to the oracle."},
      {{"lru", "seer"}, {{9000, 8999}, {10, 10}}, "The online policies all tie at both sizes."},
      {{"lru", "fifo", "seer"},
       {{9000, 8770, 8771}},
       "fifo ties for best at this size, with 2.6% fewer misses than LRU; learning with seer has "
       "2.5% fewer misses than LRU."},
      {{"lru", "fifo", "belady"},
       {{1000, 1100, 750}},
       "lru wins at this size; the oracle has 25.0% fewer misses than LRU."},
      {{"lru", "seer", "belady"},
       {{7, 7, 7}, {7, 7, 7}, {7, 7, 7}},
       "The online policies all tie at all 3 sizes; the oracle does no better."},
      {{"lru", "tree"},
       {{1000, 900}},
       "Learning with tree wins at this size, with 10.0% fewer misses than LRU."},
      {{"lru"}, {{5000}, {2500}}, "LRU hits on 50.0% to 75.0% of the reads."}};
  for (size_t i = 0; i < SEER_COUNT_OF(outcomes); i++) {
    seer_result results[CAPACITIES * POLICIES];
    const seer_comparison comparison = make_comparison(&outcomes[i], results);
    seer_paragraph output;
    seer_write_conclusion(capture(&output), &comparison);
    assert_captured(&output, outcomes[i].conclusion);
  }
}

static void noise_is_the_standard_error_within_bounds(void **state) {
  (void)state;
  /* Of 10,000 reads, 5,000 misses have a standard error of 50. */
  assert_true(seer_is_within_noise(5000, 4951, READS));
  assert_false(seer_is_within_noise(5000, 4949, READS));
  /* 12.30% against 12.29% of a billion reads is a tie, though far beyond that error. */
  assert_true(seer_is_within_noise(123.0e6, 122.9e6, 1e9));
  assert_false(seer_is_within_noise(123.0e6, 122.8e6, 1e9));
  assert_false(seer_is_within_noise(6, 5, 10));
}

static void the_table_marks_winners_and_ties(void **state) {
  (void)state;
  const outcome o = {.labels = {"lru", "fifo", "seer", "belady"},
                     .misses = {{5000, 5500, 4900, 2500}, {2000, 2000, 2100, 0}}};
  seer_result results[CAPACITIES * POLICIES];
  const seer_comparison comparison = make_comparison(&o, results);
  seer_paragraph output;
  assert_int_equal(seer_report_table(capture(&output), &comparison, false, NULL), SEER_OK);
  assert_captured(
      &output, "t: 10,000 requests\n\n"
               "Cache of 1,000 objects  hit ratio  misses vs LRU\n"
               "  lru                      50.00%       baseline\n"
               "  fifo                     45.00%         +10.0%\n"
               "* seer                     51.00%          -2.0%  best\n"
               "  belady                   75.00%         -50.0%  oracle\n\n"
               "Cache of 2,000 objects  hit ratio  misses vs LRU\n"
               "* lru                      80.00%       baseline  tied\n"
               "* fifo                     80.00%           same  tied\n"
               "  seer                     79.00%          +5.0%\n"
               "  belady                  100.00%        -100.0%  oracle\n\n"
               "belady knows the future, and is the optimum when sizes are equal, as here.\n\n"
               "lru ties for best at 1 of the 2 sizes; learning with seer has 2.0% fewer misses\n"
               "than LRU at best, and 5.0% more at worst.\n");
}

static void assert_written(void (*write)(FILE *, const char *), const char *text,
                           const char *expected) {
  seer_paragraph output;
  write(capture(&output), text);
  assert_captured(&output, expected);
}

#define UNKNOWN "\xef\xbf\xbd"

static void only_printable_utf8_is_written(void **state) {
  (void)state;
  const char *ordinary = "caf\xc3\xa9 \xe6\x97\xa5 \xf0\x9f\x98\x80";
  assert_written(seer_text_write, ordinary, ordinary);
  assert_written(seer_text_write, "\033[m\n\x7f\xc2\x9b\xe2\x80\xa8", "?[m????");
  assert_written(seer_text_write, "\x9b \xc0\x9b", UNKNOWN " " UNKNOWN UNKNOWN);
  assert_written(seer_text_write, "\xed\xa0\x80", UNKNOWN UNKNOWN UNKNOWN);
  assert_written(seer_text_write, "\xe6\x97", UNKNOWN UNKNOWN);
}

static void csv_cells_are_never_formulas(void **state) {
  (void)state;
  assert_written(seer_text_write_csv, "s3-fifo", "s3-fifo");
  assert_written(seer_text_write_csv, "a(b=\"c\",d=1)", "\"a(b=\"\"c\"\",d=1)\"");
  assert_written(seer_text_write_csv, "=1+1", "'=1+1");
  assert_written(seer_text_write_csv, " @x", "' @x");
  assert_written(seer_text_write_csv, "\t-1", "?-1");
  assert_written(seer_text_write_csv, "a;+1", "\"a;'+1\"");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(conclusions_are_true),
                                     cmocka_unit_test(noise_is_the_standard_error_within_bounds),
                                     cmocka_unit_test(the_table_marks_winners_and_ties),
                                     cmocka_unit_test(only_printable_utf8_is_written),
                                     cmocka_unit_test(csv_cells_are_never_formulas)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
