#include "trace/parquet/duration.h"

#include "base/compiler.h"

#include <jansson.h>
#include <string.h>

/* As scripts/carquet/arrow_schema_read.sed numbers them. */
enum { FIRST_ARROW_DURATION = 16 };

/* In the order of Arrow's TimeUnit. */
static const struct {
  const char *numpy_type;
  uint64_t nanos;
} units[] = {{"timedelta64[s]", 1000000000},
             {"timedelta64[ms]", 1000000},
             {"timedelta64[us]", 1000},
             {"timedelta64[ns]", 1}};

static const char *text_at(const json_t *object, const char *key) {
  const char *text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

static seer_parquet_duration from_numpy_type(const char *type) {
  seer_parquet_duration found = {.is_described = true};
  found.is_duration = strstr(type, "timedelta") || strstr(type, "duration");
  for (size_t i = 0; i < SEER_COUNT_OF(units); i++)
    if (strcmp(type, units[i].numpy_type) == 0)
      found.unit = units[i].nanos;
  return found;
}

static seer_parquet_duration ask_pandas(const carquet_reader_t *file, const char *name) {
  const char *text = carquet_reader_find_metadata(file, "pandas");
  json_t *root = text ? json_loads(text, 0, NULL) : NULL;
  const json_t *columns = json_object_get(root, "columns");
  seer_parquet_duration found = {0};
  for (size_t i = 0; i < json_array_size(columns); i++) {
    const json_t *column = json_array_get(columns, i);
    const char *stored_as = text_at(column, "field_name");
    if (strcmp(stored_as[0] ? stored_as : text_at(column, "name"), name) == 0)
      found = from_numpy_type(text_at(column, "numpy_type"));
  }
  json_decref(root);
  return found;
}

seer_parquet_duration seer_parquet_duration_of(const carquet_reader_t *file, int32_t leaf,
                                               const char *name) {
  /* Arrow's schema goes first: a table keeps its pandas metadata when its columns are cast. */
  if (!carquet_reader_find_metadata(file, "ARROW:schema"))
    return ask_pandas(file, name);
  const int kind = (int)carquet_reader_column_arrow_type_refinement(file, leaf);
  const size_t unit = (size_t)kind - FIRST_ARROW_DURATION;
  return (seer_parquet_duration){.is_duration = kind >= FIRST_ARROW_DURATION,
                                 .is_described = true,
                                 .unit = unit < SEER_COUNT_OF(units) ? units[unit].nanos : 0};
}
