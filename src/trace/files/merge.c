/* Several files as one source. It is a merge by time in which each file keeps its own order, and a
 * tie goes to the file that started first. Rotated logs thus come out one after another, and so do
 * files without times, whose clocks all stay at 0. The blocks of a prompt share its time, so
 * nothing comes between them.
 *
 * A file is opened when the merge reaches its first time, and closed at its end. */
#include "trace/files/merge.h"

#include "trace/caution.h"
#include "trace/emit.h"
#include "trace/files/cursor.h"
#include "trace/survey.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
  MOST_OPEN_FILES = 32,
  MEMORY_PER_OPEN_FILE = 32 << 20, /* several times what a decoder usually takes */
  DESCRIPTORS_PER_OPEN_FILE = 8,   /* leaves most of the process's limit to others */
  BUFFER_PART = 16,                /* of the memory, for rows that were read ahead */
  MOST_SPILLED_ROWS = 1024,
  SEAM_PART = 4 /* of a file's span of time: an overlap beyond this is no seam of a rotation */
};

typedef struct merge {
  seer_source source;
  seer_parts parts;
  char *name, *origin;
  size_t most_open, most_ahead;

  seer_cursor *cursors; /* by part */
  seer_cursor **heap;   /* of those that have begun and not ended; the next row is the top's */
  size_t active;
  size_t begun;   /* parts */
  size_t spilled; /* active cursors */
  seer_spill spill;
  uint64_t passed_bytes, all_bytes;
} merge;

static bool precedes(const seer_cursor *a, const seer_cursor *b) {
  return a->clock != b->clock ? a->clock < b->clock : a < b;
}

static void sink_top(merge *self) {
  seer_cursor *top = self->heap[0];
  size_t place = 0;
  for (size_t child = 1; child < self->active; place = child, child = 2 * child + 1) {
    child += child + 1 < self->active && precedes(self->heap[child + 1], self->heap[child]);
    if (precedes(top, self->heap[child]))
      break;
    self->heap[place] = self->heap[child];
  }
  self->heap[place] = top;
}

static void push(merge *self, seer_cursor *cursor) {
  size_t place = self->active++;
  for (; place > 0 && precedes(cursor, self->heap[(place - 1) / 2]); place = (place - 1) / 2)
    self->heap[place] = self->heap[(place - 1) / 2];
  self->heap[place] = cursor;
}

/* A server may stamp a line with the start of its request and write it at the end. Times then step
 * back, across a rotation as within a file. So if the older file ends within its own longest step
 * back from the newer one's start, the newer one waits for it. */
static bool may_be_seam(const seer_cursor *older, uint64_t start) {
  const uint64_t overlap = older->latest - start;
  return overlap <= older->step_back && overlap <= (older->latest - older->part->start) / SEAM_PART;
}

static seer_status wait_at_seam(const merge *self, seer_cursor *older, seer_cursor *newer,
                                seer_error *error) {
  const uint64_t start = newer->part->start;
  while (older->source && may_be_seam(older, start) && older->count < self->most_ahead)
    SEER_TRY(seer_cursor_read(older, SIZE_MAX, error));
  if (!older->source && may_be_seam(older, start))
    newer->clock = older->latest;
  return SEER_OK;
}

static bool is_next_part_due(const merge *self) {
  return self->begun < self->parts.count &&
         (self->active == 0 || self->parts.items[self->begun].start < self->heap[0]->clock);
}

static seer_status begin_next_part(merge *self, seer_error *error) {
  seer_part *part = &self->parts.items[self->begun];
  seer_cursor *cursor = &self->cursors[self->begun++];
  *cursor = (seer_cursor){.parts = &self->parts, .part = part, .clock = part->start};
  if (self->active == 1)
    SEER_TRY(wait_at_seam(self, self->heap[0], cursor, error));
  self->parts.reading.files.are_merged |= self->active > 0 && cursor->clock == part->start;
  push(self, cursor);
  SEER_TRY(seer_cursor_open(cursor, error));
  if (self->active - self->spilled <= self->most_open)
    return SEER_OK;
  if (self->spilled++ == 0)
    self->spill.end = 0;
  return seer_cursor_spill(cursor, &self->spill, error);
}

/* Rows that are shuffled, or sorted by key, cannot be put in order by a merge. */
static void check_order(merge *self, const seer_cursor *cursor) {
  seer_file_notes *files = &self->parts.reading.files;
  if (files->is_unsorted || !files->are_merged ||
      cursor->step_back <= (cursor->latest - cursor->part->start) / 2)
    return;
  files->is_unsorted = true;
  seer_reading_caution_on_files(
      &self->parts.reading,
      "%s is far from being in order of time, and a merge keeps each file's own "
      "order. If that is not the order of the requests, sort them first",
      cursor->part->file->path);
}

static void end_top(merge *self) {
  seer_cursor *top = self->heap[0];
  check_order(self, top);
  self->passed_bytes += top->part->file->size;
  self->spilled -= top->spill != NULL;
  seer_cursor_close(top);
  self->heap[0] = self->heap[--self->active];
  sink_top(self);
}

static void advance_clock(merge *self) {
  seer_cursor *top = self->heap[0];
  top->clock = SEER_MAX(top->clock, seer_clock_reading(top->rows[top->next].time));
  sink_top(self);
}

