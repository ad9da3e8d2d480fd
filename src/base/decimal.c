#include "base/decimal.h"

#include "base/characters.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_EXPONENT = 100000 };

static bool take_sign(const char **text) {
  const bool is_negative = **text == '-';
  *text += is_negative || **text == '+';
  return is_negative;
}

/* Returns how many digits it took. An underscore may stand between two of them. */
static int take_digits(const char **text, seer_decimal *number) {
  const int before = number->count;
  while (seer_is_digit(**text) && number->count < SEER_DECIMAL_DIGITS) {
    number->digits[number->count++] = *(*text)++;
    *text += **text == '_' && seer_is_digit((*text)[1]);
  }
  return number->count - before;
}

/* An 'e' without digits is left for the caller. */
static const char *take_exponent(const char *start, seer_decimal *number) {
  if (*start != 'e' && *start != 'E')
    return start;
  const char *text = start + 1;
  const bool is_negative = take_sign(&text);
  if (!seer_is_digit(*text))
    return start;
  int exponent = 0;
  for (; seer_is_digit(*text); text++)
    exponent = SEER_MIN(10 * exponent + (*text - '0'), MAX_EXPONENT);
  number->exponent += is_negative ? -exponent : exponent;
  return text;
}

const char *seer_decimal_scan(const char *text, seer_decimal *number) {
  *number = (seer_decimal){.is_negative = take_sign(&text)};
  (void)take_digits(&text, number);
  if (*text == '.') {
    text++;
    number->exponent = -take_digits(&text, number);
  }
  return number->count > 0 ? take_exponent(text, number) : NULL;
}

/* Zeros lie on both sides of the written digits. */
static unsigned digit_at(const seer_decimal *number, int i) {
  return i >= 0 && i < number->count ? (unsigned)(number->digits[i] - '0') : 0;
}

seer_uint128 seer_decimal_times(const seer_decimal *number, uint64_t unit, bool *is_exact) {
  const int whole_digits = number->count + number->exponent;
  /* Long multiplication of the fraction, from its last digit. */
  seer_uint128 carry = 0;
  *is_exact = true;
  for (int i = number->count - 1; i >= whole_digits; i--) {
    carry += (seer_uint128)digit_at(number, i) * unit;
    *is_exact = *is_exact && carry % 10 == 0;
    carry /= 10;
  }
  seer_uint128 whole = 0;
  for (int i = 0; i < whole_digits && whole <= UINT64_MAX; i++)
    whole = 10 * whole + (seer_uint128)digit_at(number, i) * unit;
  return whole + carry;
}

static bool scan_all(const char *text, seer_decimal *number) {
  const char *rest = seer_decimal_scan(text, number);
  return rest && *rest == '\0';
}

bool seer_decimal_to_integer(const char *text, uint64_t *value) {
  seer_decimal number;
  if (!scan_all(text, &number))
    return false;
  bool is_exact = false;
  const seer_uint128 result = seer_decimal_times(&number, 1, &is_exact);
  if (!is_exact || result > UINT64_MAX || (number.is_negative && result != 0))
    return false;
  *value = (uint64_t)result;
  return true;
}

bool seer_decimal_to_real(const char *text, double *value) {
  seer_decimal number;
  if (!scan_all(text, &number))
    return false;
  /* Without a decimal point, strtod reads the same in every locale. */
  char plain[SEER_DECIMAL_DIGITS + 16];
  (void)snprintf(plain, sizeof plain, "%.*se%d", number.count, number.digits, number.exponent);
  const double magnitude = strtod(plain, NULL);
  if (!isfinite(magnitude))
    return false;
  *value = number.is_negative ? 0 - magnitude : magnitude;
  return true;
}

seer_decimal_text seer_decimal_from_real(double value) {
  seer_decimal_text result;
  (void)snprintf(result.text, sizeof result.text, "%.15g", value);
  char *point = result.text + strspn(result.text, "+-0123456789e");
  if (isfinite(value) && *point) {
    const char *fraction = point + strcspn(point, "0123456789");
    *point = '.';
    memmove(point + 1, fraction, strlen(fraction) + 1);
  }
  return result;
}
