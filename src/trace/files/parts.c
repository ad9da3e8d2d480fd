#include "trace/files/parts.h"

#include "trace/files/misfit.h"
#include "trace/files/names.h"
#include "trace/spool.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH_ROWS = 1024, LOOK_ROWS = 64, LONGEST_INSTANT = 1 << 20 };

/* What is gathered while the files are looked at. */
typedef struct search {
  seer_parts *parts;
  seer_status failure; /* of the first file that cannot be read */
  seer_error cause;
  size_t empty_count;
  const char *first_empty;
  const char *other_format;
  const char *other_key; /* a file whose key is not the field that the first file's is */
} search;

static uint32_t columns_of(const seer_source *source) {
  return source->columns & ~(uint32_t)SEER_COLUMN_NEXT_ACCESS;
}

/* Of two rotated files that start in the same second, the older one also ends in it. */
static bool is_instant(seer_source *source, seer_batch batch, int64_t first_time) {
  batch.capacity = LOOK_ROWS;
  for (size_t rows = 0; rows < LONGEST_INSTANT; rows += batch.count) {
    /* Damage is reported when the merge comes to it, since it may lie past --limit. */
    if (seer_source_read(source, &batch, NULL) != SEER_OK)
      return false;
    if (batch.count == 0)
      return true;
    for (size_t row = 0; row < batch.count; row++)
      if (batch.time[row] > first_time)
        return false;
  }
  return false;
}

/* The first clause names the key's field. The sample that follows differs from file to file. */
static bool names_same_key(const seer_reading *first, const seer_reading *second) {
  const char *a = first->fields.message;
  const char *b = second->fields.message;
  const size_t size = strcspn(a, ",;");
  return !*a || !*b || (size == strcspn(b, ",;") && memcmp(a, b, size) == 0);
}

static void take_description(search *self, const seer_part *part, const seer_source *source) {
  seer_parts *parts = self->parts;
  parts->has_unknown_sizes |= source->has_unknown_sizes;
  if (!parts->format) {
    parts->format = source->format;
    parts->reading.compression = source->reading->compression;
  }
  if (strcmp(parts->format, source->format) != 0)
    self->other_format = source->format;
  else if (!names_same_key(&parts->reading, source->reading))
    self->other_key = part->file->path;
  if (parts->reading.compression != source->reading->compression)
    parts->reading.compression = NULL;
  seer_reading_adopt(&parts->reading, source->reading);
}

static seer_status read_start(search *self, seer_part *part, seer_source *source, bool *is_empty,
                              seer_error *error) {
  seer_batch batch = self->parts->batch;
  batch.capacity = 1;
  SEER_TRY(seer_source_read(source, &batch, error));
  *is_empty = batch.count == 0;
  if (*is_empty) {
    seer_reading_add_rows(&self->parts->reading, source->reading, &part->counted);
    return SEER_OK;
  }
  take_description(self, part, source);
  part->columns = columns_of(source);
  part->block_tokens = source->block_tokens;
  if (part->columns & SEER_COLUMN_TIME) {
    part->start = seer_clock_reading(batch.time[0]);
    /* A stream could not meet its damage a second time. */
    part->is_instant = !part->file->is_stream && is_instant(source, batch, batch.time[0]);
  }
  return SEER_OK;
}

static seer_status look_at(search *self, seer_part *part, bool *is_empty, seer_error *error) {
  seer_source *source = NULL;
  SEER_TRY(seer_trace_open_part(part->file->path, part->file->copy, &self->parts->options, &source,
                                error));
  *is_empty = source == NULL;
  if (!source)
    return SEER_OK;
  seer_status status = SEER_OK;
  if (!source->can_rewind && part->file->is_stream)
    status = seer_source_spool(&source, columns_of(source), 0, error);
  if (status == SEER_OK)
    status = read_start(self, part, source, is_empty, error);
  if (status == SEER_OK && !*is_empty && part->file->is_stream)
    part->stream = source;
  else
    seer_source_close(source);
  return status;
}

