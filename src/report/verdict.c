#include "report/verdict.h"

#include "report/figures.h"

#include <math.h>
#include <string.h>

typedef struct range {
  double low, high;
} range;

/* How a policy did over all capacities. */
typedef struct record {
  size_t wins, ties;
  double total_miss_ratio;
} record;

static double loss_at(const seer_comparison *comparison, seer_measure measure, size_t capacity,
                      size_t policy) {
  const seer_counts *counts = &seer_comparison_at(comparison, capacity, policy)->counts;
  return measure == SEER_BY_COST ? counts->miss_cost : (double)counts->misses;
}

static bool is_oracle(const seer_comparison *comparison, size_t policy) {
  return comparison->results[policy].is_oracle;
}

bool seer_is_comparable(const seer_comparison *comparison, size_t policy) {
  return comparison->tally.has_sizes || !comparison->results[policy].engine;
}

static bool is_ranked(const seer_comparison *comparison, size_t policy) {
  return !is_oracle(comparison, policy) && seer_is_comparable(comparison, policy);
}

seer_standing seer_standing_of(const seer_comparison *comparison, seer_measure measure,
                               size_t capacity, size_t policy) {
  if (comparison->key_warning || !is_ranked(comparison, policy))
    return SEER_UNRANKED;
  const double ours = loss_at(comparison, measure, capacity, policy);
  seer_standing standing = SEER_UNRANKED;
  for (size_t rival = 0; rival < comparison->policy_count; rival++) {
    if (rival == policy || !is_ranked(comparison, rival))
      continue;
    const double theirs = loss_at(comparison, measure, capacity, rival);
    if (theirs < ours)
      return SEER_BEATEN;
    standing = theirs == ours || standing == SEER_TIED_BEST ? SEER_TIED_BEST : SEER_BEST;
  }
  return standing;
}

size_t seer_comparison_find(const seer_comparison *comparison, const char *name) {
  size_t i = 0;
  while (i < comparison->policy_count && strcmp(comparison->results[i].policy, name) != 0)
    i++;
  return i;
}

double seer_change_from_lru(const seer_comparison *comparison, seer_measure measure,
                            size_t capacity, size_t policy) {
  const size_t lru = seer_comparison_find(comparison, "lru");
  if (lru == comparison->policy_count)
    return 0;
  const double baseline = loss_at(comparison, measure, capacity, lru);
  const double extra = loss_at(comparison, measure, capacity, policy) - baseline;
  if (baseline == 0)
    return extra > 0 ? INFINITY : 0;
  return 100 * extra / baseline;
}

static range widen(range r, double value) {
  return (range){fmin(r.low, value), fmax(r.high, value)};
}

static range changes_of(const seer_comparison *comparison, size_t policy) {
  range changes = {INFINITY, -INFINITY};
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++)
    changes = widen(changes, seer_change_from_lru(comparison, SEER_BY_MISSES, capacity, policy));
  return changes;
}

/* The change of the best oracle, or 0 if none does better than LRU. */
static double oracle_change(const seer_comparison *comparison, size_t capacity) {
  double best = 0;
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    if (is_oracle(comparison, policy))
      best = fmin(best, seer_change_from_lru(comparison, SEER_BY_MISSES, capacity, policy));
  return best;
}

static void write_range(FILE *out, double from, double to) {
  const seer_figure first = seer_format_percent(from);
  const seer_figure second = seer_format_percent(to);
  fputs(first.text, out);
  if (strcmp(first.text, second.text) != 0)
    fprintf(out, " to %s", second.text);
}

static void write_changes(FILE *out, range changes) {
  if (changes.low == 0 && changes.high == 0) {
    fputs("as many misses as LRU", out);
    return;
  }
  if (changes.high <= 0) {
    write_range(out, changes.high, changes.low);
    fputs(" fewer misses than LRU", out);
  } else if (changes.low >= 0) {
    write_range(out, changes.low, changes.high);
    fputs(" more misses than LRU", out);
  } else {
    fprintf(out, "%s fewer misses than LRU at best, and %s more at worst",
            seer_format_percent(changes.low).text, seer_format_percent(changes.high).text);
  }
}

