/* The options that say how to read a trace, each declared once. The commands' flags, the refusal of
 * an option that cannot be honoured, and a sweep's orders and stamps all come from this table, so a
 * new option is one line here and its field. */
#ifndef SEER_TRACE_OPTIONS_H
#define SEER_TRACE_OPTIONS_H

#include "trace/filter.h"
#include "trace/open.h"

struct seer_format;

typedef struct seer_input_options {
  seer_open_options open; /* these need a file */
  seer_filter_options filter;
} seer_input_options;

/* X(letter, name, value, type, field, the SEER_TAKES_* bit that a format needs or 0, help) */
#define SEER_INPUT_OPTIONS(X)                                                                      \
  X('f', "--format", "FORMAT", format, open.format, 0,                                             \
    "The trace's format (default: detected from the content)")                                     \
  X(0, "--columns", "NAME=COLUMN,...", text, open.columns, SEER_TAKES_COLUMNS,                     \
    "Where a table's fields are, by header or by number from 1: key=2,size=bytes")                 \
  X(0, "--log-format", "FORMAT", text, open.log_format, SEER_TAKES_LOG_FORMAT,                     \
    "The layout of a web log's lines, as in nginx's log_format or Apache's LogFormat")             \
  X(0, "--status", "LIST", text, open.statuses, SEER_TAKES_WEB_RULES,                              \
    "The HTTP statuses that count as a read, like 200,3xx or all (default: 200,206,304)")          \
  X(0, "--ignore-query", NULL, flag, open.ignore_query, SEER_TAKES_WEB_RULES,                      \
    "Leave the query out of a URL's key")                                                          \
  X(0, "--block-size", "SIZE", size, open.block_size, SEER_TAKES_BLOCK_SIZE,                       \
    "In a block trace, make one request for every block that an I/O touches")                      \
  X(0, "--block-tokens", "N", positive, open.block_tokens, SEER_TAKES_TOKENS,                      \
    "The tokens in a block of an LLM prompt (default: the trace's own, or 16)")                    \
  X(0, "--bytes-per-token", "SIZE", size, open.bytes_per_token, SEER_TAKES_TOKENS,                 \
    "The KV cache that one token of a prompt takes, for capacities in bytes")                      \
  X(0, "--model-config", "FILE", model_config, open.model_bytes_per_token, SEER_TAKES_TOKENS,      \
    "Work out --bytes-per-token from a model's config.json")                                       \
  X(0, "--independent-blocks", NULL, flag, open.independent_blocks, 0,                             \
    "Treat the blocks of prompts as separate objects, without the prefix rule")                    \
  X(0, "--skip-bad-rows", NULL, flag, open.skip_bad_rows, 0,                                       \
    "Count the rows that cannot be read and go on, instead of stopping")                           \
  X(0, "--limit", "N", positive, filter.limit, 0, "Use only the first N requests")                 \
  X(0, "--sample", "RATE", rate, filter.sample, 0,                                                 \
    "Keep every request of this share of the keys, such as 0.1 or 10%, after --limit")             \
  X(0, "--ignore-size", NULL, flag, filter.ignore_size, 0, "Give every object size 1")             \
  X(0, "--object-size", "SIZE", size, filter.object_size, 0, "Give every object this size")        \
  X(0, "--ignore-op", NULL, flag, filter.ignore_op, 0, "Make every request a read")

/* An option's value, whatever its type. It was given unless both members are zero. */
typedef struct seer_option_value {
  const char *text;
  uint64_t number;
} seer_option_value;

/* Options are numbered from 0, in the table's order. */
size_t seer_option_count(void);
seer_option_value seer_option_get(const seer_input_options *options, size_t option);
void seer_option_set(seer_input_options *options, size_t option, seer_option_value value);

/* Opens the files and folders as one trace, and filters it, within `memory` bytes or 0 for the
 * default. Failure or not, the caller closes *source. */
seer_status seer_options_open(const seer_input_options *options, const char *const *paths,
                              size_t count, uint64_t memory, seer_source **source,
                              seer_error *error);

/* Refuses the options that need a file, since the requests come from `other`: "--workload". */
seer_status seer_options_refuse_without_file(const seer_open_options *options, const char *other,
                                             seer_error *error);

/* Refuses the options that the format of the file `origin` cannot honour. */
seer_status seer_options_refuse_for_format(const seer_open_options *options,
                                           const struct seer_format *format, const char *origin,
                                           seer_error *error);

#endif
