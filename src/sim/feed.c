#include "sim/feed.h"

seer_warmup seer_warmup_resolve(seer_amount warmup, uint64_t requests) {
  if (warmup.kind == SEER_AMOUNT_DURATION)
    return (seer_warmup){.nanoseconds = warmup.value};
  if (warmup.kind == SEER_AMOUNT_SHARE)
    return (seer_warmup){.requests = seer_share_of(warmup.value, requests)};
  return (seer_warmup){.requests = warmup.value};
}

static bool has_sizes(const seer_batch *batch) {
  if (!(batch->columns & SEER_COLUMN_SIZE))
    return false;
  uint64_t differences = 0; /* no early exit, so that the loop becomes vector code */
  for (size_t row = 0; row < batch->count; row++)
    differences |= batch->size[row] ^ 1;
  return differences != 0;
}

static bool is_warming(const seer_feed *feed, const seer_batch *batch, size_t row) {
  if (batch->columns & SEER_COLUMN_BLOCK &&
      (row > 0 ? !batch->block[row - 1].is_last : feed->is_within_prompt))
    return true;
  if (feed->tally.requests + row < feed->warmup.requests)
    return true;
  if (feed->warmup.nanoseconds == 0 || !(batch->columns & SEER_COLUMN_TIME))
    return false;
  const int64_t time = batch->time[row];
  return time < feed->first_time ||
         (uint64_t)time - (uint64_t)feed->first_time < feed->warmup.nanoseconds;
}

static size_t count_warmup_rows(const seer_feed *feed, const seer_batch *batch) {
  /* Once over, the warm-up stays over, even if time steps back. */
  if (feed->tally.warmup_requests < feed->tally.requests)
    return 0;
  size_t rows = 0;
  while (rows < batch->count && is_warming(feed, batch, rows))
    rows++;
  return rows;
}

static void count_reads(seer_tally *tally, const seer_batch *batch, size_t start) {
  if (!(batch->columns & SEER_COLUMN_OP)) {
    tally->reads += batch->count - start;
    return;
  }
  const seer_requests rows = seer_batch_requests(batch, start, batch->count - start);
  uint64_t reads = 0;
  uint64_t empty_reads = 0;
  for (size_t row = 0; row < rows.count; row++) {
    const bool is_read = seer_op_action(rows.op[row]) == SEER_READ;
    reads += is_read;
    if (SEER_UNLIKELY(seer_size_at(&rows, row) == 0))
      empty_reads += is_read && seer_op_stores(rows.op[row]);
  }
  tally->reads += reads;
  tally->empty_reads += empty_reads;
}

static void look_for_ttls(seer_tally *tally, const seer_batch *batch) {
  const uint32_t needed = SEER_COLUMN_OP | SEER_COLUMN_TTL | SEER_COLUMN_TIME;
  if ((batch->columns & needed) != needed)
    return;
  for (size_t row = 0; row < batch->count && !tally->has_read_ttls; row++) {
    if (batch->ttl[row] == 0)
      continue;
    const seer_action action = seer_op_action(batch->op[row]);
    tally->has_read_ttls = action == SEER_READ && seer_op_stores(batch->op[row]);
    tally->has_write_ttls |= action == SEER_WRITE;
  }
}

static void count_prompts(seer_feed *feed, const seer_batch *batch) {
  if (!(batch->columns & SEER_COLUMN_BLOCK) || batch->count == 0)
    return;
  for (size_t row = 0; row < batch->count; row++)
    feed->tally.prompts += batch->block[row].is_last;
  feed->is_within_prompt = !batch->block[batch->count - 1].is_last;
}

seer_status seer_feed_read(seer_feed *feed, seer_chunk *chunk, seer_error *error) {
  seer_batch *batch = &chunk->batch;
  seer_tally *tally = &feed->tally;
  batch->unwanted = feed->unwanted;
  SEER_TRY(seer_source_read(feed->source, batch, error));
  batch->columns &= ~feed->unwanted;
  if (tally->requests == 0 && batch->count > 0 && (batch->columns & SEER_COLUMN_TIME))
    feed->first_time = batch->time[0];
  chunk->requests_before = tally->requests;
  chunk->warmup_rows = count_warmup_rows(feed, batch);
  tally->requests += batch->count;
  tally->warmup_requests += chunk->warmup_rows;
  tally->has_sizes = tally->has_sizes || has_sizes(batch);
  if (!tally->has_sizes) /* an absent column means the same, and replays faster */
    batch->columns &= ~(uint32_t)SEER_COLUMN_SIZE;
  count_reads(tally, batch, chunk->warmup_rows);
  look_for_ttls(tally, batch);
  count_prompts(feed, batch);
  if (feed->ceiling)
    SEER_TRY(seer_chunk_replay(chunk, feed->ceiling, error));
  if (feed->progress.report)
    feed->progress.report(feed->progress.context, "replaying", tally->requests,
                          feed->source->ops->progress(feed->source));
  return SEER_OK;
}

static seer_status replay_rows(const seer_chunk *chunk, size_t start, size_t end, seer_job *job,
                               seer_error *error) {
  const seer_batch *batch = &chunk->batch;
  const seer_requests requests = seer_batch_requests(batch, start, end - start);
  const seer_future future = {
      .first_position = (int64_t)(chunk->requests_before + start + 1),
      .next_access = batch->columns & SEER_COLUMN_NEXT_ACCESS ? batch->next_access + start : NULL};
  return job->ops->replay(job, &requests, &future, error);
}

seer_status seer_chunk_replay(const seer_chunk *chunk, seer_job *job, seer_error *error) {
  if (chunk->warmup_rows > 0) {
    SEER_TRY(replay_rows(chunk, 0, chunk->warmup_rows, job, error));
    job->ops->reset_counts(job);
  }
  if (chunk->warmup_rows == chunk->batch.count)
    return SEER_OK;
  return replay_rows(chunk, chunk->warmup_rows, chunk->batch.count, job, error);
}