/* Silent unless the policy lies between LRU and the oracle at every capacity. */
static void write_gap_closed(FILE *out, const seer_comparison *comparison, size_t policy) {
  range closed = {INFINITY, -INFINITY};
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
    const double gap = oracle_change(comparison, capacity);
    const double change = seer_change_from_lru(comparison, SEER_BY_MISSES, capacity, policy);
    if (gap == 0 || change > 0 || change < gap)
      return;
    closed = widen(closed, 100 * (change / gap));
  }
  if (closed.high <= 0)
    return;
  fputs(", closing ", out);
  write_range(out, closed.low, closed.high);
  fputs(" of the gap to the oracle", out);
}

static void write_gain(FILE *out, const seer_comparison *comparison, size_t policy) {
  write_changes(out, changes_of(comparison, policy));
  write_gap_closed(out, comparison, policy);
}

static record record_of(const seer_comparison *comparison, size_t policy) {
  record r = {0};
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
    const seer_standing standing = seer_standing_of(comparison, SEER_BY_MISSES, capacity, policy);
    r.wins += standing == SEER_BEST;
    r.ties += standing == SEER_TIED_BEST;
    r.total_miss_ratio +=
        seer_miss_ratio(&seer_comparison_at(comparison, capacity, policy)->counts);
  }
  return r;
}

static bool is_better(record a, record b) {
  if (a.wins + a.ties != b.wins + b.ties)
    return a.wins + a.ties > b.wins + b.ties;
  return a.total_miss_ratio < b.total_miss_ratio;
}

/* The online policy that comes first most often, among all or among the learned ones.
 * policy_count if there is none. */
static size_t find_leader(const seer_comparison *comparison, bool only_learned) {
  size_t leader = comparison->policy_count;
  for (size_t policy = 0; policy < comparison->policy_count; policy++) {
    if (!is_ranked(comparison, policy) || (only_learned && !comparison->results[policy].is_learned))
      continue;
    if (leader == comparison->policy_count ||
        is_better(record_of(comparison, policy), record_of(comparison, leader)))
      leader = policy;
  }
  return leader;
}

static bool is_all_tied(const seer_comparison *comparison) {
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    if (is_ranked(comparison, policy) &&
        record_of(comparison, policy).ties < comparison->capacity_count)
      return false;
  return true;
}

static void write_sizes(FILE *out, size_t some, size_t all) {
  if (some < all)
    fprintf(out, "at %zu of the %zu sizes", some, all);
  else if (all > 2)
    fprintf(out, "at all %zu sizes", all);
  else
    fputs(all == 2 ? "at both sizes" : "at this size", out);
}

static void write_lru_alone(FILE *out, const seer_comparison *comparison, size_t lru) {
  range hits = {INFINITY, -INFINITY};
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
    const seer_counts *counts = &seer_comparison_at(comparison, capacity, lru)->counts;
    hits = widen(hits, 100 * (1 - seer_miss_ratio(counts)));
  }
  fputs("LRU hits on ", out);
  write_range(out, hits.low, hits.high);
  fputs(" of the reads", out);
}

static void write_headroom(FILE *out, const seer_comparison *comparison) {
  bool has_oracle = false;
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    has_oracle = has_oracle || is_oracle(comparison, policy);
  if (!has_oracle)
    return;
  range changes = {INFINITY, -INFINITY};
  for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++)
    changes = widen(changes, oracle_change(comparison, capacity));
  fputs(changes.low < 0 ? "; the oracle has " : "; the oracle does no better", out);
  if (changes.low < 0)
    write_changes(out, changes);
}

static void write_leader(FILE *out, const seer_comparison *comparison, size_t leader, size_t lru) {
  const record r = record_of(comparison, leader);
  const size_t learner = find_leader(comparison, true);
  const char *verb = r.ties == 0 ? "wins" : r.wins == 0 ? "ties for best" : "wins or ties";
  fprintf(out, "%s%s %s ", leader == learner ? "Learning with " : "",
          comparison->results[leader].label, verb);
  write_sizes(out, r.wins + r.ties, comparison->capacity_count);
  if (leader != lru) {
    fputs(r.wins + r.ties == comparison->capacity_count ? ", with " : ". Across the sizes it has ",
          out);
    write_gain(out, comparison, leader);
  }
  if (learner != leader && learner < comparison->policy_count) {
    fprintf(out, "; learning with %s has ", comparison->results[learner].label);
    write_gain(out, comparison, learner);
  } else if (leader == lru) {
    write_headroom(out, comparison);
  }
}

