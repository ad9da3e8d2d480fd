/* libCacheSim's lcs: a header of 8,192 bytes between two magic numbers, then little-endian records.
 *
 *      0         4           12     16            24
 *   1: | seconds | object id | size | next access |
 *
 *      0         4           12     16   17       20            28
 *   2: | seconds | object id | size | op | tenant | next access |
 *
 *      0         4           12     20   21       24    28            36
 *   3: | seconds | object id | size | op | tenant | TTL | next access |
 *
 * Versions 4 to 8 are version 3 with 1, 2, 4, 8 or 16 features of four bytes, which are not read.
 */
#include "trace/emit.h"
#include "trace/records.h"

#include <inttypes.h>

#define MAGIC UINT64_C(0x123456789abcdef0)

enum { HEADER_SIZE = 8192, VERSION_AT = 8, ID_AT = 4, SIZE_AT = 12 };

typedef struct layout {
  size_t width, next_access_at;
  size_t op_at, ttl_at; /* 0 if it has none; sizes have 64 bits where there is a TTL */
} layout;

static const layout layouts[] = {{24, 16, 0, 0},   {28, 20, 16, 0},  {36, 28, 20, 24},
                                 {40, 28, 20, 24}, {44, 28, 20, 24}, {52, 28, 20, 24},
                                 {68, 28, 20, 24}, {100, 28, 20, 24}};

static bool has_magic(const seer_input *input, size_t at) {
  return input->size >= at + sizeof(uint64_t) && seer_load_u64(input->bytes + at) == MAGIC;
}

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return has_magic(head, 0) ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  seer_input *input = reader->input;
  if (!has_magic(input, 0) || !has_magic(input, HEADER_SIZE - sizeof(uint64_t)))
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: byte 0: no lcs header of %d bytes between two magic numbers; the file is "
                     "truncated, corrupt or from before version 1",
                     input->origin, HEADER_SIZE);
  const uint64_t version = seer_load_u64(input->bytes + VERSION_AT);
  if (version == 0 || version > SEER_COUNT_OF(layouts))
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: lcs version %" PRIu64 " is unknown; versions 1 to %zu are read",
                     input->origin, version, SEER_COUNT_OF(layouts));
  const layout *shape = &layouts[version - 1];
  reader->state = (void *)shape;
  reader->columns |= (shape->op_at ? SEER_COLUMN_OP : 0U) | (shape->ttl_at ? SEER_COLUMN_TTL : 0U);
  seer_input_consume(input, HEADER_SIZE);
  return SEER_OK;
}

static seer_status emit_record(seer_reader *reader, seer_batch *batch, const uint8_t *record,
                               seer_error *error) {
  const layout *shape = reader->state;
  const seer_row row = {.time = seer_load_u32(record) * SEER_NANOS_PER_SECOND,
                        .id = seer_load_u64(record + ID_AT),
                        .size = shape->ttl_at ? seer_load_u64(record + SIZE_AT)
                                              : seer_load_u32(record + SIZE_AT),
                        .op = shape->op_at ? record[shape->op_at] : SEER_OP_NONE,
                        .ttl = shape->ttl_at ? seer_load_u32(record + shape->ttl_at) : 0};
  if (row.size > INT64_MAX)
    return seer_bad_row(reader, error, "size", "it is negative");
  if (row.op > SEER_OP_UPDATE && row.op != SEER_OP_NONE)
    return seer_bad_row(reader, error, "op", "%d is none of libCacheSim's ops", row.op);
  const int64_t next_access = (int64_t)seer_load_u64(record + shape->next_access_at);
  batch->next_access[batch->count] = next_access < 0 ? SEER_NEVER : next_access;
  seer_emit(batch, &row);
  return SEER_OK;
}

static seer_status read_records(seer_reader *reader, seer_batch *batch, seer_error *error) {
  const size_t width = ((const layout *)reader->state)->width;
  seer_input *input = reader->input;
  while (batch->count < batch->capacity) {
    SEER_TRY(seer_input_fill(input, width, error));
    if (input->size == 0)
      break;
    reader->record++;
    if (input->size < width)
      return SEER_FAIL(error, SEER_BAD_DATA,
                       "%s: record %" PRIu64 ": truncated after %zu of its %zu bytes",
                       input->origin, reader->record, input->size, width);
    SEER_TRY(emit_record(reader, batch, input->bytes, error));
    seer_input_consume(input, width);
  }
  return SEER_OK;
}

const seer_format seer_format_lcs = {
    .about = {.name = "lcs", .summary = "libCacheSim's records with a header, versions 1 to 8"},
    .extension = ".lcs",
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_NEXT_ACCESS,
    .probe = probe,
    .start = start,
    .read = read_records,
};
