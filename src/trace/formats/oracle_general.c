/* libCacheSim's oracleGeneral and oracleGeneralOpNs: little-endian records with no header.
 *
 *   0         4           12     16            24
 *   | seconds | object id | size | next access |
 *
 *   0         4           12     16   17          19            27
 *   | seconds | object id | size | op | namespace | next access |
 *
 * There is no magic number or checksum, so damage shows only as values that no writer produces. */
#include "trace/records.h"

/* Each function takes one of the two widths, and is compiled once for each. */
enum { PLAIN = 24, WITH_OP = 27, LOWEST_MARK = -2 };

/* Five times the requests in the largest public data set. */
#define POSITION_LIMIT (UINT64_C(1) << 40)

typedef struct record {
  uint32_t seconds;
  uint32_t size;
  uint64_t id;
  int64_t next_access;
  uint8_t op;
} record;

SEER_INLINE record load_record(const uint8_t *bytes, size_t width) {
  return (record){.seconds = seer_load_u32(bytes),
                  .id = seer_load_u64(bytes + 4),
                  .size = seer_load_u32(bytes + 12),
                  .next_access = (int64_t)seer_load_u64(bytes + width - 8),
                  .op = width == WITH_OP ? bytes[16] : SEER_OP_NOP};
}

/* Whether the position is right is the survey's business: cut and joined traces have wrong ones. */
static inline bool is_position_or_mark(int64_t next_access) {
  return (uint64_t)next_access - (uint64_t)LOWEST_MARK < POSITION_LIMIT || next_access == INT64_MAX;
}

/* True of nearly every sound record, and of no damaged one. It has no branch, because whether a
 * next access is a position or a mark cannot be predicted. */
SEER_INLINE bool is_plainly_sound(record row) {
  const uint64_t next_access = row.next_access == INT64_MAX ? 1 : (uint64_t)row.next_access;
  return (next_access - (uint64_t)LOWEST_MARK < POSITION_LIMIT) & (row.size - 1 < UINT32_MAX - 1) &
         (row.op <= SEER_OP_UPDATE);
}

/* NULL if the record is sound. */
SEER_INLINE const char *find_damage(record row) {
  if (SEER_UNLIKELY(!is_position_or_mark(row.next_access)))
    return "its next access is impossible";
  if (SEER_UNLIKELY(row.next_access == 0) && row.size == 0 && row.seconds == 0 && row.id == 0)
    return "all its bytes are 0";
  if (SEER_UNLIKELY(row.seconds == UINT32_MAX) && row.size == UINT32_MAX && row.id == UINT64_MAX)
    return "all its bytes are 0xff";
  if (SEER_UNLIKELY(row.op > SEER_OP_UPDATE) && row.op != SEER_OP_NONE)
    return "its op is unknown";
  return NULL;
}

static seer_fit judge(const seer_input *head, size_t width) {
  const size_t count = head->size / width;
  size_t sound = 0;
  size_t distant = 0;
  bool has_mark = false;
  bool has_size = false;
  for (size_t i = 0; i < count; i++) {
    const record row = load_record(head->bytes + i * width, width);
    if (find_damage(row))
      continue;
    sound++;
    distant += row.next_access > UINT32_MAX;
    has_mark |= row.next_access < 0 || row.next_access == INT64_MAX;
    has_size |= row.size > 0;
  }
  /* An array of small integers is sound too, but it has no marks. With 8 bytes to each it has no
   * sizes either, and with 4, as in UTF-32 text, its positions are all in the billions. */
  if (!has_mark && (!has_size || 2 * distant > sound))
    return SEER_FIT_NONE;
  const seer_fit fit = seer_records_fit(head, width, sound);
  const bool starts_well = width == PLAIN && !find_damage(load_record(head->bytes, width));
  return fit == SEER_FIT_NONE && starts_well ? SEER_FIT_LOOSE : fit;
}

static seer_fit probe_plain(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return judge(head, PLAIN);
}

static seer_fit probe_with_op(seer_input *head, seer_error *doubt) {
  (void)doubt;
  /* One plain record and three zeros of the next one's time would pass. */
  if (head->size == WITH_OP && load_record(head->bytes, WITH_OP).next_access == 0)
    return SEER_FIT_NONE;
  return judge(head, WITH_OP);
}

/* Returns how many records were sound, and so were added to the batch. `is_brief` leaves out times
 * and next accesses. */
SEER_INLINE size_t decode(const uint8_t *bytes, size_t count, size_t width, bool is_brief,
                          seer_batch *batch) {
  uint64_t *restrict id = batch->id + batch->count;
  uint64_t *restrict size = batch->size + batch->count;
  int64_t *restrict time = batch->time + batch->count;
  int64_t *restrict next_access = batch->next_access + batch->count;
  uint8_t *restrict op = batch->op + batch->count;
  size_t i = 0;
  for (; i < count; i++) {
    const record row = load_record(bytes + i * width, width);
    if (SEER_UNLIKELY(!is_plainly_sound(row)) && find_damage(row))
      break;
    id[i] = row.id;
    size[i] = row.size;
    if (!is_brief) {
      time[i] = row.seconds * SEER_NANOS_PER_SECOND;
      next_access[i] = (int64_t)SEER_MIN((uint64_t)row.next_access, (uint64_t)SEER_NEVER);
    }
    if (width == WITH_OP)
      op[i] = row.op;
  }
  batch->count += i;
  return i;
}

static seer_status reject(seer_reader *reader, size_t width, seer_error *error) {
  seer_error why;
  seer_records_locate(reader->input, width, &why);
  seer_error_append(&why, "%s; the file is corrupt or not oracleGeneral%s",
                    find_damage(load_record(reader->input->bytes, width)),
                    width == WITH_OP ? "OpNs" : "");
  seer_input_consume(reader->input, width);
  return seer_skip_or_fail(reader, &why, error);
}

SEER_INLINE seer_status read_records(seer_reader *reader, size_t width, seer_batch *batch,
                                     seer_error *error) {
  seer_input *input = reader->input;
  const bool is_brief =
      batch->unwanted & SEER_COLUMN_TIME && batch->unwanted & SEER_COLUMN_NEXT_ACCESS;
  while (batch->count < batch->capacity) {
    SEER_TRY(seer_records_fill(input, width, error));
    if (input->size == 0)
      break;
    const size_t count = SEER_MIN(input->size / width, batch->capacity - batch->count);
    const size_t decoded = is_brief ? decode(input->bytes, count, width, true, batch)
                                    : decode(input->bytes, count, width, false, batch);
    seer_input_consume(input, decoded * width);
    if (decoded < count)
      SEER_TRY(reject(reader, width, error));
  }
  return SEER_OK;
}

static seer_status read_plain(seer_reader *reader, seer_batch *batch, seer_error *error) {
  return read_records(reader, PLAIN, batch, error);
}

static seer_status read_with_op(seer_reader *reader, seer_batch *batch, seer_error *error) {
  return read_records(reader, WITH_OP, batch, error);
}

const seer_format seer_format_oracle_general = {
    .about = {.name = "oracle-general",
              .summary = "libCacheSim's 24-byte records: time, id, size and next access"},
    .extension = ".oracleGeneral",
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_NEXT_ACCESS,
    .probe = probe_plain,
    .read = read_plain,
};

const seer_format seer_format_oracle_general_op_ns = {
    .about = {.name = "oracle-general-op-ns",
              .summary = "libCacheSim's 27-byte records, which add an op and a namespace"},
    .extension = ".oracleGeneralOpNs",
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP | SEER_COLUMN_NEXT_ACCESS,
    .probe = probe_with_op,
    .read = read_with_op,
};
