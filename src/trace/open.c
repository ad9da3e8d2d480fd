#include "trace/open.h"

#include "base/os_error.h"
#include "base/units.h"
#include "remote/downloads.h"
#include "trace/caution.h"
#include "trace/emit.h"
#include "trace/format.h"
#include "trace/options.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct file_source {
  seer_source source;
  const seer_format *format;
  seer_name_hints hints;
  seer_open_options options;
  seer_reading reading;
  seer_reader reader;
  bool is_started;
  bool has_requests;
  bool may_be_empty;
  int descriptor;     /* -1 for a trace in memory, or a stream */
  seer_fetch *stream; /* of a remote file, or NULL */
  const void *memory;
  const char *copy; /* of a remote file, if the caller has it; only while it is being opened */
  off_t first_byte; /* standard input may be a file that is already partly read */
  off_t size;       /* from there on; 0 if unknown */
  char *origin;
  char *name;
} file_source;

/* Shortens `name` if it ends with `extension` and is more than that. */
static bool cut_extension(char *name, const char *extension) {
  char *dot = strrchr(name, '.');
  if (!extension || !dot || dot == name || !seer_names_match(dot, extension))
    return false;
  *dot = '\0';
  return true;
}

/* Cuts off every known extension, and returns the format that they suggest, if any. */
static const seer_format *cut_extensions(char *name) {
  static const char *const wrappers[] = {".zst", ".zstd", ".gz", ".xz", ".bz2", ".lz4", ".bin"};
  const seer_registry *formats = seer_formats();
  const seer_format *suggested = NULL;
  for (bool has_cut = true; has_cut;) {
    has_cut = false;
    for (size_t i = 0; i < SEER_COUNT_OF(wrappers); i++)
      has_cut |= cut_extension(name, wrappers[i]);
    for (size_t i = 0; i < formats->count; i++) {
      const seer_format *format = (const seer_format *)formats->entries[i];
      if (cut_extension(name, format->extension)) {
        suggested = suggested ? suggested : format;
        has_cut = true;
      }
    }
  }
  return suggested;
}

static bool is_named_as_packed(const char *name) {
  static const char *const extensions[] = {".zst", ".zstd", ".gz", ".tgz", ".xz",  ".bz2",
                                           ".lz4", ".zip",  ".7z", ".tar", ".bin", ".parquet"};
  const char *dot = strrchr(name, '.');
  for (size_t i = 0; dot && i < SEER_COUNT_OF(extensions); i++)
    if (seer_names_match(dot, extensions[i]))
      return true;
  return false;
}

static seer_status read_stream(seer_input *input, uint8_t *out, size_t room, size_t *count,
                               seer_error *error) {
  return seer_stream_read(input->state, input->offset + input->size, out, room, count, error);
}

/* The stream outlasts a pass. */
static void keep_stream(void *stream) {
  (void)stream;
}

static seer_status open_input(const file_source *file, seer_input **input, seer_error *error) {
  static const seer_decoder from_stream = {read_stream, keep_stream};
  if (file->memory)
    return seer_input_open_memory(file->memory, (size_t)file->size, file->origin, input, error);
  SEER_TRY(seer_input_open(file->descriptor, file->origin, input, error));
  (*input)->decoder = file->stream ? &from_stream : NULL;
  (*input)->state = file->stream;
  return SEER_OK;
}

/* A reader takes a download that has failed for a damaged file. */
static seer_status with_true_cause(const file_source *file, seer_status status, seer_error *error) {
  if (!file->stream || !file->stream->failure.message[0])
    return status;
  return SEER_FAIL(error, SEER_IO_ERROR, "%s", file->stream->failure.message);
}

static seer_status start_pass(file_source *file, seer_error *error) {
  seer_reader *reader = &file->reader;
  SEER_TRY(open_input(file, &reader->input, error));
  SEER_TRY(seer_format_detect(&reader->input, file->hints, &file->format, error));
  file->reading.compression = seer_input_compression(reader->input);
  file->reading.ignored_count = 0;
  file->reading.can_choose_key = file->format->takes & SEER_TAKES_COLUMNS;
  file->reading.can_ignore_query =
      file->format->takes & SEER_TAKES_WEB_RULES && !file->options.ignore_query;
  reader->lines.input = reader->input;
  reader->stream = reader->input->inner ? NULL : file->stream;
  reader->columns = file->format->columns;
  reader->options = &file->options;
  reader->reading = &file->reading;
  SEER_TRY(seer_options_refuse_for_format(&file->options, file->format, file->origin, error));
  file->is_started = true;
  return file->format->start ? with_true_cause(file, file->format->start(reader, error), error)
                             : SEER_OK;
}

