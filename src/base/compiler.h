/* The few things that we ask of GCC and Clang beyond C11. */
#ifndef SEER_BASE_COMPILER_H
#define SEER_BASE_COMPILER_H

/* Forced inlining is for speed alone. Without optimisation, or with a sanitizer's checks in every
 * copy, it only multiplies the time to compile. */
#if defined(__OPTIMIZE__) && !defined(SEER_SANITIZED)
#define SEER_INLINE static inline __attribute__((always_inline))
#define SEER_FLATTEN __attribute__((flatten))
#else
#define SEER_INLINE static inline
#define SEER_FLATTEN
#endif

#define SEER_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define SEER_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define SEER_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#define SEER_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define SEER_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SEER_MAX(a, b) ((a) > (b) ? (a) : (b))

__extension__ typedef unsigned __int128 seer_uint128;

/* GCC finds that a function which only prefetches has no effect, and drops the calls to it that it
 * has not inlined yet, such as those through a policy's table. The empty asm is an effect. */
static inline void seer_prefetch(const void *address) {
  __builtin_prefetch(address);
  __asm__ volatile("");
}

/* For lines that are about to be written, and that another core may have written last. */
static inline void seer_prefetch_to_write(const void *start, const void *end) {
  for (const char *line = start; line < (const char *)end; line += 64) {
#ifdef __x86_64__
    __asm__ volatile("prefetchw %0" : : "m"(*line)); /* older processors ignore it */
#else
    __builtin_prefetch(line, 1);
#endif
  }
}

#endif
