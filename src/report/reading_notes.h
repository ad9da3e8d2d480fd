/* How a trace was read, in words. Each function writes whole lines that start with `opening`, and
 * none if there is nothing to say. */
#ifndef SEER_REPORT_READING_NOTES_H
#define SEER_REPORT_READING_NOTES_H

#include "trace/source.h"

#include <stdio.h>

#define SEER_NOTE "cacheseer: note: "

/* These two are known once the trace is open. */
void seer_note_format(FILE *out, const char *opening, const seer_source *source);
void seer_note_ignored_columns(FILE *out, const char *opening, const seer_source *source);

/* The rest, which is whole once the trace has been read: its files and fields, the rows that were
 * not replayed, and what was assumed. */
void seer_note_reading(FILE *out, const char *opening, const seer_source *source);

/* Why the keys make a result meaningless. */
void seer_note_keys(FILE *out, const char *opening, const seer_source *source);

#endif
