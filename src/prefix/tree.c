#include "prefix/tree.h"

#include "base/array.h"

#include <stdlib.h>

static bool grow(seer_tree *tree) {
  const bool is_first = !tree->nodes;
  const uint32_t limit = seer_index_next_limit(&tree->index);
  if (limit == tree->index.slot_limit || !SEER_RESIZE(tree->nodes, limit))
    return false;
  if (is_first)
    tree->nodes[SEER_NO_SLOT] = (seer_node){0};
  return seer_index_grow(&tree->index);
}

static bool make_room(seer_tree *tree, uint32_t blocks) {
  if (blocks > tree->path_room) {
    if (!SEER_RESIZE(tree->path, 2 * (size_t)blocks))
      return false;
    tree->path_room = 2 * blocks;
  }
  while ((uint64_t)tree->index.count + blocks + 1 >= tree->index.slot_limit)
    if (!grow(tree))
      return false;
  return true;
}

SEER_INLINE seer_slot find_child(seer_tree *tree, seer_slot parent, uint64_t key) {
  seer_node *above = &tree->nodes[parent];
  seer_slot child = above->last_child;
  if (SEER_LIKELY(child && seer_index_key(&tree->index, child) == key &&
                  tree->nodes[child].parent == parent))
    return child;
  child = above->children ? seer_index_find(&tree->index, key) : SEER_NO_SLOT;
  /* Two blocks with one key and different parents are a collision, and stay apart. */
  return child && tree->nodes[child].parent == parent ? (above->last_child = child) : SEER_NO_SLOT;
}

uint32_t seer_tree_enter(seer_tree *tree, const seer_prompt *prompt) {
  tree->length = 0;
  if (!make_room(tree, prompt->count)) {
    tree->cache.short_of_memory = true;
    return 0;
  }
  seer_slot parent = SEER_NO_SLOT;
  uint32_t hits = 0;
  for (seer_slot child;
       hits < prompt->count && (child = find_child(tree, parent, prompt->keys[hits]));)
    parent = tree->path[hits++] = child;
  for (uint32_t depth = hits; depth < prompt->count; depth++) {
    const seer_slot child = seer_index_add(&tree->index, prompt->keys[depth]);
    tree->nodes[child] = (seer_node){.parent = parent};
    tree->nodes[parent].children++;
    tree->nodes[parent].last_child = child;
    parent = tree->path[depth] = child;
  }
  tree->length = prompt->count;
  return hits;
}

void seer_tree_free(seer_tree *tree) {
  seer_index_free(&tree->index);
  free(tree->nodes);
  free(tree->path);
}
