/* What the readers of captures tell the user: their fields, the rows left out, and cautions. */
#include "trace/filter.h"
#include "trace/open.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static void read_to_end(seer_source *source) {
  seer_batch batch;
  assert_int_equal(seer_batch_init(&batch, 3, NULL), SEER_OK);
  do
    assert_int_equal(seer_source_read(source, &batch, NULL), SEER_OK);
  while (batch.count > 0);
  seer_batch_free(&batch);
}

/* Two passes must say no more than one. */
static void expect(const char *text, const char *fields, const char *left_out,
                   const char *caution) {
  seer_source *source = NULL;
  assert_int_equal(seer_trace_open_memory("a", text, strlen(text), NULL, &source, NULL), SEER_OK);
  assert_int_equal(seer_source_filter(&source, &(seer_filter_options){0}, NULL), SEER_OK);
  read_to_end(source);
  assert_int_equal(source->ops->rewind(source, NULL), SEER_OK);
  read_to_end(source);
  seer_error counts = {""};
  (void)seer_left_out_describe(source->reading, &counts);
  assert_non_null(strstr(source->reading->fields.message, fields));
  assert_string_equal(counts.message, left_out);
  assert_string_equal(source->reading->caution.message, caution);
  seer_source_close(source);
}

static void redis_names_what_it_does_not_model(void **state) {
  (void)state;
  expect("OK\n1.0 [0 lua] \"PING\"\n1.0 [0 lua] \"SET\" \"user:6\" \"v\"\n"
         "1.0 [0 lua] \"RENAME\" \"a\" \"b\"\n1.0 [0 lua] \"COPY\" \"a\" \"b\"\n"
         "1.0 [0 lua] \"FLUSHDB\"\n1.0 [0 lua] \"GET\" \"b\"\n1.0 [0 lua] \"GE",
         "key 'user:6' and its database",
         "1 of commands without a key, 2 of commands that are not modelled, 1 of commands on a "
         "whole database, 1 cut short at the end of the capture",
         "the cache does not see commands such as 'RENAME', which may change keys; FLUSHDB, "
         "FLUSHALL and SWAPDB do not empty the simulated cache, so hits after them may be too "
         "many; no row gives the size of 1 read, so the median of 7 B is used; "
         "--ignore-size counts objects instead");
}

static void memcached_tells_of_skipped_lines(void **state) {
  (void)state;
  expect("ts=1.0 gid=1 type=item_get key=a status=not_found\n"
         "ts=1.0 gid=2 type=item_store key=a status=stored cmd=set\nskipped=9\n",
         "key 'a', decoded; no size",
         "1 of the lookups that stores and deletions make, 1 of notices that memcached skipped "
         "lines",
         "memcached skipped lines that were not read fast enough, so requests are missing; "
         "capture to a file on the server's machine");
}

static void blkparse_tells_of_dropped_events(void **state) {
  (void)state;
  expect("8,0 1 1 0.0 7 Q R 16 + 8 [a]\n8,0 1 2 0.1 7 C R 16 + 8 [0]\nCPU1 (8,0):\n"
         "Skips: 2 forward (40 -  1.0%)\n",
         "8,0 at sector 16", "1 of events other than Q",
         "blktrace dropped events, so requests are missing; give it larger buffers with -b and -n");
}

#define CDN_HEADER "timestamp,cacheKey,OpType,objectSize,responseSize,rangeStart,rangeEnd\n"

static void a_cdn_cautions_only_if_a_range_is_less_than_its_object(void **state) {
  (void)state;
  expect(CDN_HEADER "1585119589,a,1,100,9,-1,-1\n1585119589,a,1,100,9,0,99\n", "", "", "");
  expect(CDN_HEADER "1585119589,a,1,100,9,0,98\n1585119589,a,1,100,9,5,9\n", "", "",
         "a range request counts as a read of its whole object, so byte ratios weigh far more "
         "bytes than were served; --block-size 1M replays ranges in pieces");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(redis_names_what_it_does_not_model),
      cmocka_unit_test(memcached_tells_of_skipped_lines),
      cmocka_unit_test(blkparse_tells_of_dropped_events),
      cmocka_unit_test(a_cdn_cautions_only_if_a_range_is_less_than_its_object),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
