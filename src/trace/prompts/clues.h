/* What the first records of a file say about the kind of prompts that it holds. */
#ifndef SEER_TRACE_PROMPTS_CLUES_H
#define SEER_TRACE_PROMPTS_CLUES_H

#include "trace/input.h"
#include "trace/lines.h"

/* The fields under which a gateway may nest a request, and those that hold token ids. */
#define SEER_REQUEST_WRAPPERS                                                                      \
  "request|body|request_body|req|payload|params|kwargs|proxy_server_request"
#define SEER_TOKEN_FIELDS "prompt_token_ids|token_ids|input_ids"

typedef enum seer_prompt_layout {
  SEER_NO_PROMPTS,
  SEER_MOONCAKE,
  SEER_BAILIAN,
  SEER_TOKEN_IDS,
  SEER_OPENAI_REQUESTS
} seer_prompt_layout;

/* It reads names without parsing, because the first record may be far longer than the window. */
seer_prompt_layout seer_prompt_layout_of(const seer_input *head);

/* A request for embeddings has a `model` and an `input` too, and only this tells it apart. */
bool seer_is_embedding_model(seer_text name);

/* How many brackets stand before a first line of whole numbers: 1 for "[1,2]", 2 for "[[1,2],[3]]",
 * and 0 if the window starts in another way. */
int seer_bare_array_depth(const seer_input *head);

#endif
