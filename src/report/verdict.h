/* What a comparison says, in sentences with no line break and with labels as they are. */
#ifndef SEER_REPORT_VERDICT_H
#define SEER_REPORT_VERDICT_H

#include "sim/standing.h"

#include <stdio.h>
#include <string.h>

/* A baseline as a sentence calls it. */
static inline const char *seer_baseline_name(const char *label) {
  return strcmp(label, "lru") == 0 ? "LRU" : label;
}

/* The comparison must have a baseline. */
void seer_write_conclusion(FILE *out, const seer_comparison *comparison);

/* One sentence on the baseline's strongest rival at a capacity. There must be `savings`. */
void seer_write_challenge(FILE *out, const seer_comparison *comparison, size_t capacity);

#endif
