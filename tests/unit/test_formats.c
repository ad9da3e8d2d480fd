#include "base/random.h"
#include "trace/format.h"
#include "trace/lines.h"
#include "trace/open.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>
#include <zstd.h>

#include <cmocka.h>

#define LITERAL(text) (text), sizeof(text) - 1

enum { RECORD = 24, MOST_ROWS = 60000 };

/* What the latest `load` read. */
static seer_batch rows;
static seer_error failure;
static char trace_name[64];

static seer_status read_to_end(seer_source *source) {
  rows.count = 0;
  for (;;) {
    seer_batch part = {.capacity = 1000,
                       .id = rows.id + rows.count,
                       .size = rows.size + rows.count,
                       .time = rows.time + rows.count,
                       .op = rows.op + rows.count,
                       .ttl = rows.ttl + rows.count,
                       .cost = rows.cost + rows.count,
                       .next_access = rows.next_access + rows.count};
    assert_true(rows.count + part.capacity <= rows.capacity);
    SEER_TRY(seer_source_read(source, &part, &failure));
    if (part.count == 0)
      return SEER_OK;
    rows.count += part.count;
  }
}

/* Writes a file and reads it twice, with a rewind between. */
static seer_status load(const char *name, const char *format, const void *bytes, size_t size) {
  FILE *file = fopen(name, "wb");
  assert_true(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
  seer_source *source = NULL;
  seer_status status =
      seer_trace_open(name, &(seer_open_options){.format = format}, &source, &failure);
  assert_int_equal(unlink(name), 0);
  if (status == SEER_OK)
    status = read_to_end(source);
  if (status == SEER_OK) {
    (void)snprintf(trace_name, sizeof trace_name, "%s", source->name);
    assert_true(source->ops->progress(source) == 1);
    assert_int_equal(source->ops->rewind(source, NULL), SEER_OK);
    assert_int_equal(read_to_end(source), SEER_OK);
  }
  seer_source_close(source);
  return status;
}

static void expect_refusal(const char *name, const void *bytes, size_t size, const char *cause) {
  assert_int_equal(load(name, NULL, bytes, size), SEER_BAD_DATA);
  if (strncmp(failure.message, name, strlen(name)) != 0 || !strstr(failure.message, cause))
    fail_msg("expected '%s', got: %s", cause, failure.message);
}

static void put(uint8_t *at, uint64_t value, size_t width) {
  for (size_t i = 0; i < width; i++)
    at[i] = (uint8_t)(value >> 8 * i);
}

static void put_record(uint8_t *trace, size_t row, uint32_t time, uint64_t id, uint32_t size,
                       int64_t next) {
  put(trace + row * RECORD, time, 4);
  put(trace + row * RECORD + 4, id, 8);
  put(trace + row * RECORD + 12, size, 4);
  put(trace + row * RECORD + 16, (uint64_t)next, 8);
}

static uint8_t *make_records(size_t count) {
  uint8_t *trace = malloc(count * RECORD);
  for (size_t i = 0; i < count; i++)
    put_record(trace, i, 1700000000 + (uint32_t)i, seer_mix(i + 1), 100,
               i % 2 ? -1 : (int64_t)i + 9);
  return trace;
}

static size_t pack(uint8_t *out, size_t room, const void *bytes, size_t size) {
  const size_t packed = ZSTD_compress(out, room, bytes, size, 1);
  assert_false(ZSTD_isError(packed));
  return packed;
}

static void reads_every_field_of_a_record(void **state) {
  (void)state;
  uint8_t trace[5 * RECORD];
  put_record(trace, 0, UINT32_MAX, UINT64_MAX, 7, 200000000000);
  put_record(trace, 1, 5, 0, UINT32_MAX, -1);
  put_record(trace, 2, 4, 1, 0, INT64_MAX);
  put_record(trace, 3, 0, 0, 1, 0);
  put_record(trace, 4, 0, 0, 1, -2);
  assert_int_equal(load("web.07.oracleGeneral.bin.ZST", NULL, trace, sizeof trace), SEER_OK);
  assert_string_equal(trace_name, "web.07");
  assert_int_equal(rows.count, 5);
  assert_memory_equal(rows.id, ((uint64_t[]){UINT64_MAX, 0, 1, 0, 0}), 40);
  assert_memory_equal(rows.size, ((uint64_t[]){7, UINT32_MAX, 0, 1, 1}), 40);
  assert_memory_equal(rows.time, ((int64_t[]){4294967295000000000, 5000000000, 4000000000, 0, 0}),
                      40);
  assert_memory_equal(rows.next_access,
                      ((int64_t[]){200000000000, SEER_NEVER, SEER_NEVER, 0, SEER_NEVER}), 40);
}

static void content_outranks_the_name_and_chance_magic(void **state) {
  (void)state;
  static const uint32_t times[] = {0x6500feff, 0x65088b1f, 0x04034b50}; /* UTF-16, gzip, zip */
  uint8_t *trace = make_records(10);
  for (size_t i = 0; i < SEER_COUNT_OF(times); i++) {
    put(trace, times[i], 4);
    assert_int_equal(load("a.txt", NULL, trace, (size_t)10 * RECORD), SEER_OK);
    assert_int_equal(rows.count, 10);
  }
  assert_int_equal(load("a.oracleGeneral", NULL, LITERAL("1\n2\n1\n")), SEER_OK);
  assert_int_equal(rows.count, 3);
  free(trace);
}

static void a_cut_record_is_an_error(void **state) {
  (void)state;
  uint8_t *trace = make_records(3);
  for (size_t size = 1; size < (size_t)3 * RECORD; size++)
    if (size % RECORD)
      expect_refusal("a.oracleGeneral", trace, size, "truncated");
  expect_refusal("a", trace, 53, "record 3 at byte 48: truncated after 5 of its 24 bytes");
  free(trace);
}

static void damaged_records_are_located(void **state) {
  (void)state;
  enum { COUNT = 20000 };
  static const int fills[] = {0, 0xff, 'x'};
  for (size_t f = 0; f < SEER_COUNT_OF(fills); f++) {
    for (size_t row = 0; row < COUNT; row = 11 * row + 1) {
      uint8_t *trace = make_records(COUNT);
      memset(trace + row * RECORD, fills[f], RECORD);
      char place[64];
      (void)snprintf(place, sizeof place, "record %zu at byte %zu: ", row + 1, row * RECORD);
      expect_refusal("a", trace, (size_t)COUNT * RECORD, place);
      free(trace);
    }
  }
}

static void other_binary_layouts_are_refused(void **state) {
  (void)state;
  uint8_t bytes[RECORD * 27 * 4] = {0};
  expect_refusal("zeros", bytes, sizeof bytes, "none of the known formats");
  for (size_t width = 4; width <= 8; width *= 2) {
    for (unsigned bits = 8; bits <= 8 * width; bits *= 2) {
      for (size_t i = 0; i < sizeof bytes / width; i++)
        put(bytes + i * width, seer_mix(i + 1) >> (64 - bits), width);
      expect_refusal("integers", bytes, sizeof bytes, "corrupt");
    }
  }
  memset(bytes, 0xde, sizeof bytes);
  expect_refusal("junk", bytes, sizeof bytes, "none of the known formats");
}

static void zstd_frames_join_and_no_cut_passes(void **state) {
  (void)state;
  uint8_t packed[256] = "\x5a\x2a\x4d\x18\x03\0\0\0abc";
  size_t ends[4] = {11};
  ends[1] = ends[0] + pack(packed + ends[0], 64, LITERAL("1\n2\n3"));
  ends[2] = ends[1] + pack(packed + ends[1], 64, LITERAL(""));
  ends[3] = ends[2] + pack(packed + ends[2], 64, LITERAL("4\n5\n"));
  assert_int_equal(load("a", NULL, packed, ends[3]), SEER_OK);
  assert_int_equal(rows.count, 4);
  assert_memory_equal(rows.id, ((uint64_t[]){1, 2, 34, 5}), 32);
  for (size_t start = 0; start <= ends[0]; start += ends[0])
    for (size_t end = start + 1; end < ends[3]; end++)
      if (end != ends[0] && end != ends[1] && end != ends[2])
        expect_refusal("a", packed + start, end - start,
                       "truncated in the middle of its last zstd frame");
  expect_refusal("a", packed, ends[0], "empty");
  expect_refusal("a", packed, ends[3] + 20, "corrupt zstd data");
}

static void reads_a_long_frame_with_a_large_window(void **state) {
  (void)state;
  enum { COUNT = 50000, SIZE = COUNT * RECORD };
  uint8_t *trace = make_records(COUNT);
  ZSTD_CCtx *context = ZSTD_createCCtx();
  ZSTD_outBuffer to = {malloc(SIZE), SIZE, 0};
  (void)ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, 28);
  (void)ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
  (void)ZSTD_compressStream2(context, &to, &(ZSTD_inBuffer){trace, SIZE, 0}, ZSTD_e_continue);
  assert_int_equal(ZSTD_endStream(context, &to), 0);
  assert_int_equal(load("a", NULL, to.dst, to.pos), SEER_OK);
  assert_int_equal(rows.count, COUNT);
  for (size_t i = 0; i < COUNT; i++)
    assert_int_equal(rows.id[i], seer_mix(i + 1));
  expect_refusal("a", to.dst, to.pos - 1, "truncated");
  ((uint8_t *)to.dst)[to.pos - 1] ^= 1;
  expect_refusal("a", to.dst, to.pos, "checksum");
  ZSTD_freeCCtx(context);
  free(to.dst);
  free(trace);
}

