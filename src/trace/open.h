/* Opening a trace: a file, several files or a folder. */
#ifndef SEER_TRACE_OPEN_H
#define SEER_TRACE_OPEN_H

#include "base/about.h"
#include "remote/fetch.h"
#include "trace/source.h"

/* The strings must outlive the source. Each member but the last three is a line in options.h. */
typedef struct seer_open_options {
  const char *format;       /* NULL detects it from the content */
  const char *columns;      /* "key=2,size=bytes", or NULL */
  const char *log_format;   /* a web server's format string, or NULL */
  const char *statuses;     /* the HTTP statuses of a read, as "200,3xx"; NULL for the usual ones */
  bool ignore_query;        /* a URL's key ends at its question mark */
  uint64_t block_size;      /* bytes; 0 keeps each I/O whole */
  uint64_t block_tokens;    /* in a block of a prompt; 0 leaves that to the format */
  uint64_t bytes_per_token; /* or 0 */
  uint64_t model_bytes_per_token; /* the same, as worked out from a model's config.json */
  bool independent_blocks;        /* prompts lose SEER_COLUMN_BLOCK */
  bool skip_bad_rows;
  uint64_t memory;              /* bytes, for merging several files; 0 means the default */
  bool wants_start;             /* so a remote file is fetched only as far as it is read */
  seer_fetch_progress download; /* used only while the trace is being opened */
} seer_open_options;

/* 0 if the user has not said. */
static inline uint64_t seer_bytes_per_token(const seer_open_options *options) {
  return options->bytes_per_token ? options->bytes_per_token : options->model_bytes_per_token;
}

/* One or more files, folders and remote addresses as one trace; see files/merge.c. "-" is standard
 * input. A trace with no request is an error, here or at the first read. */
seer_status seer_trace_open_all(const char *const *paths, size_t count,
                                const seer_open_options *options, seer_source **source,
                                seer_error *error);

static inline seer_status seer_trace_open(const char *path, const seer_open_options *options,
                                          seer_source **source, seer_error *error) {
  return seer_trace_open_all(&path, 1, options, source, error);
}

/* The same for one file. */
seer_status seer_trace_open_file(const char *path, const seer_open_options *options,
                                 seer_source **source, seer_error *error);

/* The same for bytes that outlive the source. `name` stands for the path. */
seer_status seer_trace_open_memory(const char *name, const void *bytes, size_t size,
                                   const seer_open_options *options, seer_source **source,
                                   seer_error *error);

/* One file of several, which may have no requests. *source is NULL if it has not even bytes. It is
 * read from `copy` unless that is NULL. */
seer_status seer_trace_open_part(const char *path, const char *copy,
                                 const seer_open_options *options, seer_source **source,
                                 seer_error *error);

const seer_registry *seer_formats(void);

#endif