/* No more is read than is `wanted`, so that damage past --limit is harmless, as in one file. */
static seer_status refill_top(merge *self, size_t wanted, seer_error *error) {
  seer_cursor *top = self->heap[0];
  if (top->spill)
    wanted = SEER_MIN(self->most_ahead / self->parts.count + 1, MOST_SPILLED_ROWS);
  SEER_TRY(seer_cursor_read(top, wanted, error));
  if (top->next == top->count)
    end_top(self);
  else
    advance_clock(self);
  return SEER_OK;
}

static seer_status read_merged(seer_source *source, seer_batch *batch, seer_error *error) {
  merge *self = (merge *)source;
  while (batch->count < batch->capacity) {
    if (is_next_part_due(self)) {
      SEER_TRY(begin_next_part(self, error));
      continue;
    }
    if (self->active == 0)
      break;
    seer_cursor *top = self->heap[0];
    if (top->next == top->count) {
      SEER_TRY(refill_top(self, batch->capacity - batch->count, error));
      continue;
    }
    if (source->columns & SEER_COLUMN_BLOCK)
      batch->block[batch->count] = top->rows[top->next].block;
    seer_emit(batch, &top->rows[top->next++]);
    if (top->next < top->count)
      advance_clock(self);
  }
  return SEER_OK;
}

static seer_status rewind_merged(seer_source *source, seer_error *error) {
  (void)error;
  merge *self = (merge *)source;
  for (size_t i = 0; i < self->active; i++)
    seer_cursor_close(self->heap[i]);
  self->active = self->begun = self->spilled = 0;
  self->passed_bytes = 0;
  return SEER_OK;
}

static double merged_progress(const seer_source *source) {
  const merge *self = (const merge *)source;
  double bytes = (double)self->passed_bytes;
  for (size_t i = 0; i < self->active; i++)
    bytes += seer_cursor_progress(self->heap[i]) * (double)self->heap[i]->part->file->size;
  return self->all_bytes ? bytes / (double)self->all_bytes : -1;
}

static void close_merged(seer_source *source) {
  merge *self = (merge *)source;
  (void)rewind_merged(source, NULL);
  seer_parts_free(&self->parts);
  seer_scratch_free(&self->spill.scratch);
  free(self->cursors);
  free(self->heap);
  free(self->name);
  free(self->origin);
  free(self);
}

static void set_limits(merge *self) {
  const uint64_t given = self->parts.options.memory;
  const uint64_t memory = given ? given : SEER_DEFAULT_MEMORY;
  uint64_t files = SEER_MIN(memory / MEMORY_PER_OPEN_FILE, MOST_OPEN_FILES);
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) == 0)
    files = SEER_MIN(files, limit.rlim_cur / DESCRIPTORS_PER_OPEN_FILE);
  self->most_open = (size_t)SEER_MAX(files, 1);
  self->most_ahead = (size_t)(memory / BUFFER_PART / sizeof(seer_row));
}

/* "logs/" is named "logs", and three files "a.log and 2 more". */
static seer_status take_names(merge *self, const char *first, size_t count, seer_error *error) {
  size_t end = strlen(first);
  while (end > 1 && first[end - 1] == '/')
    end--;
  size_t start = end;
  while (start > 0 && first[start - 1] != '/')
    start--;
  char rest[32] = "";
  if (count > 1)
    (void)snprintf(rest, sizeof rest, " and %zu more", count - 1);
  const size_t size = strlen(first) + sizeof rest;
  self->name = malloc(size);
  self->origin = malloc(size);
  if (!self->name || !self->origin)
    return SEER_OUT_OF_MEMORY(error);
  (void)snprintf(self->name, size, "%.*s%s", (int)(end - start), first + start, rest);
  (void)snprintf(self->origin, size, "%s%s", first, rest);
  return SEER_OK;
}

static seer_status prepare(merge *self, const char *const *paths, size_t count, const char *title,
                           size_t named, seer_error *error) {
  static const seer_source_ops ops = {read_merged, rewind_merged, merged_progress, close_merged};
  seer_parts *parts = &self->parts;
  SEER_TRY(take_names(self, title, named, error));
  SEER_TRY(seer_parts_find(parts, paths, count, self->origin, error));
  self->cursors = calloc(parts->count, sizeof *self->cursors);
  self->heap = calloc(parts->count, sizeof(seer_cursor *));
  if (!self->cursors || !self->heap)
    return SEER_OUT_OF_MEMORY(error);
  for (size_t i = 0; i < parts->count; i++)
    self->all_bytes += parts->items[i].file->size;
  for (size_t i = 0; i < parts->list.count; i++)
    if (parts->list.files[i].is_unchecked)
      seer_caution(&parts->reading, SEER_UNCHECKED_CAUTION);
  set_limits(self);
  self->source = (seer_source){.ops = &ops,
                               .name = self->name,
                               .origin = self->origin,
                               .format = parts->format,
                               .columns = parts->items->columns,
                               .can_rewind = true,
                               .block_tokens = parts->items->block_tokens,
                               .bytes_per_token = seer_bytes_per_token(&parts->options),
                               .has_unknown_sizes = parts->has_unknown_sizes,
                               .reading = &parts->reading,
                               .header_guess = parts->reading.header_guess.message};
  return SEER_OK;
}

seer_status seer_trace_merge(const char *const *paths, size_t count, const char *title,
                             size_t named, const seer_open_options *options, seer_source **source,
                             seer_error *error) {
  *source = NULL;
  merge *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  if (options)
    self->parts.options = *options;
  const seer_status status = prepare(self, paths, count, title, named, error);
  if (status == SEER_OK)
    *source = &self->source;
  else
    close_merged(&self->source);
  return status;
}
