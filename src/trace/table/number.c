#include "trace/table/value.h"

#include <float.h>
#include <string.h>

enum { GROUP = 3, LONGEST_NUMBER = 100 };

static const char not_a_number[] = "is not a number";
static const char negative[] = "is negative";
static const char too_large[] = "is too large";

/* A number taken apart. Its last point or comma may be either kind of mark, as in 1,234. */
typedef struct spelling {
  char plain[LONGEST_NUMBER + 1]; /* without thousands separators; the mark is a point */
  char mark;                      /* the decimal mark that it shows, or 0 */
  char doubtful;                  /* the mark of either kind, or 0 */
} spelling;

static size_t count_digits(seer_text text) {
  size_t count = 0;
  while (count < text.size && seer_is_digit(text.at[count]))
    count++;
  return count;
}

/* The length of the thousands separator that `text` starts with, if three digits follow it. */
static size_t measure_separator(seer_text text) {
  static const char *const separators[] = {",",           ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf",
                                           "\xe2\x80\x99"};
  for (size_t i = 0; text.size > GROUP && i < SEER_COUNT_OF(separators); i++)
    if (seer_text_starts_with(text, separators[i])) {
      const size_t size = strlen(separators[i]);
      return count_digits(seer_text_after(text, size)) == GROUP ? size : 0;
    }
  return 0;
}

static void move(seer_text *from, size_t count, char **to) {
  memcpy(*to, from->at, count);
  *to += count;
  *from = seer_text_after(*from, count);
}

/* Takes the groups that follow the first digits, and notes what their separator implies. */
static void take_groups(seer_text *text, char **out, spelling *number) {
  const size_t size = measure_separator(*text);
  if (size == 0)
    return;
  const char *separator = text->at;
  const bool is_mark = *separator == '.' || *separator == ',';
  const seer_text rest = seer_text_after(*text, size + GROUP);
  if (is_mark && (rest.size == 0 || seer_lower(rest.at[0]) == 'e')) {
    if (rest.size == 0)
      number->doubtful = *separator;
    return;
  }
  while (measure_separator(*text) == size && memcmp(text->at, separator, size) == 0) {
    *text = seer_text_after(*text, size);
    move(text, GROUP, out);
  }
  if (is_mark)
    number->mark = *separator == '.' ? ',' : '.';
}

static bool spell(seer_text text, spelling *number) {
  text = seer_text_trim(text);
  if (text.size == 0 || text.size > LONGEST_NUMBER || memchr(text.at, '_', text.size))
    return false;
  number->mark = number->doubtful = 0;
  char *out = number->plain;
  move(&text, text.at[0] == '-' || text.at[0] == '+', &out);
  const size_t digits = count_digits(text);
  const bool may_be_grouped = digits > 0 && digits <= GROUP && text.at[0] != '0';
  move(&text, digits, &out);
  if (may_be_grouped)
    take_groups(&text, &out, number);
  if (text.size > 0 && (text.at[0] == '.' || text.at[0] == ',')) {
    if (number->mark && number->mark != text.at[0])
      return false;
    if (!number->doubtful)
      number->mark = text.at[0];
    *out++ = '.';
    text = seer_text_after(text, 1);
  }
  move(&text, text.size, &out);
  *out = '\0';
  return true;
}

static bool scan(const spelling *spelt, seer_decimal *number) {
  const char *rest = seer_decimal_scan(spelt->plain, number);
  return rest && *rest == '\0';
}

bool seer_is_number(seer_text text) {
  spelling spelt;
  seer_decimal number;
  return spell(text, &spelt) && scan(&spelt, &number);
}

seer_mark seer_mark_of(seer_text text) {
  spelling spelt;
  seer_decimal number;
  if (!spell(text, &spelt) || !spelt.mark || !scan(&spelt, &number))
    return SEER_MARK_UNKNOWN;
  return spelt.mark == '.' ? SEER_MARK_POINT : SEER_MARK_COMMA;
}

/* Leaves in spelt->plain the one reading that `mark` allows. */
static const char *settle(seer_text text, seer_mark mark, bool is_whole, spelling *spelt) {
  if (!spell(text, spelt))
    return seer_text_trim(text).size == 0 ? "is empty" : not_a_number;
  if (!spelt->doubtful)
    return NULL;
  if (mark == SEER_MARK_LIKELY_POINT && spelt->doubtful == (is_whole ? ',' : '.'))
    mark = SEER_MARK_POINT;
  if (mark != SEER_MARK_POINT && mark != SEER_MARK_COMMA)
    return "may have a decimal mark or a thousands separator; write numbers without separators, "
           "or for csv pass --columns decimal=point or decimal=comma";
  if (spelt->doubtful != (mark == SEER_MARK_POINT ? '.' : ',')) {
    char *point = strchr(spelt->plain, '.');
    memmove(point, point + 1, GROUP + 1);
  }
  return NULL;
}

static const char *read_number(seer_text text, seer_mark mark, bool is_whole,
                               seer_decimal *number) {
  spelling spelt;
  const char *cause = settle(text, mark, is_whole, &spelt);
  if (cause)
    return cause;
  return scan(&spelt, number) ? NULL : not_a_number;
}

const char *seer_read_decimal(seer_text text, seer_mark mark, seer_decimal *number) {
  return read_number(text, mark, false, number);
}

