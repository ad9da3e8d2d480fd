/* The application and hierarchy workloads. */
#include "support/contrast.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum { ROWS = CONTRAST_ROWS };

static bool crawls_sites(const seer_batch *batch) {
  static uint64_t links_from_home[1000][2]; /* a bit for each page */
  memset(links_from_home, 0, sizeof links_from_home);
  for (size_t i = 0; i < ROWS; i++) {
    const uint64_t home = batch->id[i - i % 11];
    const uint64_t page = batch->id[i] - home;
    if (home % 100 != 0 || home >= 100000 || page >= 100)
      return false;
    if (i % 11 == 1)
      links_from_home[home / 100][page / 64] |= UINT64_C(1) << page % 64;
  }
  int links = 0;
  for (size_t site = 0; site < 1000; site++) {
    const int used = __builtin_popcountll(links_from_home[site][0]) +
                     __builtin_popcountll(links_from_home[site][1]);
    if (used > 4)
      return false;
    links += used;
  }
  return links > 3000;
}

static bool is_child(uint64_t node, uint64_t parent, uint64_t fanout) {
  return node > 0 && (node - 1) / fanout == parent;
}

static bool queries_a_btree(const seer_batch *batch) {
  const uint64_t *id = batch->id;
  double queries = 0;
  double points = 0;
  for (size_t i = 0; i + 30 < ROWS;) {
    queries++;
    if (id[i] != 0 || !is_child(id[i + 1], 0, 100) || !is_child(id[i + 2], id[i + 1], 100) ||
        !is_child(id[i + 3], id[i + 2], 100))
      return false;
    const size_t leaf = i + 3;
    for (i += 4; i <= leaf + 16 && id[i] == id[i - 1] + 1;)
      i++;
    points += i == leaf + 1;
  }
  return is_share(points, queries, 0.8, 0.012);
}

/* Keeps the key of the live block at each place. Only that may be read or deleted. */
static bool compacts_levels(const seer_batch *batch) {
  enum { BLOCKS = 64 + 640 + 6400 + 64000 };
  static uint64_t live[BLOCKS];
  if (batch->columns != SEER_COLUMN_OP)
    return false;
  for (size_t i = 0; i < BLOCKS; i++)
    live[i] = i;
  for (size_t i = 0; i < ROWS; i++) {
    const uint64_t place = batch->id[i] % BLOCKS;
    const bool is_write = batch->op[i] == SEER_OP_WRITE;
    if (batch->id[i] != live[place] + (is_write ? BLOCKS : 0))
      return false;
    /* The 40 blocks that are rewritten have just been read, in the same order. */
    if (is_write && (place < 64 || i < 40 || batch->id[i - 40] != live[place]))
      return false;
    live[place] += batch->op[i] == SEER_OP_DELETE ? BLOCKS : 0;
  }
  /* 100 operations are 99 look-ups, and 44 reads, 40 writes and 44 deletes. */
  return is_share(requests_with_op(batch, SEER_OP_WRITE), ROWS, 40 / 227.0, 0.015) &&
         is_share(requests_with_op(batch, SEER_OP_DELETE), ROWS, 44 / 227.0, 0.015);
}

static bool overlaps_sessions(const seer_batch *batch) {
  if (requests_in(batch, 0, 500000) != ROWS ||
      !is_share(requests_in(batch, 0, 50), ROWS, top_share(10000, 1), 0.02))
    return false;
  double neighbours = 0;
  double returns = 0;
  for (size_t i = 200; i < ROWS; i++) {
    neighbours += batch->id[i] / 50 == batch->id[i - 1] / 50;
    size_t back = 1;
    while (back < 200 && batch->id[i - back] != batch->id[i])
      back++;
    returns += back < 200;
  }
  /* The same visit, 0.95 / 16, or another of the same session: the sum of p^2, 0.017. */
  return is_share(neighbours, ROWS, 0.076, 0.01) && returns > 0.45 * ROWS;
}

/* The share of searches whose third node is the second's first neighbour, or -1 if these are not
 * searches of one graph of 1000 nodes. */
static double share_going_deeper(const seer_batch *batch) {
  const uint64_t *search_from[1000] = {0};
  const uint64_t *end = batch->id + ROWS - ROWS % 256;
  for (const uint64_t *search = batch->id; search < end; search += 256) {
    bool seen[1000] = {0};
    for (size_t i = 0; i < 256; i++) {
      if (search[i] >= 1000 || seen[search[i]])
        return -1;
      seen[search[i]] = true;
    }
    if (search_from[*search] && memcmp(search_from[*search], search, 256 * sizeof *search) != 0)
      return -1;
    search_from[*search] = search;
  }
  double known = 0;
  double deeper = 0;
  for (const uint64_t *search = batch->id; search < end; search += 256) {
    known += search_from[search[1]] != NULL;
    deeper += search_from[search[1]] && search_from[search[1]][1] == search[2];
  }
  return known > 50 ? deeper / known : -1;
}

