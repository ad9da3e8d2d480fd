/* What reports add for a trace of prompts: tokens, bytes, prefill compute and the ceiling. */
#ifndef SEER_REPORT_PROMPT_FIGURES_H
#define SEER_REPORT_PROMPT_FIGURES_H

#include "report/json.h"
#include "sim/compare.h"

#define SEER_PROMPT_HEADINGS ",capacity_tokens,capacity_bytes,token_hit_ratio,compute_saved"

/* A prefix cache's size and what it achieves. */
typedef struct seer_prompt_figures {
  seer_block_size block;
  uint64_t blocks;
  double token_hit_ratio, compute_saved;
} seer_prompt_figures;

/* The block size is all zeros unless the result is that of a prefix cache. */
seer_prompt_figures seer_prompt_figures_of(const seer_comparison *comparison,
                                           const seer_result *result);

/* The cells under SEER_PROMPT_HEADINGS, each after a comma. Unknown ones are empty. */
void seer_write_prompt_cells(FILE *out, seer_prompt_figures figures);

/* Each returns its first argument, which is unchanged if the block size is all zeros. */
json_t *seer_json_with_prompt_figures(json_t *object, seer_prompt_figures figures);
json_t *seer_json_with_prompts(json_t *trace, seer_block_size block, uint64_t prompts,
                               const seer_counts *ceiling);

/* "1,000 blocks, 512,000 tokens, 62.5 GiB". */
void seer_write_blocks_in_full(FILE *out, uint64_t blocks, seer_block_size block);

/* A few sentences with no line break: the rule, the size of a block, and the ceiling if it has
 * counted anything. */
void seer_write_prompt_note(FILE *out, seer_block_size block, uint64_t prompts,
                            const seer_counts *ceiling);

#endif
