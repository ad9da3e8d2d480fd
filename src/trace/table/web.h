/* The rules of a log of HTTP requests, which are the same in every format: which rows are reads,
 * what their key is, and when their size is the object's. */
#ifndef SEER_TRACE_TABLE_WEB_H
#define SEER_TRACE_TABLE_WEB_H

#include "trace/table/cast.h"
#include "trace/table/http.h"
#include "trace/table/table.h"

typedef struct seer_web_rules {
  bool counts[SEER_HTTP_STATUSES];
  bool has_status;
  bool is_key_a_line, is_method_a_line; /* the field holds whole request lines */
  bool is_size_whole;                   /* as for seer_names_whole_size */
} seer_web_rules;

seer_status seer_web_rules_init(seer_web_rules *rules, const seer_schema *schema,
                                const seer_cast *cast, const seer_open_options *options,
                                seer_error *error);

/* Takes the texts of a row's cells, by role. Returns why the row is no request, or else NULL, with
 * the key's text cut down to the URL and the size's emptied unless it is the object's. */
const char *seer_web_screen(const seer_web_rules *rules, const seer_cast *cast,
                            const seer_op_names *op_names, seer_cell *cells);

/* Writes host, path and query as one key, in at most two bytes more than the three have. The host
 * counts only before a path, and the query only after a URL that has none. */
size_t seer_write_url(seer_text host, seer_text url, seer_text query, char *out);

#endif
