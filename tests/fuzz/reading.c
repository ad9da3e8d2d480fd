#include "reading.h"

#include "base/random.h"
#include "trace/format.h"
#include "trace/sizes.h"
#include "trace/table/op.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One row may stand for millions of requests. */
enum { MOST_REQUESTS = 2000, BLOCK_SIZE = 4096 };

void fuzz_require(bool holds, const char *condition) {
  if (holds)
    return;
  fprintf(stderr, "not true: %s\n", condition);
  abort();
}

bool fuzz_check(seer_status status, seer_error *error) {
  if (status == SEER_OK)
    return true;
  REQUIRE(error->message[0] != '\0');
  for (const char *c = error->message; *c; c++)
    REQUIRE((unsigned char)*c >= ' ' && *c != 0x7f);
  error->message[0] = '\0';
  return false;
}

static uint64_t digest_row(const seer_batch *batch, size_t row) {
  uint64_t digest = seer_mix(batch->id[row]);
  if (batch->columns & SEER_COLUMN_SIZE)
    digest = seer_mix(digest + batch->size[row]);
  if (batch->columns & SEER_COLUMN_TIME)
    digest = seer_mix(digest + (uint64_t)batch->time[row]);
  if (batch->columns & SEER_COLUMN_TTL)
    digest = seer_mix(digest + batch->ttl[row]);
  if (batch->columns & SEER_COLUMN_NEXT_ACCESS)
    digest = seer_mix(digest + (uint64_t)batch->next_access[row]);
  if (batch->columns & SEER_COLUMN_OP) {
    REQUIRE(batch->op[row] < SEER_OP_COUNT || batch->op[row] == SEER_OP_NONE);
    digest = seer_mix(digest + batch->op[row]);
  }
  if (batch->columns & SEER_COLUMN_BLOCK) {
    const seer_block block = batch->block[row];
    REQUIRE(block.tokens > 0 && (block.is_last || !block.is_partial));
    digest = seer_mix(seer_mix(digest + block.output_tokens) + 2 * (uint64_t)block.tokens +
                      block.is_last);
  }
  if (batch->columns & SEER_COLUMN_COST) {
    REQUIRE(isfinite(batch->cost[row]) && batch->cost[row] >= 0);
    uint32_t bits = 0;
    memcpy(&bits, &batch->cost[row], sizeof bits);
    digest = seer_mix(digest + bits);
  }
  return digest;
}

static seer_status read_pass(seer_source *source, size_t rows, uint64_t *digest) {
  seer_error error = {""};
  seer_batch batch;
  seer_status status = seer_batch_init(&batch, rows, &error);
  for (size_t total = 0; status == SEER_OK && total < MOST_REQUESTS; total += batch.count) {
    batch.capacity = SEER_MIN(rows, MOST_REQUESTS - total);
    status = seer_source_read(source, &batch, &error);
    if (!fuzz_check(status, &error))
      break;
    REQUIRE(batch.count <= batch.capacity && total + batch.count > 0);
    if (batch.count == 0)
      break;
    for (size_t row = 0; row < batch.count; row++)
      *digest = seer_mix(*digest + digest_row(&batch, row));
  }
  seer_batch_free(&batch);
  return status;
}

/* Returns false if the options do not suit the format. */
static bool read_twice(const seer_open_options *options, const uint8_t *bytes, size_t size) {
  seer_error error = {""};
  seer_source *source = NULL;
  seer_status status = seer_trace_open_memory("input", bytes, size, options, &source, &error);
  if (!fuzz_check(status, &error))
    return status != SEER_BAD_ARGUMENT;
  uint64_t first = 0;
  uint64_t second = 0;
  if (source->has_unknown_sizes) /* other formats may repeat a row too often to be read ahead */
    status = seer_source_fill_sizes(&source, 1, &error);
  if (fuzz_check(status, &error) && read_pass(source, 200, &first) == SEER_OK) {
    status = source->ops->rewind(source, &error);
    if (status == SEER_OK)
      status = read_pass(source, 7, &second);
    REQUIRE(status == SEER_NO_MEMORY || (status == SEER_OK && first == second));
  }
  seer_source_close(source);
  return true;
}

