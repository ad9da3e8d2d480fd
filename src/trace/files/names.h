/* What the names of files say about their order. */
#ifndef SEER_TRACE_FILES_NAMES_H
#define SEER_TRACE_FILES_NAMES_H

#include "trace/files/list.h"

/* As strcmp, but runs of digits compare as numbers, so that part-2 comes before part-10. */
int seer_natural_compare(const char *first, const char *second);

/* Paths from the list, or NULL. */
typedef struct seer_name_findings {
  const char *older, *newer;   /* two files that are named as the rotations of one log */
  const char *original, *copy; /* two whose names differ only by a compression's extension */
} seer_name_findings;

/* Puts the files of each rotated log oldest first, in the places that they held between them. */
seer_status seer_order_rotated(seer_file_list *list, seer_name_findings *findings,
                               seer_error *error);

#endif
