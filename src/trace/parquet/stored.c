#include "trace/parquet/stored.h"

#include "base/request.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>

enum { SECONDS_PER_DAY = 86400 };

static const char out_of_range[] = "a value out of range";

seer_text seer_parquet_bytes(const seer_parquet_column *column, size_t index) {
  if (column->type == CARQUET_PHYSICAL_FIXED_LEN_BYTE_ARRAY)
    return (seer_text){column->fixed + index * column->width, column->width};
  const carquet_byte_array_t text = column->stored.text[index];
  return (seer_text){text.length ? (const char *)text.data : "", (size_t)text.length};
}

static int64_t integer_at(const seer_parquet_column *column, size_t index) {
  return column->type == CARQUET_PHYSICAL_INT32 ? column->stored.int32[index]
                                                : column->stored.int64[index];
}

/* Big-endian two's complement, of any width. */
static bool read_wide_integer(seer_text bytes, seer_parquet_number *number) {
  number->is_negative = bytes.size > 0 && (uint8_t)bytes.at[0] > INT8_MAX;
  const unsigned flip = number->is_negative ? UINT8_MAX : 0;
  for (size_t i = 0; i < bytes.size; i++) {
    if (number->units >> 119)
      return false;
    number->units = number->units << 8 | ((uint8_t)bytes.at[i] ^ flip);
  }
  number->units += number->is_negative;
  return true;
}

static uint64_t little_endian_32(const char *at) {
  const uint8_t *bytes = (const uint8_t *)at;
  return bytes[0] | (uint64_t)bytes[1] << 8 | (uint64_t)bytes[2] << 16 | (uint64_t)bytes[3] << 24;
}

/* Months, days and milliseconds. */
static bool read_interval(const char *bytes, seer_parquet_number *number) {
  number->units =
      little_endian_32(bytes + 4) * SECONDS_PER_DAY * 1000 + little_endian_32(bytes + 8);
  return little_endian_32(bytes) == 0;
}

bool seer_parquet_number_at(const seer_parquet_column *column, size_t index,
                            seer_parquet_number *number) {
  *number = (seer_parquet_number){.divisor = column->divisor};
  if (column->form == SEER_PARQUET_INTERVAL)
    return read_interval(seer_parquet_bytes(column, index).at, number);
  if (seer_parquet_has_bytes(column))
    return read_wide_integer(seer_parquet_bytes(column, index), number);
  const int64_t value = integer_at(column, index);
  number->is_negative = value < 0;
  number->units = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
  return true;
}

/* Backwards from `end`, and without the zeros that end a fraction. */
static seer_text spell_number(seer_parquet_number number, char *end) {
  char *at = end;
  for (; number.divisor > 1; number.divisor /= 10, number.units /= 10)
    if (at < end || number.units % 10)
      *--at = (char)('0' + (int)(number.units % 10));
  if (at < end)
    *--at = '.';
  do
    *--at = (char)('0' + (int)(number.units % 10));
  while ((number.units /= 10) > 0);
  if (number.is_negative)
    *--at = '-';
  return (seer_text){at, (size_t)(end - at)};
}

static seer_text spell_decimal(const seer_parquet_column *column, size_t index, char *room) {
  seer_parquet_number number;
  if (!seer_parquet_number_at(column, index, &number))
    return seer_text_of(out_of_range);
  if (column->duration.unit)
    number.divisor = SEER_NANOS_PER_SECOND / column->duration.unit;
  return spell_number(number, room + SEER_PARQUET_SPELLING);
}

static seer_text spell_uuid(seer_text bytes, char *room) {
  static const char digits[] = "0123456789abcdef";
  char *at = room;
  for (size_t i = 0; i < bytes.size; i++) {
    if (i == 4 || i == 6 || i == 8 || i == 10)
      *at++ = '-';
    *at++ = digits[(uint8_t)bytes.at[i] >> 4];
    *at++ = digits[(uint8_t)bytes.at[i] & 15];
  }
  return (seer_text){room, (size_t)(at - room)};
}

static seer_text spell_date(int64_t days, char *room) {
  const time_t seconds = (time_t)(days * SECONDS_PER_DAY);
  struct tm date;
  if (!gmtime_r(&seconds, &date))
    return seer_text_of(out_of_range);
  return (seer_text){room, strftime(room, SEER_PARQUET_SPELLING, "%Y-%m-%d", &date)};
}

static seer_text spell_time_of_day(uint64_t count, uint64_t unit, char *room) {
  const uint64_t rate = SEER_NANOS_PER_SECOND / unit;
  const uint64_t seconds = count / rate;
  if (seconds > SECONDS_PER_DAY)
    return seer_text_of(out_of_range);
  (void)snprintf(room, SEER_PARQUET_SPELLING, "%02d:%02d:%02d.%09" PRIu64, (int)(seconds / 3600),
                 (int)(seconds / 60 % 60), (int)(seconds % 60), count % rate * unit);
  return seer_text_of(room);
}

seer_text seer_parquet_spell(const seer_parquet_column *column, size_t index, char *room) {
  switch (column->form) {
  case SEER_PARQUET_TEXT:
    return seer_parquet_bytes(column, index);
  case SEER_PARQUET_UUID:
    return spell_uuid(seer_parquet_bytes(column, index), room);
  case SEER_PARQUET_DATE:
    return spell_date(integer_at(column, index), room);
  case SEER_PARQUET_TIME_OF_DAY:
    return spell_time_of_day((uint64_t)integer_at(column, index), column->duration.unit, room);
  default:
    return spell_decimal(column, index, room);
  }
}