/* The input's length picks the remaining options. */
static void read_as(seer_open_options options, const uint8_t *bytes, size_t size) {
  options.skip_bad_rows = size % 2 == 1;
  options.block_size = size % 5 == 0 ? BLOCK_SIZE : 0;
  options.ignore_query = size % 7 == 0;
  if (read_twice(&options, bytes, size) || (options.block_size == 0 && !options.ignore_query))
    return;
  options.block_size = 0;
  options.ignore_query = false;
  read_twice(&options, bytes, size);
}

/* An lcs header is longer than any input, so the first byte stands for one of that version. */
static void read_as_lcs(const uint8_t *bytes, size_t size) {
  enum { HEADER_SIZE = 8192, MAGIC_SIZE = 8 };
  static const uint8_t magic[MAGIC_SIZE] = {0xf0, 0xde, 0xbc, 0x9a, 0x78, 0x56, 0x34, 0x12};
  uint8_t *file = calloc(1, HEADER_SIZE + size - 1);
  if (!file)
    return;
  memcpy(file, magic, MAGIC_SIZE);
  file[MAGIC_SIZE] = bytes[0];
  memcpy(file + HEADER_SIZE - MAGIC_SIZE, magic, MAGIC_SIZE);
  memcpy(file + HEADER_SIZE, bytes + 1, size - 1);
  read_as((seer_open_options){.format = "lcs"}, file, HEADER_SIZE + size - 1);
  free(file);
}

static fuzz_family family_of(const seer_format *format) {
  if (!format->is_text)
    return FUZZ_BINARY;
  if (seer_is_among_words(seer_text_of(format->about.name),
                          "redis-monitor memcached-watch blkparse"))
    return FUZZ_CAPTURES;
  if (seer_is_among_words(seer_text_of(format->about.name), "access-log squid s3-log w3c logfmt"))
    return FUZZ_LOGS;
  if ((format->extension && strstr(format->extension, ".json")) ||
      format->takes & SEER_TAKES_TOKENS)
    return FUZZ_JSON;
  return strcmp(format->about.name, "txt") == 0 ? FUZZ_KEYS : FUZZ_TABLES;
}

/* The name of the family's format number `choice`, from 1, or NULL if there is none. */
static const char *format_at(fuzz_family family, uint8_t choice) {
  const seer_registry *formats = seer_formats();
  for (size_t i = 0, found = 0; i < formats->count; i++)
    if (family_of((const seer_format *)formats->entries[i]) == family && ++found == choice)
      return formats->entries[i]->name;
  return NULL;
}

/* The value of the option, if the next line gives it; else NULL. */
static char *take_option(const char *option, const uint8_t **bytes, const uint8_t *end) {
  const char *line = (const char *)*bytes;
  const char *line_end = memchr(line, '\n', (size_t)(end - *bytes));
  if (!line_end || strncmp(line, option, strlen(option)) != 0)
    return NULL;
  *bytes = (const uint8_t *)line_end + 1;
  return strndup(line + strlen(option), (size_t)(line_end - line) - strlen(option));
}

void fuzz_read(fuzz_family family, const uint8_t *bytes, size_t size) {
  if (size == 0)
    return;
  const uint8_t *const end = bytes + size;
  const uint8_t choice = *bytes++;
  const char *format = format_at(family, choice);
  if (!format && choice != 0)
    return;
  char *columns = take_option("--columns ", &bytes, end);
  char *log_format = take_option("--log-format ", &bytes, end);
  char *statuses = take_option("--status ", &bytes, end);
  const seer_open_options options = {
      .format = format, .columns = columns, .log_format = log_format, .statuses = statuses};
  read_as(options, bytes, (size_t)(end - bytes));
  if (format && strcmp(format, "lcs") == 0 && bytes < end)
    read_as_lcs(bytes, (size_t)(end - bytes));
  free(columns);
  free(log_format);
  free(statuses);
}
