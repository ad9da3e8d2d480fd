#include "trace/files/misfit.h"

#include "base/about.h"

#include <string.h>

/* The paths that start with the first `head` bytes of `path` and end with its last `tail`. */
typedef struct pattern {
  const char *path;
  size_t head, tail;
} pattern;

static bool fits(const seer_part *part, const seer_part *model) {
  return !part->is_unreadable && part->columns == model->columns &&
         part->block_tokens == model->block_tokens;
}

/* A part with the commonest columns, or NULL if none is readable. Almost any text passes for a list
 * of keys, so files with nothing else count for least. */
static const seer_part *choose_model(const seer_parts *parts) {
  size_t votes[2 * SEER_COLUMN_BLOCK] = {0};
  const seer_part *model = NULL;
  for (const seer_part *part = parts->items; part < parts->items + parts->count; part++) {
    if (part->is_unreadable)
      continue;
    votes[part->columns] += part->columns != 0;
    if (!model || votes[part->columns] > votes[model->columns])
      model = part;
  }
  return model;
}

static size_t common_head(const char *a, const char *b) {
  size_t size = 0;
  while (a[size] && a[size] == b[size])
    size++;
  return size;
}

static size_t common_tail(const char *a, const char *b, size_t head) {
  const size_t a_size = strlen(a);
  const size_t b_size = strlen(b);
  size_t size = 0;
  while (head + size < SEER_MIN(a_size, b_size) && a[a_size - size - 1] == b[b_size - size - 1])
    size++;
  return size;
}

static pattern narrowest_pattern(const seer_parts *parts, const seer_part *model) {
  pattern found = {model->file->path, SIZE_MAX, SIZE_MAX};
  for (const seer_part *part = parts->items; part < parts->items + parts->count; part++)
    if (fits(part, model))
      found.head = SEER_MIN(found.head, common_head(found.path, part->file->path));
  for (const seer_part *part = parts->items; part < parts->items + parts->count; part++)
    if (fits(part, model))
      found.tail = SEER_MIN(found.tail, common_tail(found.path, part->file->path, found.head));
  return found;
}

/* A shell's star stops at a slash. If it matches a folder, though, all that lies below is read. */
static bool selects(pattern p, const char *path) {
  if (common_head(p.path, path) < p.head || common_tail(p.path, path, p.head) < p.tail)
    return false;
  return p.tail == 0 || !memchr(path + p.head, '/', strlen(path) - p.head - p.tail);
}

static bool selects_the_fitting(pattern p, const seer_parts *parts, const seer_part *model) {
  for (const seer_part *part = parts->items; part < parts->items + parts->count; part++)
    if (selects(p, part->file->path) != fits(part, model))
      return false;
  return true;
}

static void suggest(const seer_parts *parts, const seer_part *model, seer_error *error) {
  const pattern p = narrowest_pattern(parts, model);
  const char *tail = p.path + strlen(p.path) - p.tail;
  size_t fitting = 0;
  for (size_t i = 0; i < parts->count; i++)
    fitting += fits(&parts->items[i], model);
  seer_error_append(error, "; give only the files of one trace");
  if (fitting == 1)
    seer_error_append(error, ", such as %s", p.path);
  else if (selects_the_fitting(p, parts, model))
    seer_error_append(error, ", such as %.*s*%s", (int)p.head, p.path, tail);
}

static void append_columns(const seer_part *part, seer_error *error) {
  static const struct {
    uint32_t column;
    const char *name;
  } names[] = {{SEER_COLUMN_SIZE, "sizes"}, {SEER_COLUMN_TIME, "times"},
               {SEER_COLUMN_OP, "ops"},     {SEER_COLUMN_TTL, "TTLs"},
               {SEER_COLUMN_COST, "costs"}, {SEER_COLUMN_BLOCK, "prompts"}};
  seer_error_append(error, part->columns ? "keys" : "only keys");
  for (size_t i = 0; i < SEER_COUNT_OF(names); i++)
    if (part->columns & names[i].column)
      seer_error_append(error, "%s%s", part->columns >= 2 * names[i].column ? ", " : " and ",
                        names[i].name);
  if (part->block_tokens)
    seer_error_append(error, " in blocks of %u tokens", (unsigned)part->block_tokens);
}

static seer_status compare_columns(const seer_parts *parts, const seer_part *model,
                                   seer_error *error) {
  for (const seer_part *part = parts->items; part < parts->items + parts->count; part++) {
    if (fits(part, model))
      continue;
    seer_error_set(error, "%s: does not fit the other files: it has ", part->file->path);
    append_columns(part, error);
    seer_error_append(error, ", but %s has ", model->file->path);
    append_columns(model, error);
    if ((part->columns | SEER_COLUMN_BLOCK) == (model->columns | SEER_COLUMN_BLOCK))
      seer_error_append(error, " (--independent-blocks reads them together)");
    return SEER_BAD_DATA;
  }
  return SEER_OK;
}

seer_status seer_refuse_misfits(const seer_parts *parts, seer_status failure,
                                const seer_error *cause, seer_error *error) {
  const seer_part *model = choose_model(parts);
  if (failure != SEER_OK)
    seer_error_set(error, "%s", cause->message);
  else if (model)
    failure = compare_columns(parts, model, error);
  if (failure != SEER_OK && model)
    suggest(parts, model, error);
  return failure;
}
