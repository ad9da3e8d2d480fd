/* Estimates how many gets LRU would miss with less memory or more, from a sample of the keys.
 *
 * The sample is that of SHARDS (Waldspurger et al., FAST 2015): the keys whose hash is low, in an
 * LRU list that is smaller in the same proportion. The list is cut into segments, one for each
 * size, so a hit in one is a hit at every larger size. The rate halves whenever there are too many
 * keys.
 *
 * Any thread may call these. Only a request for a sampled key takes a lock. */
#ifndef SEER_SERVER_CURVE_H
#define SEER_SERVER_CURVE_H

#include <stddef.h>
#include <stdint.h>

enum { SEER_CURVE_POINTS = 8, SEER_CURVE_PRESENT = 3 /* the point of the cache's own size */ };

typedef struct seer_live_curve seer_live_curve;

/* Returns NULL when out of memory. Destroying accepts NULL. */
seer_live_curve *seer_live_curve_create(uint64_t capacity);
void seer_live_curve_destroy(seer_live_curve *curve);

/* A point's multiple of the capacity. */
double seer_live_curve_scale(size_t point);

/* Returns 0 for a key that is not sampled, and otherwise what the next two know it by. */
uint64_t seer_live_curve_sample(const seer_live_curve *curve, const char *key, size_t size);

/* The charge is 0 if the get missed, or if the key was deleted. A TTL of 0 is none. */
void seer_live_curve_read(seer_live_curve *curve, uint64_t key, uint64_t charge);
void seer_live_curve_write(seer_live_curve *curve, uint64_t key, uint64_t charge, uint64_t ttl_ms);

void seer_live_curve_forget_all(seer_live_curve *curve);

/* The misses are counted from the last reset, and scaled up to all keys. */
void seer_live_curve_reset(seer_live_curve *curve);
void seer_live_curve_misses(seer_live_curve *curve, double misses[SEER_CURVE_POINTS], double *rate);

#endif
