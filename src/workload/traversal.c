/* tree-traversal. In each order the next node follows from the last, so there is no stack. */
#include "workload/system.h"
#include "workload/tree.h"

enum { PREORDER, INORDER, POSTORDER, LEVEL_ORDER };

#define FINISHED UINT64_MAX

typedef struct walk_config {
  uint64_t tree_size, fanout;
  uint32_t traversal;
  double subtree_prob;
} walk_config;

typedef struct walk_state {
  uint64_t top;                   /* of the subtree being traversed */
  uint64_t next;                  /* in that subtree, or FINISHED */
  uint64_t row_first, row_last;   /* the subtree's part of the current level, were it full */
  uint64_t path[SEER_MAX_LEVELS]; /* what is left of a look-up, deepest first */
  size_t path_length;
} walk_state;

static const char *const orders[] = {"preorder", "inorder", "postorder", "level-order", NULL};

static const seer_param walk_params[] = {
    SEER_INTEGER(walk_config, tree_size, "tree-size", "10000", 1, SEER_MAX_UNIVERSE,
                 "Nodes, numbered level by level from the root"),
    SEER_INTEGER(walk_config, fanout, "fanout", "4", 2, SEER_MAX_FANOUT,
                 "Children of each inner node"),
    SEER_CHOICE(walk_config, traversal, "traversal", "level-order", orders,
                "Order within a subtree; inorder puts a node after its first child's subtree"),
    SEER_PROBABILITY(walk_config, subtree_prob, "subtree-prob", "0.3",
                     "Share of operations that traverse all below a random inner node; the others "
                     "descend from the root to a random node"),
};

static seer_status start_walk(seer_generator *generator, seer_error *error) {
  (void)error;
  walk_state *state = generator->state;
  state->next = FINISHED;
  return SEER_OK;
}

static uint64_t leftmost_below(const walk_config *tree, uint64_t node) {
  while (seer_tree_child(node, tree->fanout, 0) < tree->tree_size)
    node = seer_tree_child(node, tree->fanout, 0);
  return node;
}

static bool has_next_sibling(const walk_config *tree, uint64_t node) {
  return node % tree->fanout != 0 && node + 1 < tree->tree_size;
}

static uint64_t after_in_preorder(const walk_config *tree, uint64_t top, uint64_t node) {
  const uint64_t child = seer_tree_child(node, tree->fanout, 0);
  if (child < tree->tree_size)
    return child;
  for (; node != top; node = seer_tree_parent(node, tree->fanout))
    if (has_next_sibling(tree, node))
      return node + 1;
  return FINISHED;
}

static uint64_t after_in_inorder(const walk_config *tree, uint64_t top, uint64_t node) {
  const uint64_t second_child = seer_tree_child(node, tree->fanout, 1);
  if (second_child < tree->tree_size)
    return leftmost_below(tree, second_child);
  for (; node != top; node = seer_tree_parent(node, tree->fanout)) {
    if (node % tree->fanout == 1)
      return seer_tree_parent(node, tree->fanout);
    if (has_next_sibling(tree, node))
      return leftmost_below(tree, node + 1);
  }
  return FINISHED;
}

static uint64_t after_in_postorder(const walk_config *tree, uint64_t top, uint64_t node) {
  if (node == top)
    return FINISHED;
  return has_next_sibling(tree, node) ? leftmost_below(tree, node + 1)
                                      : seer_tree_parent(node, tree->fanout);
}

static uint64_t after_in_level_order(const walk_config *tree, walk_state *state, uint64_t node) {
  if (node + 1 == tree->tree_size)
    return FINISHED;
  if (node < state->row_last)
    return node + 1;
  state->row_first = seer_tree_child(state->row_first, tree->fanout, 0);
  state->row_last = seer_tree_child(state->row_last, tree->fanout, tree->fanout - 1);
  return state->row_first < tree->tree_size ? state->row_first : FINISHED;
}

static uint64_t node_after(const walk_config *tree, walk_state *state, uint64_t node) {
  switch (tree->traversal) {
  case PREORDER:
    return after_in_preorder(tree, state->top, node);
  case INORDER:
    return after_in_inorder(tree, state->top, node);
  case POSTORDER:
    return after_in_postorder(tree, state->top, node);
  default:
    return after_in_level_order(tree, state, node);
  }
}

static void begin_operation(const walk_config *tree, walk_state *state, seer_random *random) {
  if (seer_random_chance(random, tree->subtree_prob)) {
    const uint64_t inner_nodes = (tree->tree_size + tree->fanout - 2) / tree->fanout;
    state->top = state->row_first = state->row_last = seer_random_below(random, inner_nodes);
    const bool starts_at_leaf = tree->traversal == INORDER || tree->traversal == POSTORDER;
    state->next = starts_at_leaf ? leftmost_below(tree, state->top) : state->top;
    return;
  }
  uint64_t node = seer_random_below(random, tree->tree_size);
  for (; node != 0; node = seer_tree_parent(node, tree->fanout))
    state->path[state->path_length++] = node;
  state->path[state->path_length++] = 0;
}

static uint64_t next_tree_node(seer_generator *generator) {
  walk_state *state = generator->state;
  if (state->path_length == 0 && state->next == FINISHED)
    begin_operation(generator->config, state, &generator->random);
  if (state->path_length > 0)
    return state->path[--state->path_length];
  const uint64_t node = state->next;
  state->next = node_after(generator->config, state, node);
  return node;
}

SEER_FILL_KEYS(fill_walk, next_tree_node)

const seer_workload seer_workload_tree_traversal = {
    .about = {.name = "tree-traversal",
              .summary =
                  "Traversals of whole subtrees in a fixed order, among look-ups of single nodes",
              .category = "hierarchy",
              .example = "tree-traversal(fanout=2,traversal=inorder,subtree-prob=1)",
              SEER_PARAMS(walk_params, walk_config)},
    .state_size = sizeof(walk_state),
    .start = start_walk,
    .fill = fill_walk,
};