static bool searches_in_breadth(const seer_batch *batch) {
  const double share = share_going_deeper(batch);
  return share >= 0 && share < 0.15;
}

static bool searches_in_depth(const seer_batch *batch) {
  return share_going_deeper(batch) > 0.95;
}

static bool has_levels(const seer_batch *batch, const double *shares, size_t levels) {
  for (size_t i = 1; i < ROWS; i++)
    if (batch->id[i] != 0 && !is_child(batch->id[i], batch->id[i - 1], 10))
      return false;
  uint64_t first = 0;
  for (size_t i = 0; i < levels; i++, first = first * 10 + 1)
    if (!is_share(requests_in(batch, first, 9 * first + 1), ROWS, shares[i], 0.005))
      return false;
  return requests_in(batch, 0, first) == ROWS;
}

static bool has_parents_first(const seer_batch *batch) {
  return has_levels(batch, (double[]){0.4, 0.3, 0.2, 0.1}, 4);
}

static bool has_stretched_levels(const seer_batch *batch) {
  return has_levels(batch, (double[]){3 / 6.0, 2 / 6.0, 1 / 6.0}, 3);
}

static bool has_given_levels(const seer_batch *batch) {
  return has_levels(batch, (double[]){0.45, 0.45, 0.1}, 3);
}

static bool stays_in_namespaces(const seer_batch *batch) {
  double stays = 0;
  double top_keys = 0;
  for (size_t i = 1; i < ROWS; i++) {
    stays += batch->id[i] / 10000 == batch->id[i - 1] / 10000;
    top_keys += batch->id[i] % 10000 == 0;
  }
  /* A fresh choice is the same namespace with the sum of p^2: 1.635 / 5.187^2. */
  return is_share(stays, ROWS, 0.8 + 0.2 * 0.0608, 0.005) &&
         is_share(requests_in(batch, 0, 10000), ROWS, top_share(100, 1), 0.015) &&
         is_share(top_keys, ROWS, top_share(10000, 1), 0.004);
}

static bool shares_prefixes(const seer_batch *batch) {
  if (requests_in(batch, 0, 10000) != ROWS)
    return false;
  double steps[4] = {0};
  for (size_t i = 1; i < ROWS; i++) {
    const uint64_t a = batch->id[i - 1];
    const uint64_t b = batch->id[i];
    steps[(a / 10 != b / 10) + (a / 100 != b / 100) + (a / 1000 != b / 1000)]++;
  }
  for (int i = 0; i < 4; i++)
    if (!is_share(steps[i], ROWS, pow(0.7, i) / (1 + 0.7 + 0.49 + 0.343), 0.006))
      return false;
  return is_share(requests_in(batch, 9000, 1000), ROWS, 0.1, 0.015);
}

/* Traversals as a textbook has them, of the default tree. Its last inner node lacks a child. */

enum { NODES = 10000, INNER_NODES = 2500, LEVEL_ORDER = -1 };

/* A node comes after `position` of its children. */
static uint64_t *recurse(uint64_t node, int position, uint64_t *out) {
  for (int i = 0; i <= 4 && node < NODES; i++) {
    if (i == position)
      *out++ = node;
    if (i < 4)
      out = recurse(4 * node + 1 + (uint64_t)i, position, out);
  }
  return out;
}

static size_t list_subtree(uint64_t top, int position, uint64_t *out) {
  if (position != LEVEL_ORDER)
    return (size_t)(recurse(top, position, out) - out);
  size_t count = 0;
  out[count++] = top;
  for (size_t head = 0; head < count; head++)
    for (uint64_t child = 4 * out[head] + 1; child <= 4 * out[head] + 4 && child < NODES; child++)
      out[count++] = child;
  return count;
}

/* The length of the largest traversal that `keys` begin with, or 0. */
static size_t traversal_at(const uint64_t *keys, int position) {
  static uint64_t expected[NODES];
  size_t longest = 0;
  for (uint64_t top = keys[0]; top < NODES; top = (top - 1) / 4) {
    const size_t count = top < INNER_NODES ? list_subtree(top, position, expected) : 0;
    if (memcmp(keys, expected, count * sizeof *keys) != 0)
      break;
    longest = count;
  }
  return longest;
}