static seer_uint128 bytes_missed(const seer_comparison *comparison, size_t capacity,
                                 size_t policy) {
  return seer_comparison_at(comparison, capacity, policy)->counts.miss_bytes;
}

static bool is_best_by_bytes(const seer_comparison *comparison, size_t capacity, size_t policy) {
  for (size_t rival = 0; rival < comparison->policy_count; rival++)
    if (!is_oracle(comparison, rival) &&
        bytes_missed(comparison, capacity, rival) < bytes_missed(comparison, capacity, policy))
      return false;
  return !is_oracle(comparison, policy);
}

/* Whether the policies with the fewest misses are all best by bytes too. */
static bool do_measures_agree(const seer_comparison *comparison, size_t capacity) {
  for (size_t policy = 0; policy < comparison->policy_count; policy++)
    if (seer_standing_of(comparison, SEER_BY_MISSES, capacity, policy) >= SEER_TIED_BEST &&
        !is_best_by_bytes(comparison, capacity, policy))
      return false;
  return true;
}

/* Names each policy that is best by bytes at a size where a winner by misses is not. */
static void write_best_by_bytes(FILE *out, const seer_comparison *comparison) {
  bool has_begun = false;
  for (size_t policy = 0; policy < comparison->policy_count; policy++) {
    size_t wins = 0;
    bool is_news = false;
    for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
      const bool is_best = is_best_by_bytes(comparison, capacity, policy);
      wins += is_best;
      is_news = is_news || (is_best && !do_measures_agree(comparison, capacity));
    }
    if (!is_news)
      continue;
    fprintf(out, "%s%s %s", has_begun ? ", and " : ". By byte hit ratio, ",
            comparison->results[policy].label, has_begun ? "" : "is best ");
    write_sizes(out, wins, comparison->capacity_count);
    has_begun = true;
  }
}

/* Names each policy that alone has the lowest cost at some size. */
static void write_best_by_cost(FILE *out, const seer_comparison *comparison) {
  bool has_begun = false;
  for (size_t policy = 0; policy < comparison->policy_count; policy++) {
    size_t wins = 0;
    range changes = {INFINITY, -INFINITY};
    for (size_t capacity = 0; capacity < comparison->capacity_count; capacity++) {
      if (seer_standing_of(comparison, SEER_BY_COST, capacity, policy) != SEER_BEST)
        continue;
      wins++;
      changes = widen(changes, seer_change_from_lru(comparison, SEER_BY_COST, capacity, policy));
    }
    if (wins == 0)
      continue;
    fprintf(out, "%s%s %s", has_begun ? ", and " : ". By miss cost, ",
            comparison->results[policy].label, has_begun ? "" : "is best ");
    write_sizes(out, wins, comparison->capacity_count);
    if (changes.low < 0) {
      fputs(" (", out);
      write_range(out, changes.high, changes.low);
      fputs(" below LRU)", out);
    }
    has_begun = true;
  }
}

void seer_write_conclusion(FILE *out, const seer_comparison *comparison) {
  if (comparison->key_warning) {
    fputs(comparison->key_warning, out);
    return;
  }
  const size_t lru = seer_comparison_find(comparison, "lru");
  if (seer_standing_of(comparison, SEER_BY_MISSES, 0, lru) == SEER_UNRANKED) {
    write_lru_alone(out, comparison, lru);
    write_headroom(out, comparison);
  } else if (is_all_tied(comparison)) {
    fputs("The online policies all tie ", out);
    write_sizes(out, comparison->capacity_count, comparison->capacity_count);
    write_headroom(out, comparison);
  } else {
    write_leader(out, comparison, find_leader(comparison, false), lru);
  }
  if (comparison->tally.has_sizes)
    write_best_by_bytes(out, comparison);
  if (seer_comparison_has_costs(comparison))
    write_best_by_cost(out, comparison);
  fputc('.', out);
}
