/* The resident blocks of a prefix cache, each under the block before it. */
#ifndef SEER_PREFIX_TREE_H
#define SEER_PREFIX_TREE_H

#include "prefix/prefix.h"

typedef struct seer_node {
  seer_slot parent;     /* SEER_NO_SLOT for a prompt's first block; that slot is the root */
  seer_slot last_child; /* a hint, as most blocks have one child; it may be stale */
  uint32_t children;
  uint32_t mark; /* the policy's own, which starts as 0 */
} seer_node;

/* The first member of a cache's state, which starts as all zeros but for `capacity`. */
typedef struct seer_tree {
  seer_prefix_cache cache;
  uint64_t capacity;
  seer_index index;
  seer_node *nodes; /* by slot */
  seer_slot *path;  /* the present prompt's blocks */
  uint32_t length, path_room;
} seer_tree;

/* Finds the prompt's leading run, adds its other blocks whatever the capacity, and returns the
 * hits. The path is then the whole prompt, unless memory is short. */
uint32_t seer_tree_enter(seer_tree *tree, const seer_prompt *prompt);

/* Evicts a leaf. Returns its parent if that is now a leaf, and else SEER_NO_SLOT. */
static inline seer_slot seer_tree_drop(seer_tree *tree, seer_slot leaf) {
  const seer_slot parent = tree->nodes[leaf].parent;
  seer_index_remove(&tree->index, leaf);
  tree->nodes[leaf].parent = leaf; /* so that no stale hint leads to it */
  tree->cache.evictions++;
  return --tree->nodes[parent].children == 0 ? parent : SEER_NO_SLOT;
}

static inline bool seer_tree_overflows(const seer_tree *tree) {
  return tree->index.count > tree->capacity;
}

void seer_tree_free(seer_tree *tree);

#endif
