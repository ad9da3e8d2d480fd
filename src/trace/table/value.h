/* The values of a text trace, as programs and spreadsheets write them.
 *
 * Each parser returns NULL, or why it refuses: words that follow the quoted value in a message,
 * such as "is negative". */
#ifndef SEER_TRACE_TABLE_VALUE_H
#define SEER_TRACE_TABLE_VALUE_H

#include "base/decimal.h"
#include "base/request.h"
#include "trace/lines.h"
#include "trace/table/op.h"

/* Settles 1,234 and 1.234. Every other number shows by itself which mark it uses. */
typedef enum seer_mark {
  SEER_MARK_UNKNOWN,      /* both are refused */
  SEER_MARK_LIKELY_POINT, /* a real may be 1.234, and an integer 1,234 */
  SEER_MARK_POINT,
  SEER_MARK_COMMA
} seer_mark;

/* The decimal mark that a number gives away, if it does. */
seer_mark seer_mark_of(seer_text text);
bool seer_is_number(seer_text text);

/* Empty, or a word for that: -, NA, N/A, NaN, null, None, \N. */
bool seer_is_missing(seer_text text);

/* A line drawn across a table: ---+---, |---|--:| or +====+. */
bool seer_is_rule(seer_text line);

/* What a database client prints below a table: (3 rows), (1 row affected), 3 rows in set. */
bool seer_is_row_count(seer_text line);

/* 1234.5, 1.2345E+03, 1,234.5, 1.234,5, 1 234,5 and 1'234.5. */
const char *seer_read_decimal(seer_text text, seer_mark mark, seer_decimal *number);
const char *seer_read_integer(seer_text text, seer_mark mark, uint64_t *value);
const char *seer_read_signed(seer_text text, seer_mark mark, int64_t *value);
/* Finite and not negative. */
const char *seer_read_real(seer_text text, seer_mark mark, double *value);
/* The number times `unit`, to the nearest whole. Not negative. */
const char *seer_read_scaled(seer_text text, seer_mark mark, uint64_t unit, uint64_t *value);

/* `unit` is in nanoseconds; 0 means seconds. It rounds up, so that a short TTL does not become
 * none. A negative one is none, as Redis writes it. */
const char *seer_read_ttl(seer_text text, seer_mark mark, uint64_t unit, uint32_t *ttl);
/* A cost with a `unit`, in nanoseconds, goes into milliseconds. */
const char *seer_scale_cost(double value, uint64_t unit, float *cost);

/* As seer_key_id, but refuses an empty key and a number that a spreadsheet has rounded. */
const char *seer_read_key(seer_text text, uint64_t *id);

typedef enum seer_date_order {
  SEER_ORDER_UNKNOWN,
  SEER_DAY_FIRST,
  SEER_MONTH_FIRST
} seer_date_order;

/* How one column counts time. */
typedef struct seer_clock {
  uint64_t unit;    /* nanoseconds in 1; if 0, Unix times in s, ms, us or ns are told by size */
  uint64_t guessed; /* the unit so told, which the rest of the column must share */
  seer_date_order order; /* of 01/02/2024; a date such as 31/01/2024 sets it */
} seer_clock;

/* Yields nanoseconds from a number, an ISO 8601 date and time (UTC unless it has an offset),
 * another date that can be read in only one way, or, without a unit, YYYYMMDDhhmmss. */
const char *seer_read_time(seer_text text, seer_mark mark, seer_clock *clock, int64_t *time);

#endif
