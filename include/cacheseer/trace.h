/* Reading requests from a trace file, in any format that the program reads.
 *
 * Every struct starts with `struct_size`, which the caller sets to its sizeof, so that structs can
 * grow. In options, zero or NULL means the default. `error` may always be NULL. */
#ifndef CACHESEER_TRACE_H
#define CACHESEER_TRACE_H

#include <cacheseer/export.h>
#include <cacheseer/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

SEER_BEGIN_DECLS

/* A stream of requests, for one thread at a time. */
typedef struct seer_trace seer_trace;

enum {
  SEER_TRACE_IGNORE_SIZE = 1 << 0,       /* every object has size 1 */
  SEER_TRACE_IGNORE_OP = 1 << 1,         /* every request is a read */
  SEER_TRACE_SKIP_BAD_ROWS = 1 << 2,     /* rows that cannot be read are passed over */
  SEER_TRACE_IGNORE_QUERY = 1 << 3,      /* a URL's key ends at its question mark */
  SEER_TRACE_INDEPENDENT_BLOCKS = 1 << 4 /* LLM prompts replay without the prefix rule */
};

typedef struct seer_trace_options {
  size_t struct_size;
  const char *format;     /* as --format; by default detected from the content */
  const char *columns;    /* as --columns: "key=2,size=bytes" */
  uint64_t block_size;    /* as --block-size, in bytes */
  uint64_t limit;         /* use only this many requests */
  uint64_t flags;         /* SEER_TRACE_* bits */
  const char *log_format; /* as --log-format: an nginx log_format or an Apache LogFormat */
  const char *statuses;   /* as --status: "200,3xx" */
  uint64_t memory; /* as --memory, in bytes: for merging files and finding sizes that rows lack */
  uint64_t block_tokens;    /* as --block-tokens */
  uint64_t bytes_per_token; /* as --bytes-per-token */
  const char *model_config; /* as --model-config: the path of a model's config.json */
} seer_trace_options;

enum { SEER_REQUEST_READ = 0, SEER_REQUEST_WRITE = 1, SEER_REQUEST_DELETE = 2 };

typedef struct seer_request {
  size_t struct_size;
  uint64_t key;
  uint64_t size;        /* bytes; 1 if the trace has no sizes */
  int64_t time_ns;      /* 0 if it has no times */
  double cost;          /* of a miss; 1 if it has no costs */
  uint32_t ttl_seconds; /* 0 means none */
  uint32_t kind;        /* SEER_REQUEST_* */
  /* A constant such as "get" or "append", or "" if the trace gives none. A "get_miss" is a read
   * that stores nothing, and its size may be 0. The manual's replay rules describe every op. */
  const char *op;
} seer_request;

/* `path` is a file, a folder, or "-" for standard input. `options` may be NULL, and no argument is
 * kept. On failure *trace is NULL. */
SEER_API seer_status seer_trace_from_file(const char *path, const seer_trace_options *options,
                                          seer_trace **trace, seer_error *error);

/* The same for several files and folders as one trace. Files with times are merged by time, so a
 * rotated log comes oldest first. Others come in the order given. */
SEER_API seer_status seer_trace_from_files(const char *const *paths, size_t count,
                                           const seer_trace_options *options, seer_trace **trace,
                                           seer_error *error);

/* Fills in the next request and sets *found, which is false at the end and on failure. A failure
 * to read is final: every later call repeats it. */
SEER_API seer_status seer_trace_read(seer_trace *trace, seer_request *request, bool *found,
                                     seer_error *error);

/* How many rows SEER_TRACE_SKIP_BAD_ROWS has passed over. Final once the trace has ended. */
SEER_API uint64_t seer_trace_bad_rows(const seer_trace *trace);

/* Accepts NULL. */
SEER_API void seer_trace_close(seer_trace *trace);

SEER_END_DECLS

#endif
