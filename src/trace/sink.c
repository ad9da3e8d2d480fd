#include "trace/sink.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum { PENDING_CAPACITY = 128 << 10, COMPRESSED_CHUNK = 32 << 10 };

/* The extension that ends at `end`, as far as it fits; empty if there is none. */
typedef struct extension {
  char text[24];
  const char *start;
} extension;

static extension extension_before(const char *path, const char *end) {
  extension found = {"", end};
  for (const char *at = end; at > path && *--at != '/';)
    if (*at == '.') {
      (void)snprintf(found.text, sizeof found.text, "%.*s", (int)(end - at), at);
      found.start = at;
      break;
    }
  return found;
}

static extension last_extension(const char *path) {
  return extension_before(path, path + strlen(path));
}

static bool is_named_zstd(const char *path) {
  const extension last = last_extension(path);
  return seer_names_match(last.text, ".zst") || seer_names_match(last.text, ".zstd");
}

static seer_status refuse_other_codecs(const char *path, seer_error *error) {
  static const char *const codecs[] = {".gz", ".xz", ".bz2", ".lz4", ".zip"};
  for (size_t i = 0; i < SEER_COUNT_OF(codecs); i++)
    if (seer_names_match(last_extension(path).text, codecs[i]))
      return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "%s: cannot write %s files; end the name in .zst to compress", path,
                       codecs[i]);
  return SEER_OK;
}

static seer_status find_by_extension(const char *path, const seer_about **about,
                                     seer_error *error) {
  extension found = last_extension(path);
  if (is_named_zstd(path))
    found = extension_before(path, found.start);
  if (seer_names_match(found.text, ".bin")) /* as in libCacheSim's x.oracleGeneral.bin.zst */
    found = extension_before(path, found.start);
  const seer_registry *formats = seer_sink_formats();
  seer_error_set(error, "cannot tell what to write from the name '%s'; end it in", path);
  for (size_t i = 0; i < formats->count; i++) {
    *about = formats->entries[i];
    const char *known = ((const seer_sink_format *)*about)->extension;
    if (seer_names_match(found.text, known))
      return SEER_OK;
    seer_error_append(error, " %s,", known);
  }
  seer_error_append(error, " or give --to FORMAT");
  return SEER_BAD_ARGUMENT;
}

seer_status seer_sink_format_choose(const char *path, const char *name,
                                    const seer_sink_format **format, seer_error *error) {
  const seer_about *about = NULL;
  SEER_TRY(refuse_other_codecs(path, error));
  SEER_TRY(name ? seer_registry_find(seer_sink_formats(), name, &about, error)
                : find_by_extension(path, &about, error));
  *format = (const seer_sink_format *)about;
  if (is_named_zstd(path) && (*format)->compresses_itself)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s: %s is compressed already; leave out %s", path,
                     about->name, last_extension(path).text);
  return SEER_OK;
}

seer_status seer_sink_open(seer_sink *sink, const char *path, const seer_sink_format *format,
                           uint32_t columns, seer_error *error) {
  *sink = (seer_sink){.columns = columns & format->columns, .pending = malloc(PENDING_CAPACITY)};
  if (!sink->pending)
    return SEER_OUT_OF_MEMORY(error);
  if (is_named_zstd(path) && !format->compresses_itself) {
    sink->compressor = ZSTD_createCCtx();
    if (!sink->compressor ||
        ZSTD_isError(ZSTD_CCtx_setParameter(sink->compressor, ZSTD_c_checksumFlag, 1)))
      return SEER_OUT_OF_MEMORY(error);
  }
  SEER_TRY(seer_output_open(&sink->output, path, error));
  sink->format = format;
  return format->start ? format->start(sink, error) : SEER_OK;
}

static seer_status flush(seer_sink *sink, ZSTD_EndDirective directive, seer_error *error) {
  ZSTD_inBuffer in = {sink->pending, sink->pending_size, 0};
  sink->pending_size = 0;
  if (!sink->compressor)
    return seer_output_write(&sink->output, in.src, in.size, error);
  for (size_t left = 1; in.pos < in.size || (directive == ZSTD_e_end && left > 0);) {
    uint8_t chunk[COMPRESSED_CHUNK];
    ZSTD_outBuffer out = {chunk, sizeof chunk, 0};
    left = ZSTD_compressStream2(sink->compressor, &out, &in, directive);
    if (ZSTD_isError(left))
      return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot compress: %s", sink->output.name,
                       ZSTD_getErrorName(left));
    SEER_TRY(seer_output_write(&sink->output, chunk, out.pos, error));
  }
  return SEER_OK;
}