static void only_canonical_numbers_are_their_own_ids(void **state) {
  (void)state;
  assert_int_equal(load("a", NULL,
                        LITERAL("0\n7\n18446744073709551615\n007\na7\n+7\n-7\n7."
                                "0\n00\n18446744073709551623\nNew York\n")),
                   SEER_OK);
  assert_memory_equal(rows.id, ((uint64_t[]){0, 7, UINT64_MAX}), 24);
  static const char *const hashed[] = {
      "007", "a7", "+7", "-7", "7.0", "00", "18446744073709551623", "New York"};
  for (size_t i = 0; i < SEER_COUNT_OF(hashed); i++)
    assert_int_equal(rows.id[3 + i], XXH3_64bits(hashed[i], strlen(hashed[i])));
}

static void ways_of_saving_text_give_the_same_keys(void **state) {
  (void)state;
  static const struct {
    const char *bytes;
    size_t size;
  } files[] = {
      {LITERAL("7\n\303\251\n7")},
      {LITERAL("\357\273\2777\r\n\303\251\r\n\357\273\2777\r\n")},
      {LITERAL("7\r\303\251\r7\r")},
      {LITERAL("\n\n 7\t\n \t\n\302\240\303\251 \n7\302\240\n\n")},
      {LITERAL("\377\3767\000\n\000\351\000\n\0007\000")},
      {LITERAL("\376\377\0007\000\n\000\351\000\n\0007")},
      {LITERAL("7\000\n\000\351\000\n\0007\000")},
      {LITERAL("\377\376\000\0007\000\000\000\n\000\000\000\351\000\000\000\n\000\000\0007\000\000"
               "\000")},
  };
  const uint64_t expected[] = {7, XXH3_64bits("\303\251", 2), 7};
  for (size_t i = 0; i < SEER_COUNT_OF(files); i++) {
    assert_int_equal(load("a", NULL, files[i].bytes, files[i].size), SEER_OK);
    assert_int_equal(rows.count, 3);
    assert_memory_equal(rows.id, expected, sizeof expected);
  }
}

