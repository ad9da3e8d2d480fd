#include "trace/table/totals.h"

enum { ROWS_TO_BE_SURE = 8 };

static const char reason[] = "of totals";

static seer_text without_colon(seer_text text) {
  text.size -= text.size > 0 && text.at[text.size - 1] == ':';
  return text;
}

static bool says_total(seer_text text) {
  text = without_colon(text);
  return seer_text_is(text, "total") || seer_text_is(text, "totals") || seer_text_is(text, "sum") ||
         seer_text_is(text, "grand total") || seer_text_is(text, "grand_total");
}

static bool says_average(seer_text text) {
  text = without_colon(text);
  return seer_text_is(text, "average") || seer_text_is(text, "mean") || seer_text_is(text, "avg");
}

static bool has_digit(seer_text text) {
  for (size_t i = 0; i < text.size; i++)
    if (seer_is_digit(text.at[i]))
      return true;
  return false;
}

static uint64_t distance(uint64_t a, uint64_t b) {
  return SEER_MAX(a, b) - SEER_MIN(a, b);
}

/* A key may be called `total`, so the size must bear the label out. After enough rows an exact sum
 * speaks for itself, whatever the label's language. */
static bool sums_up(const seer_own_table *own, seer_text label, uint64_t size) {
  const uint64_t unit = SEER_MAX(own->cast.units[SEER_ROLE_SIZE], 1);
  const uint64_t rows = own->rows_so_far;
  if (rows == 0)
    return own->schema.has_header && says_total(label) && seer_lower(label.at[0]) != label.at[0];
  if (own->size_so_far > 0 && distance(size, own->size_so_far) <= (unit > 1 ? rows : 0))
    return says_total(label) || (label.size == 0 && rows > 1) ||
           (rows >= ROWS_TO_BE_SURE && !has_digit(label));
  return says_average(label) && distance(size, own->size_so_far / rows) <= unit;
}

const char *seer_parsed_totals(const seer_own_table *own, const seer_cell *cells) {
  if (own->schema.line == 0)
    return NULL;
  const seer_text first = own->table.fields.at[0];
  const bool has_free_label = first.size > 0 && !seer_is_cast(&own->cast, 0);
  if (!seer_has_role(&own->cast, SEER_ROLE_SIZE))
    return says_total(first) && has_free_label && own->schema.has_header &&
                   !says_total(seer_text_of(own->schema.fields[0].sample))
               ? reason
               : NULL;
  const uint64_t size = cells[SEER_ROLE_SIZE].integer;
  const seer_text key = cells[SEER_ROLE_KEY].text;
  return (key.size > 0 && sums_up(own, key, size)) ||
                 (says_total(first) && has_free_label && own->rows_so_far > 0 &&
                  sums_up(own, first, size))
             ? reason
             : NULL;
}

/* Such a row may have its label in any column, or none, and leave the others empty. */
const char *seer_unparsed_totals(const seer_table *table) {
  const seer_own_table *own = (const seer_own_table *)table;
  const seer_fields *fields = &table->fields;
  if (own->schema.line == 0)
    return NULL;
  const size_t key = own->cast.fields[SEER_ROLE_KEY];
  seer_text label = key < fields->count ? fields->at[key] : seer_text_of("0");
  for (size_t i = 0; i < fields->count; i++)
    label = says_total(fields->at[i]) || says_average(fields->at[i]) ? fields->at[i] : label;
  const size_t field = own->cast.fields[SEER_ROLE_SIZE];
  if (field >= fields->count || fields->at[field].size == 0)
    return says_total(label) && own->rows_so_far > 0 ? reason : NULL;
  uint64_t size = 0;
  const uint64_t unit = SEER_MAX(own->cast.units[SEER_ROLE_SIZE], 1);
  return !seer_read_scaled(fields->at[field], table->mark, unit, &size) && sums_up(own, label, size)
             ? reason
             : NULL;
}
