/* Packing numbered things, so that the arrays that hold them can shrink. */
#ifndef SEER_BASE_PACK_H
#define SEER_BASE_PACK_H

#include <stdint.h>

enum { SEER_MOST_HOLES = 256 };

typedef void seer_mover(void *context, uint32_t from, uint32_t to);

/* Of the numbers up to `highest`, those in `holes` are free. Moves the things with the highest
 * numbers into the holes, until those up to `highest - count` are all in use. The moves depend on
 * the order of the holes, of which there may be SEER_MOST_HOLES. */
void seer_pack(const uint32_t *holes, uint32_t count, uint32_t highest, seer_mover *move,
               void *context);

#endif