static void lines_survive_any_place_in_the_buffer(void **state) {
  (void)state;
  enum { COUNT = 50000 };
  char *text = malloc((size_t)COUNT * 32);
  char *wide = calloc(COUNT, 64);
  for (int shift = 0; shift < 8; shift++) {
    size_t size = (size_t)sprintf(text, "%*s", shift, "");
    for (int i = 0; i < COUNT; i++)
      size += (size_t)sprintf(text + size, "%d\r\n", 10000 + i);
    for (size_t i = 0; i < size; i++)
      wide[2 * i] = text[i];
    assert_int_equal(load("a", NULL, wide, 2 * size), SEER_OK);
    assert_int_equal(rows.count, COUNT);
    for (size_t i = 0; i < COUNT; i++)
      assert_int_equal(rows.id[i], 10000 + i);
    expect_refusal("a", text, size + 1, "line 50001: byte 0x00 is not text");
  }
  memset(text, 'k', SEER_MAX_LINE + 1);
  assert_int_equal(load("a", NULL, text, SEER_MAX_LINE), SEER_OK);
  expect_refusal("a", text, SEER_MAX_LINE + 1, "line 1: longer than 1048576 bytes");
  free(text);
  free(wide);
}

/* The format's name, or else the refusal. */
static seer_error detect_among(const seer_registry *formats, const char *text) {
  seer_error outcome;
  seer_input *input = NULL;
  const seer_format *format = NULL;
  assert_int_equal(seer_input_open_memory(text, strlen(text), "a", &input, NULL), SEER_OK);
  if (seer_format_detect(&input, (seer_name_hints){.formats = formats}, &format, &outcome) ==
      SEER_OK)
    seer_error_set(&outcome, "%s", format->about.name);
  seer_input_close(input);
  return outcome;
}

