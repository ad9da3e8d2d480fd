/* One prompt as a run of tokens, ready to be cut into blocks.
 *
 * A token takes four bytes here. A token id fills them exactly, and four bytes of text are about a
 * token, so both kinds of prompt are cut in the same way. */
#ifndef SEER_TRACE_PROMPTS_TOKENS_H
#define SEER_TRACE_PROMPTS_TOKENS_H

#include "trace/prompts/prompts.h"

enum { SEER_TOKEN_BYTES = 4 };

/* Valid when zeroed. A failure to grow is kept, and reported when the prompt is cut. */
typedef struct seer_tokens {
  char *bytes;
  size_t size, room;
  bool is_out_of_memory;
  bool has_media; /* some prompt had an image, a sound or a file, whose tokens are unknown */
} seer_tokens;

void seer_tokens_free(seer_tokens *tokens);

void seer_tokens_add_id(seer_tokens *tokens, uint32_t id);
void seer_tokens_add_text(seer_tokens *tokens, seer_text text);

/* Adds a chat request in the order of a chat template: its tools, its system prompt, and then its
 * messages. Returns why `messages` is refused, or NULL. */
const char *seer_tokens_add_chat(seer_tokens *tokens, const json_t *request);

/* The same for a request to the Responses API: its tools, its `instructions`, and its `input`. */
const char *seer_tokens_add_responses(seer_tokens *tokens, const json_t *request);

/* Adds the tokens to `prompts` as one prompt, and empties them. The id of each block is a hash of
 * its tokens and of the block before it, or of `root` for the first. */
seer_status seer_tokens_cut(seer_tokens *tokens, uint64_t root, seer_prompts *prompts,
                            seer_error *error);

#endif