/* It goes on after a failure, to learn which files would do. */
static void look_at_all(search *self) {
  seer_parts *parts = self->parts;
  for (size_t i = 0; i < parts->list.count; i++) {
    seer_part part = {.file = &parts->list.files[i]};
    bool is_empty = false;
    const seer_status status =
        look_at(self, &part, &is_empty, self->failure == SEER_OK ? &self->cause : NULL);
    part.is_unreadable = status != SEER_OK;
    if (self->failure == SEER_OK)
      self->failure = status;
    if (!is_empty)
      parts->items[parts->count++] = part;
    else if (self->empty_count++ == 0)
      self->first_empty = part.file->path;
  }
}

static int by_start(const void *first, const void *second) {
  const seer_part *a = first;
  const seer_part *b = second;
  if (a->start != b->start)
    return a->start < b->start ? -1 : 1;
  if (a->is_instant != b->is_instant)
    return a->is_instant ? -1 : 1;
  return (a->file > b->file) - (a->file < b->file);
}

static void describe(const search *self, const seer_name_findings *names) {
  seer_reading *reading = &self->parts->reading;
  seer_file_notes *files = &reading->files;
  files->count = self->parts->count;
  files->first = self->parts->items[0].file->path;
  files->last = self->parts->items[files->count - 1].file->path;
  files->empty_count = self->empty_count;
  files->first_empty = self->first_empty;
  if (names->older && !(self->parts->items->columns & SEER_COLUMN_TIME))
    seer_reading_caution_on_files(
        reading,
        "the files have no times, but are named as a rotated log, so %s is read "
        "before %s. For another order, join them with cat",
        names->older, names->newer);
  if (names->copy)
    seer_reading_caution_on_files(reading, "if %s and %s hold the same requests, those count twice",
                                  names->original, names->copy);
  if (self->other_key)
    seer_reading_caution_on_files(
        reading,
        "%s takes its key from another field than the first file does; cacheseer info shows which",
        self->other_key);
  if (self->other_format)
    seer_reading_caution_on_files(
        reading,
        "some files are %s and some %s, so an object is one object only if both "
        "give it the same key",
        self->parts->format, self->other_format);
}

seer_status seer_parts_find(seer_parts *parts, const char *const *paths, size_t count,
                            const char *origin, seer_error *error) {
  for (size_t i = 0; i < count; i++)
    SEER_TRY(seer_is_remote(paths[i])
                 ? seer_file_list_fetch(&parts->list, paths[i], parts->options.download, error)
                 : seer_file_list_add(&parts->list, paths[i], error));
  SEER_TRY(seer_file_list_check(&parts->list, error));
  seer_name_findings names;
  SEER_TRY(seer_order_rotated(&parts->list, &names, error));
  SEER_TRY(seer_batch_init(&parts->batch, BATCH_ROWS, error));
  parts->items = calloc(parts->list.count, sizeof *parts->items);
  if (!parts->items)
    return SEER_OUT_OF_MEMORY(error);
  search self = {.parts = parts};
  look_at_all(&self);
  SEER_TRY(seer_refuse_misfits(parts, self.failure, &self.cause, error));
  if (parts->count == 0)
    return seer_reading_refuse_empty(&parts->reading, origin, "no file has requests", error);
  qsort(parts->items, parts->count, sizeof *parts->items, by_start);
  describe(&self, &names);
  return SEER_OK;
}

void seer_parts_free(seer_parts *parts) {
  for (size_t i = 0; i < parts->count; i++)
    seer_source_close(parts->items[i].stream);
  free(parts->items);
  seer_batch_free(&parts->batch);
  seer_file_list_free(&parts->list);
}

seer_status seer_part_open(const seer_parts *parts, const seer_part *part, seer_source **source,
                           seer_error *error) {
  *source = part->stream;
  if (part->stream)
    return part->stream->ops->rewind(part->stream, error);
  if (seer_file_is_in_place(part->file))
    SEER_TRY(
        seer_trace_open_part(part->file->path, part->file->copy, &parts->options, source, error));
  if (!*source || columns_of(*source) != part->columns)
    return SEER_FAIL(error, SEER_BAD_DATA,
                     "%s: the file changed while the trace was being read; if the log is being "
                     "rotated, read a copy",
                     part->file->path);
  return SEER_OK;
}

void seer_part_close(const seer_part *part, seer_source *source) {
  if (!part->stream)
    seer_source_close(source);
}