static void stop_pass(file_source *file) {
  if (file->is_started && file->format->stop)
    file->format->stop(&file->reader);
  seer_input_close(file->reader.input);
  seer_scratch_free(&file->reader.copy);
  file->reader = (seer_reader){0};
  file->is_started = false;
  file->has_requests = false;
}

static seer_status read_file(seer_source *source, seer_batch *batch, seer_error *error) {
  file_source *file = (file_source *)source;
  seer_emit_waiting(&file->reader.run, batch);
  if (batch->count < batch->capacity)
    SEER_TRY(with_true_cause(file, file->format->read(&file->reader, batch, error), error));
  file->has_requests |= batch->count > 0;
  if (file->has_requests || file->may_be_empty)
    return SEER_OK;
  seer_error otherwise;
  seer_error_set(&otherwise, "as %s it has no requests", file->format->about.name);
  return seer_reading_refuse_empty(&file->reading, file->origin, otherwise.message, error);
}

static seer_status cannot(const char *verb, const file_source *file, int cause, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "%s: cannot %s: %s", file->origin, verb,
                   seer_os_error_of(cause).text);
}

static seer_status rewind_file(seer_source *source, seer_error *error) {
  file_source *file = (file_source *)source;
  stop_pass(file);
  if (file->descriptor >= 0 && lseek(file->descriptor, file->first_byte, SEEK_SET) < 0)
    return cannot("rewind", file, errno, error);
  return start_pass(file, error);
}

static double file_progress(const seer_source *source) {
  const file_source *file = (const file_source *)source;
  if (file->is_started && file->format->progress)
    return file->format->progress(&file->reader);
  if (file->size <= 0 || !file->reader.input)
    return -1;
  const double share = (double)seer_input_file_offset(file->reader.input) / (double)file->size;
  return SEER_MIN(share, 1);
}

static void close_file(seer_source *source) {
  file_source *file = (file_source *)source;
  stop_pass(file);
  if (file->descriptor >= 0)
    (void)close(file->descriptor);
  seer_stream_close(file->stream);
  free(file->origin);
  free(file->name);
  free(file);
}

static seer_status take_name(file_source *file, const char *path, seer_error *error) {
  const bool is_stdin = strcmp(path, "-") == 0;
  const char *slash = strrchr(path, '/');
  const char *base = slash ? slash + 1 : path;
  file->origin = strdup(is_stdin ? "stdin" : path);
  file->name = strdup(is_stdin ? "stdin" : base);
  if (!file->origin || !file->name)
    return SEER_OUT_OF_MEMORY(error);
  file->hints.is_packed = is_named_as_packed(file->name);
  file->hints.format = cut_extensions(file->name);
  return SEER_OK;
}

static seer_status open_descriptor(file_source *file, const char *path, seer_error *error) {
  file->descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                            : open(path, O_RDONLY | O_CLOEXEC);
  struct stat facts;
  if (file->descriptor < 0 || fstat(file->descriptor, &facts) != 0)
    return cannot("open", file, errno, error);
  if (S_ISDIR(facts.st_mode))
    return SEER_FAIL(error, SEER_IO_ERROR, "%s: is a directory, not a trace", path);
  file->first_byte = S_ISREG(facts.st_mode) ? lseek(file->descriptor, 0, SEEK_CUR) : -1;
  file->size = file->first_byte >= 0 ? facts.st_size - file->first_byte : 0;
  return SEER_OK;
}

static seer_status open_remote(file_source *file, const char *path, seer_error *error) {
  char shown[SEER_URL_SIZE];
  seer_hide_secrets(path, shown);
  SEER_TRY(take_name(file, shown, error));
  seer_copy_file copy;
  SEER_TRY(file->options.wants_start
               ? seer_download_lazily(path, &copy, &file->stream, error)
               : seer_download_whole(path, file->options.download, &copy, error));
  if (copy.is_unchecked && !file->stream)
    seer_caution(&file->reading, SEER_UNCHECKED_CAUTION);
  return file->stream ? SEER_OK : open_descriptor(file, copy.place.path, error);
}

