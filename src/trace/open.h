/* Opening a trace file. */
#ifndef SEER_TRACE_OPEN_H
#define SEER_TRACE_OPEN_H

#include "base/about.h"
#include "trace/source.h"

/* The strings must outlive the source. Each member is a line in options.h. */
typedef struct seer_open_options {
  const char *format;     /* NULL detects it from the content */
  const char *columns;    /* "key=2,size=bytes", or NULL */
  const char *log_format; /* a web server's format string, or NULL */
  const char *statuses;   /* the HTTP statuses of a read, as "200,3xx"; NULL for the usual ones */
  bool ignore_query;      /* a URL's key ends at its question mark */
  uint64_t block_size;    /* bytes; 0 keeps each I/O whole */
  bool skip_bad_rows;
} seer_open_options;

/* "-" is standard input. A trace with no request is an error, here or at the first read. */
seer_status seer_trace_open(const char *path, const seer_open_options *options,
                            seer_source **source, seer_error *error);

/* The same for bytes that outlive the source. `name` stands for the path. */
seer_status seer_trace_open_memory(const char *name, const void *bytes, size_t size,
                                   const seer_open_options *options, seer_source **source,
                                   seer_error *error);

const seer_registry *seer_formats(void);

#endif
