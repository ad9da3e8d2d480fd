/* Computes every request's next access within a memory budget, for a trace of any length.
 *
 * Requests are dealt by key into partitions, each with few enough keys for a table. A walk from a
 * partition's last request to its first finds their next accesses. A replay deals its requests the
 * same way and takes each answer from the front of its partition, so nothing is sorted or merged.
 */
#ifndef SEER_TRACE_LOOKAHEAD_H
#define SEER_TRACE_LOOKAHEAD_H

#include "trace/survey.h"

typedef struct seer_lookahead seer_lookahead;

/* The survey's totals only guide the layout: an estimate will do. */
seer_status seer_lookahead_create(const seer_survey *survey, const seer_survey_options *options,
                                  seer_lookahead **lookahead, seer_error *error);
void seer_lookahead_free(seer_lookahead *lookahead);

/* What a request means to an oracle that keeps objects for their next read. */
typedef enum seer_prospect {
  SEER_PROSPECT_READ,  /* a request that is skipped for its size of 0 counts as one */
  SEER_PROSPECT_END,   /* it replaces or removes the object */
  SEER_PROSPECT_LATER, /* it changes a resident, which is worth keeping only for what comes next */
  SEER_PROSPECTS
} seer_prospect;

static inline seer_prospect seer_prospect_at(const seer_batch *batch, size_t row) {
  const uint8_t op = batch->columns & SEER_COLUMN_OP ? batch->op[row] : SEER_OP_NONE;
  const uint64_t size = batch->columns & SEER_COLUMN_SIZE ? batch->size[row] : 1;
  if (seer_op_action(op) == SEER_READ || seer_is_skipped(op, size))
    return SEER_PROSPECT_READ;
  return op == SEER_OP_DELETE || seer_op_stores(op) ? SEER_PROSPECT_END : SEER_PROSPECT_LATER;
}

/* Add every batch of the trace, then solve once. */
seer_status seer_lookahead_add(seer_lookahead *lookahead, const seer_batch *batch,
                               seer_error *error);
seer_status seer_lookahead_solve(seer_lookahead *lookahead, const seer_progress *progress,
                                 seer_error *error);

/* Then, for each pass, rewind and fill in the same requests in the same order. Sets *is_same to
 * false if they turn out to be others. */
seer_status seer_lookahead_rewind(seer_lookahead *lookahead, seer_error *error);
seer_status seer_lookahead_fill(seer_lookahead *lookahead, seer_batch *batch, bool *is_same,
                                seer_error *error);

#endif