seer_status seer_sink_put_rows(seer_sink *sink, const seer_batch *batch, seer_row_encoder *encode,
                               seer_error *error) {
  char *const pending = (char *)sink->pending;
  for (size_t row = 0; row < batch->count; row++) {
    if (sink->pending_size > PENDING_CAPACITY - SEER_LONGEST_ROW)
      SEER_TRY(flush(sink, ZSTD_e_continue, error));
    sink->pending_size = (size_t)(encode(pending + sink->pending_size, batch, row) - pending);
  }
  return SEER_OK;
}

static seer_status refuse(const seer_sink *sink, size_t row, const char *what, seer_figure value,
                          const char *unit, uint64_t most, seer_error *error) {
  return SEER_FAIL(error, SEER_BAD_DATA,
                   "%s: request %s has a %s of %s %s, but %s holds only 0 to %s; csv holds any",
                   sink->output.name, seer_format_count(sink->requests + row + 1).text, what,
                   value.text, unit, sink->format->about.name, seer_format_count(most).text);
}

static seer_status check_times(seer_sink *sink, const seer_batch *batch, seer_error *error) {
  for (size_t row = 0; row < batch->count; row++) {
    const int64_t time = batch->time[row];
    if (time < 0 || time / SEER_NANOS_PER_SECOND > UINT32_MAX)
      return refuse(sink, row, "time", seer_format_trimmed((double)time / 1e9, 6), "seconds",
                    UINT32_MAX, error);
    sink->losses.fractions_of_seconds |= time % SEER_NANOS_PER_SECOND != 0;
  }
  return SEER_OK;
}

static seer_status check_ranges(seer_sink *sink, const seer_batch *batch, seer_error *error) {
  const seer_sink_format *format = sink->format;
  if (sink->columns & SEER_COLUMN_SIZE && format->largest_size > 0)
    for (size_t row = 0; row < batch->count; row++)
      if (batch->size[row] > format->largest_size)
        return refuse(sink, row, "size", seer_format_count(batch->size[row]), "bytes",
                      format->largest_size, error);
  if (sink->columns & SEER_COLUMN_TTL && format->largest_ttl > 0)
    for (size_t row = 0; row < batch->count; row++)
      if (batch->ttl[row] > format->largest_ttl)
        return refuse(sink, row, "TTL", seer_format_count(batch->ttl[row]), "seconds",
                      format->largest_ttl, error);
  if (sink->columns & SEER_COLUMN_TIME && format->has_u32_seconds)
    return check_times(sink, batch, error);
  return SEER_OK;
}

/* Those of `columns` in which the row differs from what their absence means. */
static uint32_t telling_columns(const seer_batch *batch, size_t row, uint32_t columns) {
  uint32_t found = 0;
  if (columns & SEER_COLUMN_SIZE && batch->size[row] != 1)
    found |= SEER_COLUMN_SIZE;
  if (columns & SEER_COLUMN_TIME && batch->time[row] != 0)
    found |= SEER_COLUMN_TIME;
  if (columns & SEER_COLUMN_OP &&
      (seer_op_action(batch->op[row]) != SEER_READ || batch->op[row] == SEER_OP_GET_MISS))
    found |= SEER_COLUMN_OP;
  if (columns & SEER_COLUMN_TTL && batch->ttl[row] != 0)
    found |= SEER_COLUMN_TTL;
  if (columns & SEER_COLUMN_COST && batch->cost[row] != 1)
    found |= SEER_COLUMN_COST;
  return found;
}

seer_status seer_sink_write(seer_sink *sink, const seer_batch *batch, seer_error *error) {
  if (batch->count == 0)
    return SEER_OK;
  const uint32_t dropped = batch->columns & ~sink->columns & ~(uint32_t)SEER_COLUMN_NEXT_ACCESS;
  for (size_t row = 0; row < batch->count && sink->losses.columns != dropped; row++)
    sink->losses.columns |= telling_columns(batch, row, dropped);
  seer_batch kept = *batch;
  kept.columns = sink->columns;
  SEER_TRY(check_ranges(sink, &kept, error));
  SEER_TRY(sink->format->write(sink, &kept, error));
  sink->requests += batch->count;
  return SEER_OK;
}

seer_status seer_sink_commit(seer_sink *sink, seer_error *error) {
  if (sink->format->finish)
    SEER_TRY(sink->format->finish(sink, error));
  SEER_TRY(flush(sink, ZSTD_e_end, error));
  return seer_output_commit(&sink->output, error);
}

void seer_sink_close(seer_sink *sink) {
  if (sink->format && sink->format->stop)
    sink->format->stop(sink);
  ZSTD_freeCCtx(sink->compressor);
  free(sink->pending);
  seer_output_close(&sink->output);
  *sink = (seer_sink){0};
}
