/* Telling the user of an assumption. */
#ifndef SEER_TRACE_CAUTION_H
#define SEER_TRACE_CAUTION_H

#include "trace/reading.h"

#include <string.h>

/* Adds to the reading's caution, unless an earlier row or an earlier pass has said the same. */
static inline void seer_caution(seer_reading *reading, const char *text) {
  if (reading && !strstr(reading->caution.message, text))
    seer_error_append(&reading->caution, "%s%s", reading->caution.message[0] ? "; " : "", text);
}

#endif