static void detection_ignores_the_order_of_formats(void **state) {
  (void)state;
  static const char *const texts[][2] = {
      {"a\nb\n", "txt"},
      {"get a\nset b\n", "csv"},
      {"op=get key=a\n", "logfmt"},
      {"ts=1.5 gid=1 type=item_get key=a status=found clsid=1 cfd=9 size=1\n", "memcached-watch"},
      {"a,1\nb,2\n", "a: line 1: this is a table"},
      {"a 1 b\nb 2\nc 3 4 5\nd 6\n", "a: line 1: 'a 1 b' has several fields"},
      {"{\"hash_ids\":[1],\"timestamp\":1,\"http.request.uri\":1,\"http.request.method\":1}\n",
       "a: both ibm-docker and mooncake fit"}};
  const seer_about *entries[64];
  seer_registry shuffled = *seer_formats();
  assert_true(shuffled.count <= SEER_COUNT_OF(entries));
  for (size_t i = 0; i < shuffled.count; i++)
    entries[i] = shuffled.entries[i];
  shuffled.entries = entries;
  for (uint64_t round = 0; round < 100; round++) {
    const size_t one = round % shuffled.count;
    const size_t other = seer_mix(round + 1) % shuffled.count;
    const seer_about *moved = entries[one];
    entries[one] = entries[other];
    entries[other] = moved;
    for (size_t i = 0; i < SEER_COUNT_OF(texts); i++) {
      const seer_error outcome = detect_among(&shuffled, texts[i][0]);
      assert_memory_equal(outcome.message, texts[i][1], strlen(texts[i][1]));
    }
  }
}

static void tables_and_headers_need_the_format_named(void **state) {
  (void)state;
  static const char *const texts[][2] = {
      {"1,2\n3,4\n", "line 1: this is a table"},
      {"Title\n\na;b\nc;d\n", "line 3: this is a table"},
      {"1,\n2,\n1", "several fields"},
      {"```\n1\n```\n", "header"},
      {"# my keys\na\n", "header"},
      {"Two\ntitles\n1\n2\n3\n4\n5\n6\n7\n8\n9\n1\n2\n3\n4\n5\n6\n7\n",
       "'Two' looks like a header"},
      {"a\tb\nc\td\n", "table"},
      {"12 a\n13 b\n", "table"},
      {"a|1.5\nb|2\n", "table"},
      {"{\"k\":1}\n{\"k\":2}\n", "no field is named key"},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(texts); i++) {
    expect_refusal("a.txt", texts[i][0], strlen(texts[i][0]), texts[i][1]);
    assert_int_equal(load("a.txt", "txt", texts[i][0], strlen(texts[i][0])), SEER_OK);
  }
  static const char *const lists[] = {"/a?x=1,2\n/b\n/c\n", "New York\nget well soon\nLe Mans\n",
                                      "\"a,b\"\n\"c,d\"\n", "key\nlock\nkey\n",
                                      "a7\n7\n007\n",       "1,\n2,\n"};
  for (size_t i = 0; i < SEER_COUNT_OF(lists); i++)
    assert_int_equal(load("a.csv", NULL, lists[i], strlen(lists[i])), SEER_OK);
}

static void broken_text_is_refused(void **state) {
  (void)state;
  expect_refusal("a", LITERAL(""), "empty");
  expect_refusal("a", LITERAL("\357\273\277 \r\n\n"), "empty");
  expect_refusal("a", LITERAL("\377\3767\000\n\0008"),
                 "byte 6: truncated in the middle of a UTF-16LE");
  expect_refusal("a", LITERAL("\377\3767\000\000\3348\000"), "byte 4: invalid UTF-16LE");
  expect_refusal("a", LITERAL("<!DOCTYPE html>\n<title>Not found</title>\n"), "web page");
}

static char directory[] = "/tmp/cacheseer-test-XXXXXX";

static int set_up(void **state) {
  (void)state;
  return !mkdtemp(directory) || chdir(directory) || seer_batch_init(&rows, MOST_ROWS, NULL);
}

static int tear_down(void **state) {
  (void)state;
  seer_batch_free(&rows);
  return rmdir(directory);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reads_every_field_of_a_record),
      cmocka_unit_test(content_outranks_the_name_and_chance_magic),
      cmocka_unit_test(a_cut_record_is_an_error),
      cmocka_unit_test(damaged_records_are_located),
      cmocka_unit_test(other_binary_layouts_are_refused),
      cmocka_unit_test(zstd_frames_join_and_no_cut_passes),
      cmocka_unit_test(reads_a_long_frame_with_a_large_window),
      cmocka_unit_test(only_canonical_numbers_are_their_own_ids),
      cmocka_unit_test(ways_of_saving_text_give_the_same_keys),
      cmocka_unit_test(lines_survive_any_place_in_the_buffer),
      cmocka_unit_test(detection_ignores_the_order_of_formats),
      cmocka_unit_test(tables_and_headers_need_the_format_named),
      cmocka_unit_test(broken_text_is_refused),
  };
  return cmocka_run_group_tests(tests, set_up, tear_down);
}
