/* The files of one trace: what a look at the start of each shows, and the order that follows. */
#ifndef SEER_TRACE_FILES_PARTS_H
#define SEER_TRACE_FILES_PARTS_H

#include "trace/files/list.h"
#include "trace/open.h"

typedef struct seer_part {
  const seer_listed_file *file;
  seer_source *stream;   /* kept open if the file cannot be opened again; else NULL */
  uint32_t columns;      /* without next accesses, which do not hold across files */
  uint32_t block_tokens; /* as in seer_source */
  uint64_t start;        /* its first time as a seer_clock_reading, or 0 if it has none */
  bool is_instant;       /* no time in it is later than that */
  bool is_unreadable;
  seer_counted_rows counted; /* those that the trace's reading includes */
} seer_part;

/* Starts as all zeros, but for `options`. */
typedef struct seer_parts {
  seer_open_options options;
  seer_file_list list;
  seer_part *items; /* the files that have requests, by their starts */
  size_t count;
  const char *format; /* of the first that was looked at */
  bool has_unknown_sizes;
  seer_reading reading;
  seer_batch batch; /* for reading any of them */
} seer_parts;

/* Opens the files one at a time. It fails unless they fit together, and some have requests.
 * Failure or not, the caller frees `parts`. */
seer_status seer_parts_find(seer_parts *parts, const char *const *paths, size_t count,
                            const char *origin, seer_error *error);
void seer_parts_free(seer_parts *parts);

/* Gives a part's requests from its start. Failure or not, seer_part_close follows. */
seer_status seer_part_open(const seer_parts *parts, const seer_part *part, seer_source **source,
                           seer_error *error);
void seer_part_close(const seer_part *part, seer_source *source);

#endif
