/* Replaying a trace under several policies and capacities, as `cacheseer compare --json` does. */
#ifndef CACHESEER_REPLAY_H
#define CACHESEER_REPLAY_H

#include <cacheseer/policy.h>
#include <cacheseer/trace.h>

SEER_BEGIN_DECLS

typedef struct seer_compare_options {
  size_t struct_size;
  /* As --policy: "lru,seer,belady". By default those of `compare`, or none beside custom ones. */
  const char *policies;
  const char *capacities; /* as --capacity: "64M,10%" */
  const char *warmup;     /* as --warmup: "5000", "10%" or "2h" */
  uint64_t seed;          /* for the policies */
  uint64_t threads;       /* 1 is the caller's alone; default: one for each processor */
  const seer_custom_policy *const *custom_policies; /* they follow `policies` in the results */
  size_t custom_policy_count;
} seer_compare_options;

/* One policy at one capacity. The counts are of reads after the warm-up. */
typedef struct seer_replay_result {
  size_t struct_size;
  const char *policy; /* with its arguments; valid until seer_results_free */
  uint64_t capacity;  /* bytes, or objects if the trace has no sizes */
  uint64_t hits, misses;
  double miss_ratio, byte_miss_ratio;
  double miss_cost; /* the sum over the misses; each costs 1 if the trace has no costs */
  double seconds;   /* spent in this cache */
  /* For a trace of LLM prompts, whose requests and capacity count blocks. Otherwise all are 0. */
  uint64_t capacity_tokens;
  double token_hit_ratio, compute_saved;
  double token_hit_ceiling; /* the token hit ratio of an unlimited cache */
} seer_replay_result;

typedef struct seer_results seer_results;

/* Uses up a trace that has not been read or replayed yet; the caller still closes it. `options` may
 * be NULL, and no argument is kept. On failure *results is NULL. */
SEER_API seer_status seer_trace_replay(seer_trace *trace, const seer_compare_options *options,
                                       seer_results **results, seer_error *error);

/* Results are ordered: every policy at the first capacity, then at the second, and so on. */
SEER_API size_t seer_results_count(const seer_results *results);
SEER_API seer_status seer_results_get(const seer_results *results, size_t index,
                                      seer_replay_result *result, seer_error *error);

/* Accepts NULL. */
SEER_API void seer_results_free(seer_results *results);

SEER_END_DECLS

#endif
