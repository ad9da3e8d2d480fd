#include "sweep/orders.h"

#include "base/decimal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#define SIGNATURE "cacheseer " CACHESEER_VERSION " orders"

#define SETTINGS(X)                                                                                \
  X(seer_amount_kind, plan.replay.warmup.kind)                                                     \
  X(uint64_t, plan.replay.warmup.value)                                                            \
  X(uint64_t, plan.replay.seed)                                                                    \
  X(uint64_t, plan.replay.memory)

static void put_text(FILE *out, const char *text) {
  fprintf(out, "%s%c", text ? text : "", 0);
}

static void put_number(FILE *out, uint64_t number) {
  fprintf(out, "%" PRIu64 "%c", number, 0);
}

/* An empty text is not the same as none, so the number tells which it is. */
static void put_options(FILE *out, const seer_input_options *options) {
  for (size_t i = 0; i < seer_option_count(); i++) {
    const seer_option_value value = seer_option_get(options, i);
    put_text(out, value.text);
    put_number(out, value.text ? 1 : value.number);
  }
}

static void put_sweep(FILE *out, const seer_sweep *sweep, const seer_task_list *tasks) {
  put_text(out, sweep->folder);
  put_options(out, &sweep->input);
#define PUT(type, field) put_number(out, sweep->field);
  SETTINGS(PUT)
#undef PUT
  put_number(out, tasks->count);
  put_number(out, sweep->trace_count);
  put_number(out, sweep->plan.capacities.count);
  put_number(out, sweep->plan.lineup.count);
  for (size_t i = 0; i < tasks->count; i++)
    put_number(out, tasks->numbers[i]);
  for (size_t i = 0; i < sweep->trace_count; i++)
    put_text(out, sweep->traces[i].path);
  for (size_t i = 0; i < sweep->plan.capacities.count; i++)
    put_text(out, seer_sweep_capacity_text(sweep, i).text);
  for (size_t i = 0; i < sweep->plan.lineup.count; i++)
    put_text(out, sweep->plan.lineup.items[i].label);
}

seer_status seer_orders_write(const seer_sweep *sweep, const seer_task_list *tasks, seer_path *path,
                              seer_error *error) {
  seer_path here;
  if (!getcwd(here.text, sizeof here.text))
    return seer_sweep_cannot("find", "the working folder", error);
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  if (!out)
    return SEER_OUT_OF_MEMORY(error);
  put_text(out, SIGNATURE);
  put_text(out, here.text);
  put_sweep(out, sweep, tasks);
  const bool has_failed = ferror(out) != 0;
  seer_status status = fclose(out) != 0 || has_failed ? SEER_OUT_OF_MEMORY(error) : SEER_OK;
  if (status == SEER_OK) {
    *path = seer_folder_entry(sweep->folder, XXH3_64bits(text, size), "orders");
    status = seer_folder_write(path->text, text, size, error);
  }
  free(text);
  return status;
}

typedef struct cursor {
  const char *next, *end;
  bool is_bad;
} cursor;

static const char *take_text(cursor *in) {
  if (in->next >= in->end) {
    in->is_bad = true;
    return "";
  }
  const char *text = in->next;
  in->next += strlen(text) + 1;
  return text;
}

static uint64_t number_in(cursor *in, const char *text) {
  uint64_t number = 0;
  if (!seer_decimal_to_integer(text, &number))
    in->is_bad = true;
  return number;
}

static uint64_t take_number(cursor *in) {
  return number_in(in, take_text(in));
}

static void take_options(cursor *in, seer_input_options *options) {
  for (size_t i = 0; i < seer_option_count(); i++) {
    const char *text = take_text(in);
    const uint64_t number = take_number(in);
    seer_option_set(options, i, (seer_option_value){number ? text : NULL, number});
  }
}

/* Passes `count` strings, and returns the one at `position`. */
static const char *take_one_of(cursor *in, uint64_t count, uint64_t position) {
  const char *chosen = "";
  in->is_bad |= position >= count;
  for (uint64_t i = 0; i < count && !in->is_bad; i++) {
    const char *text = take_text(in);
    chosen = i == position ? text : chosen;
  }
  return chosen;
}

static seer_status take_task(cursor *in, uint64_t position, seer_sweep *sweep, seer_error *error) {
  sweep->folder = take_text(in);
  take_options(in, &sweep->input);
#define TAKE(type, field) sweep->field = (type)take_number(in);
  SETTINGS(TAKE)
#undef TAKE
  const uint64_t tasks = take_number(in);
  seer_sweep shape = {0};
  shape.trace_count = take_number(in);
  shape.plan.capacities.count = take_number(in);
  shape.plan.lineup.count = take_number(in);
  const uint64_t number = number_in(in, take_one_of(in, tasks, position));
  if (in->is_bad || !shape.plan.capacities.count || !shape.plan.lineup.count)
    return SEER_FAIL(error, SEER_BAD_DATA, "the orders have no task %" PRIu64, position);
  const seer_task task = seer_sweep_task(&shape, number);
  SEER_TRY(seer_sweep_add_trace(sweep, take_one_of(in, shape.trace_count, task.trace), error));
  SEER_TRY(seer_capacities_add(&sweep->plan.capacities,
                               take_one_of(in, shape.plan.capacities.count, task.capacity), error));
  return seer_lineup_add(&sweep->plan.lineup, take_one_of(in, shape.plan.lineup.count, task.policy),
                         error);
}

seer_status seer_orders_read(const char *path, uint64_t position, seer_sweep *sweep, char **text,
                             seer_error *error) {
  FILE *file = fopen(path, "re");
  if (!file)
    return seer_sweep_cannot("open", path, error);
  struct stat facts;
  size_t size = fstat(fileno(file), &facts) == 0 ? (size_t)facts.st_size : 0;
  *text = calloc(size + 1, 1);
  size = *text ? fread(*text, 1, size, file) : 0;
  (void)fclose(file);
  if (!*text)
    return SEER_OUT_OF_MEMORY(error);
  cursor in = {*text, *text + size, false};
  if (strcmp(take_text(&in), SIGNATURE) != 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s was not written by this version of cacheseer", path);
  const char *here = take_text(&in);
  if (chdir(here) != 0)
    return seer_sweep_cannot("enter", here, error);
  return take_task(&in, position, sweep, error);
}