static seer_status open_bytes(file_source *file, const char *path, seer_error *error) {
  if (!file->memory && !file->copy && seer_is_remote(path))
    return open_remote(file, path, error);
  SEER_TRY(take_name(file, path, error));
  return file->memory ? SEER_OK : open_descriptor(file, file->copy ? file->copy : path, error);
}

static void note_model_config(file_source *file) {
  if (file->options.model_bytes_per_token == 0)
    return;
  seer_error note;
  seer_error_set(
      &note,
      "a token takes %s bytes, with numbers of the model's own type, or of 16 bits if it "
      "names none; give --bytes-per-token if the server caches another type",
      seer_format_count(file->options.model_bytes_per_token).text);
  seer_caution(&file->reading, note.message);
}

static seer_status open_file(file_source *file, const char *path, seer_error *error) {
  static const seer_source_ops ops = {read_file, rewind_file, file_progress, close_file};
  if (file->options.format) {
    const seer_about *about = NULL;
    SEER_TRY(seer_registry_find(seer_formats(), file->options.format, &about, error));
    file->format = (const seer_format *)about;
  }
  file->hints.columns = file->options.columns;
  file->hints.has_log_format = file->options.log_format != NULL;
  SEER_TRY(open_bytes(file, path, error));
  SEER_TRY(start_pass(file, error));
  note_model_config(file);
  const uint32_t dropped = file->options.independent_blocks ? SEER_COLUMN_BLOCK : 0;
  file->source = (seer_source){.ops = &ops,
                               .name = file->name,
                               .origin = file->origin,
                               .format = file->format->about.name,
                               .columns = file->reader.columns & ~dropped,
                               .block_tokens = dropped ? 0 : file->reader.block_tokens,
                               .bytes_per_token = seer_bytes_per_token(&file->options),
                               .can_rewind = file->first_byte >= 0,
                               .has_unknown_sizes = file->reader.has_unknown_sizes,
                               .reading = &file->reading,
                               .header_guess = file->reading.header_guess.message};
  return SEER_OK;
}

/* Whether nothing but white space is left after decompression. */
static bool is_blank(const seer_input *input) {
  if (!input || !input->at_end || input->offset > 0)
    return false;
  size_t size = 0;
  while (size < input->size && input->bytes[size] && strchr(" \t\r\n", input->bytes[size]))
    size++;
  return size == input->size;
}

/* Opens `path` if `memory` is NULL. */
static seer_status open_source(const char *path, const char *copy, const void *memory, size_t size,
                               bool may_be_empty, const seer_open_options *options,
                               seer_source **source, seer_error *error) {
  *source = NULL;
  file_source *file = calloc(1, sizeof *file);
  if (!file)
    return SEER_OUT_OF_MEMORY(error);
  file->descriptor = -1;
  file->memory = memory;
  file->copy = copy;
  file->may_be_empty = may_be_empty;
  file->size = (off_t)size;
  if (options)
    file->options = *options;
  const seer_status status = open_file(file, path, error);
  if (status == SEER_OK) {
    *source = &file->source;
    return SEER_OK;
  }
  const bool is_excused = may_be_empty && is_blank(file->reader.input);
  close_file(&file->source);
  return is_excused ? SEER_OK : status;
}

seer_status seer_trace_open_file(const char *path, const seer_open_options *options,
                                 seer_source **source, seer_error *error) {
  return open_source(path, NULL, NULL, 0, false, options, source, error);
}

seer_status seer_trace_open_part(const char *path, const char *copy,
                                 const seer_open_options *options, seer_source **source,
                                 seer_error *error) {
  return open_source(path, copy, NULL, 0, true, options, source, error);
}

seer_status seer_trace_open_memory(const char *name, const void *bytes, size_t size,
                                   const seer_open_options *options, seer_source **source,
                                   seer_error *error) {
  return open_source(name, NULL, size ? bytes : "", size, false, options, source, error);
}
