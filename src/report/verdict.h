/* What a comparison says: who wins, and by how much. Policies are named by their position in the
 * comparison. */
#ifndef SEER_REPORT_VERDICT_H
#define SEER_REPORT_VERDICT_H

#include "sim/compare.h"

#include <stdio.h>

typedef enum seer_standing {
  SEER_UNRANKED, /* an oracle, an engine that is not comparable, or the only online policy;
                  * and every policy, if there is a warning about the keys */
  SEER_BEATEN,
  SEER_TIED_BEST,
  SEER_BEST
} seer_standing;

/* What a policy is judged by. Less is better. */
typedef enum seer_measure { SEER_BY_MISSES, SEER_BY_COST } seer_measure;

/* False for an engine on a trace without sizes: its capacity is in bytes, a policy's in objects. */
bool seer_is_comparable(const seer_comparison *comparison, size_t policy);

seer_standing seer_standing_of(const seer_comparison *comparison, seer_measure measure,
                               size_t capacity, size_t policy);

/* The first that runs the named policy, or policy_count if none does. */
size_t seer_comparison_find(const seer_comparison *comparison, const char *name);

/* The measure against LRU's, in percent: negative is less. 0 if there is no LRU, and infinite if
 * only LRU has none. */
double seer_change_from_lru(const seer_comparison *comparison, seer_measure measure,
                            size_t capacity, size_t policy);

/* A few sentences, with no line break and with labels as they are. The comparison must hold lru,
 * or a warning about the keys, which is then all that is said. */
void seer_write_conclusion(FILE *out, const seer_comparison *comparison);

#endif