static const char *read_whole(seer_text text, seer_mark mark, uint64_t *magnitude,
                              bool *is_negative) {
  seer_decimal number;
  const char *cause = read_number(text, mark, true, &number);
  if (cause)
    return cause;
  bool is_exact = false;
  const seer_uint128 whole = seer_decimal_times(&number, 1, &is_exact);
  if (!is_exact)
    return "is not a whole number";
  /* A spreadsheet shows 12 digits or more as 1.23457E+11, and saves what it shows. */
  enum { DIGITS_SHOWN = 11 };
  if (number.count > 1 && number.exponent > 0 && number.count + number.exponent > DIGITS_SHOWN)
    return "has lost digits, as in a spreadsheet; export the column as text";
  *magnitude = (uint64_t)whole;
  *is_negative = number.is_negative && whole > 0;
  return whole > UINT64_MAX ? too_large : NULL;
}

const char *seer_read_integer(seer_text text, seer_mark mark, uint64_t *value) {
  bool is_negative = false;
  const char *cause = read_whole(text, mark, value, &is_negative);
  return is_negative ? negative : cause;
}

const char *seer_read_signed(seer_text text, seer_mark mark, int64_t *value) {
  uint64_t magnitude = 0;
  bool is_negative = false;
  const char *cause = read_whole(text, mark, &magnitude, &is_negative);
  if (cause)
    return cause;
  if (magnitude - is_negative > INT64_MAX)
    return too_large;
  *value = is_negative ? -(int64_t)(magnitude - 1) - 1 : (int64_t)magnitude;
  return NULL;
}

/* The usual case, quickly: up to 19 digits and a point that can only be a decimal one. The number
 * is *digits / *divisor. */
static bool read_simple(seer_text text, seer_mark mark, uint64_t *digits, uint64_t *divisor) {
  enum { MOST_DIGITS = 19 };
  const size_t whole = count_digits(text);
  const bool has_point = whole < text.size;
  if (whole == 0 || text.size - has_point > MOST_DIGITS || (has_point && text.at[whole] != '.'))
    return false;
  if (text.size == whole + 1 + GROUP && mark != SEER_MARK_POINT && mark != SEER_MARK_LIKELY_POINT)
    return false;
  *digits = 0;
  *divisor = 1;
  for (size_t i = 0; i < text.size; i++) {
    if (i == whole)
      continue;
    if (!seer_is_digit(text.at[i]))
      return false;
    *digits = 10 * *digits + (uint64_t)(text.at[i] - '0');
    *divisor *= i > whole ? 10 : 1;
  }
  return true;
}

const char *seer_read_real(seer_text text, seer_mark mark, double *value) {
  uint64_t digits = 0;
  uint64_t divisor = 0;
  /* Both are exact as doubles, so the quotient is correctly rounded. */
  if (read_simple(text, mark, &digits, &divisor) && digits < UINT64_C(1) << 53) {
    *value = (double)digits / (double)divisor;
    return NULL;
  }
  spelling spelt;
  const char *cause = settle(text, mark, false, &spelt);
  if (cause)
    return cause;
  if (!seer_decimal_to_real(spelt.plain, value))
    return seer_is_number(text) ? too_large : not_a_number;
  return *value < 0 ? negative : NULL;
}

const char *seer_read_scaled(seer_text text, seer_mark mark, uint64_t unit, uint64_t *value) {
  uint64_t digits = 0;
  uint64_t divisor = 0;
  seer_uint128 halves = 0;
  if (read_simple(text, mark, &digits, &divisor)) {
    halves = (seer_uint128)digits * unit * 2 / divisor;
  } else {
    seer_decimal number;
    const char *cause = seer_read_decimal(text, mark, &number);
    if (cause)
      return cause;
    bool is_exact = false;
    halves = seer_decimal_times(&number, 2 * unit, &is_exact);
    if (halves > UINT64_MAX) /* then it is only known to be that large */
      halves = 2 * seer_decimal_times(&number, unit, &is_exact);
    if (number.is_negative && halves > 0)
      return negative;
  }
  if ((halves + 1) / 2 > UINT64_MAX)
    return too_large;
  *value = (uint64_t)((halves + 1) / 2);
  return NULL;
}

const char *seer_read_ttl(seer_text text, seer_mark mark, uint64_t unit, uint32_t *ttl) {
  const uint64_t second = SEER_NANOS_PER_SECOND;
  unit = unit ? unit : second;
  uint64_t nanos = 0;
  int64_t whole = 0;
  const char *cause = seer_read_scaled(text, mark, unit, &nanos);
  if (cause && cause != negative && !seer_is_missing(text) && seer_read_signed(text, mark, &whole))
    return cause;
  const seer_uint128 span = cause ? (seer_uint128)SEER_MAX(whole, 0) * unit : nanos;
  *ttl = (uint32_t)SEER_MIN((span + second - 1) / second, UINT32_MAX);
  return NULL;
}

const char *seer_scale_cost(double value, uint64_t unit, float *cost) {
  if (unit)
    value *= (double)unit / 1e6;
  /* The largest float, written in decimal, may be a little larger. */
  if (value > FLT_MAX * (1 + 0x1p-25))
    return too_large;
  *cost = (float)SEER_MIN(value, FLT_MAX);
  return NULL;
}
