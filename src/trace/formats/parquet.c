/* Apache Parquet. The reading is in ../parquet/, which a build may leave out. */
#include "trace/format.h"
#include "trace/parquet/reader.h"

#include <string.h>

/* The magic number alone could start a list of keys. A page header or the footer follows it, and
 * both open with Thrift's tag for "field 1, a 32-bit integer". An encrypted file has a length. */
static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  const bool is_plain = head->size >= 5 && memcmp(head->bytes, "PAR1\x15", 5) == 0;
  const bool is_encrypted = head->size >= 8 && memcmp(head->bytes, "PARE", 4) == 0;
  if (is_plain)
    return SEER_FIT_EXACT;
  return is_encrypted && head->bytes[7] == 0 ? SEER_FIT_LOOSE : SEER_FIT_NONE;
}

const seer_format seer_format_parquet = {
    .about = {.name = "parquet",
              .summary = "Parquet with obj_id, and any of timestamp, obj_size, op, ttl and "
                         "next_access_vtime"},
    .extension = ".parquet",
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP | SEER_COLUMN_TTL |
               SEER_COLUMN_NEXT_ACCESS,
    .takes = SEER_TAKES_COLUMNS | SEER_TAKES_WEB_RULES,
    .probe = probe,
    .start = seer_parquet_start,
    .stop = seer_parquet_stop,
    .read = seer_parquet_read,
    .progress = seer_parquet_progress,
};
