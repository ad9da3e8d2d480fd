/* A trace format's descriptor. Each is a file in formats/ and a line in registry.c. */
#ifndef SEER_TRACE_FORMAT_H
#define SEER_TRACE_FORMAT_H

#include "base/about.h"
#include "trace/reader.h"

/* How much of a file is probed. The window holds that much, or all there is, at `start`. */
enum { SEER_HEAD_SIZE = 64 << 10 };

/* The options that only some formats can honour, as bits. The others refuse them by name. */
enum {
  SEER_TAKES_COLUMNS = 1 << 0,
  SEER_TAKES_BLOCK_SIZE = 1 << 1,
  SEER_TAKES_LOG_FORMAT = 1 << 2,
  SEER_TAKES_WEB_RULES = 1 << 3, /* --status and --ignore-query */
  SEER_TAKES_TOKENS = 1 << 4     /* --block-tokens, and the bytes of a token */
};

typedef enum seer_fit {
  SEER_FIT_NONE,
  SEER_FIT_LOOSE, /* if nothing fits better: a catch-all, or a badly damaged file of this format */
  SEER_FIT_INFERRED, /* a table without names, whose values show their roles */
  SEER_FIT_LOG,      /* lines of name=value pairs, which one column of a table may hold too */
  SEER_FIT_GENERIC,  /* a table or JSON with known names, or records that are mostly sound */
  SEER_FIT_EXACT     /* a published layout */
} seer_fit;

typedef struct seer_format {
  seer_about about;
  const char *extension; /* ".txt" */
  bool is_text;
  uint32_t columns;
  uint32_t takes; /* SEER_TAKES_* bits */
  /* Judges the first bytes of a file, which it may consume: `head` is a copy that ends with them,
   * and for text with a whole line. A near miss may leave its reason in `doubt`. */
  seer_fit (*probe)(seer_input *head, seer_error *doubt);
  /* Optional: reads a header and sets up `state`. `stop` follows it, even if it fails. */
  seer_status (*start)(seer_reader *reader, seer_error *error);
  void (*stop)(seer_reader *reader);
  /* Adds to the batch, which has room and may hold rows. It adds none only at the end. */
  seer_status (*read)(seer_reader *reader, seer_batch *batch, seer_error *error);
  /* Optional: the share read so far, for a format that does not read through `input`. */
  double (*progress)(const seer_reader *reader);
} seer_format;

/* What a file's name and the options say of its content. */
typedef struct seer_name_hints {
  const seer_format *format; /* or NULL */
  bool is_packed;            /* compressed, an archive, or some other binary kind */
  bool has_log_format;
  const char *columns;          /* as in seer_open_options */
  const seer_registry *formats; /* to choose from; NULL for all */
} seer_name_hints;

/* Stacks on *input the decoders that its content needs and, if *format is NULL, chooses one.
 * Failure or not, the caller closes *input. */
seer_status seer_format_detect(seer_input **input, seer_name_hints hints,
                               const seer_format **format, seer_error *error);

#endif