static bool traverses(const seer_batch *batch, int position, double subtree_share) {
  double operations = 0;
  double subtrees = 0;
  for (size_t i = 0; i + NODES < ROWS;) {
    operations++;
    const size_t length = traversal_at(batch->id + i, position);
    subtrees += length > 0;
    i += length;
    if (length > 0)
      continue;
    if (batch->id[i++] != 0 || subtree_share == 1)
      return false;
    while (batch->id[i] < NODES && is_child(batch->id[i], batch->id[i - 1], 4) &&
           traversal_at(batch->id + i, position) == 0)
      i++;
  }
  return is_share(subtrees, operations, subtree_share, 0.02);
}

static bool mixes_level_order_and_paths(const seer_batch *batch) {
  return traverses(batch, LEVEL_ORDER, 0.3);
}

static bool is_preorder(const seer_batch *batch) {
  return traverses(batch, 0, 1);
}

static bool is_inorder(const seer_batch *batch) {
  return traverses(batch, 1, 1);
}

static bool is_postorder(const seer_batch *batch) {
  return traverses(batch, 4, 1);
}

static void each_has_its_property_and_no_other_does(void **state) {
  (void)state;
  static const contrast table[] = {
      {"web-crawler", crawls_sites},
      {"database-index", queries_a_btree},
      {"lsm-compaction", compacts_levels},
      {"session-based", overlaps_sessions},
      {"graph-traversal(node-count=1000)", searches_in_breadth},
      {"graph-traversal(node-count=1000,traversal=dfs)", searches_in_depth},
      {"hierarchical", has_parents_first},
      {"hierarchical(levels=3)", has_stretched_levels},
      {"hierarchical(levels=3,level-access-prob=[9,9,2])", has_given_levels},
      {"namespace", stays_in_namespaces},
      {"prefix-locality", shares_prefixes},
      {"tree-traversal", mixes_level_order_and_paths},
      {"tree-traversal(traversal=preorder,subtree-prob=1)", is_preorder},
      {"tree-traversal(traversal=inorder,subtree-prob=1)", is_inorder},
      {"tree-traversal(traversal=postorder,subtree-prob=1)", is_postorder},
  };
  contrast_assert(table, SEER_COUNT_OF(table));
}

static void the_smallest_structures_keep_to_their_keys(void **state) {
  (void)state;
  static const struct {
    const char *spec;
    uint64_t keys;
  } cases[] = {
      {"web-crawler(domain-count=1,pages-per-domain=1,crawl-depth=0)", 1},
      {"database-index(levels=1)", 1},
      {"database-index(levels=2,fanout=2,point-query-prob=0)", 3},
      {"lsm-compaction(levels=2,size-ratio=2,compaction-prob=0)", 192},
      {"session-based(session-count=1,keys-per-session=1)", 1},
      {"graph-traversal(node-count=1)", 1},
      {"graph-traversal(node-count=256,avg-degree=1,traversal=dfs)", 256},
      {"hierarchical(levels=1)", 1},
      {"hierarchical(level-access-prob=[1,1,0,0])", 11},
      {"prefix-locality(prefix-levels=1,prefix-branching=2)", 4},
      {"tree-traversal(tree-size=1)", 1},
      {"tree-traversal(tree-size=2,traversal=inorder)", 2},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_batch batch = workload_collect(cases[i].spec, 5000, 100, 1);
    if (requests_in(&batch, 0, cases[i].keys) != 5000 ||
        requests_in(&batch, cases[i].keys - 1, 1) == 0)
      fail_msg("%s", cases[i].spec);
    seer_batch_free(&batch);
  }
}

static void refuses_what_cannot_be_built(void **state) {
  (void)state;
  static const char *const too_large[] = {
      "web-crawler(domain-count=4294967296,pages-per-domain=4294967296)",
      "session-based(session-count=4294967296,keys-per-session=4294967296)",
      "namespace(namespace-count=4294967296,keys-per-namespace=4294967296)",
      "database-index(fanout=65536,levels=41)",
      "lsm-compaction(size-ratio=2,levels=35)",
      "hierarchical(levels=14)",
      "prefix-locality(prefix-branching=2,prefix-levels=40)"};
  for (size_t i = 0; i < SEER_COUNT_OF(too_large); i++)
    workload_assert_refused(too_large[i], 100, "more than 2^40 keys");
  workload_assert_refused("hierarchical(level-access-prob=[2,1])", 100, "each of 4 levels, not 2");
  workload_assert_refused("hierarchical(levels=3,level-access-prob=[0.4,0.3,0.2,0.1])", 100,
                          "each of 3 levels, not 4");
  workload_assert_refused("hierarchical(level-access-prob=[2,1,2,1])", 100, "cannot rise");
  workload_assert_refused("hierarchical(level-access-prob=[0,0,0,0])", 100, "start above 0");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_has_its_property_and_no_other_does),
      cmocka_unit_test(the_smallest_structures_keep_to_their_keys),
      cmocka_unit_test(refuses_what_cannot_be_built),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
