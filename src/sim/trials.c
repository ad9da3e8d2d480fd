#include "sim/trials.h"

#include "sim/pipeline.h"

/* Beside the work of so many caches, decoding the trace again costs next to nothing. */
enum { CACHES_AT_ONCE = 64 };

/* Runs every `stride`th trial, which mixes large caches with small ones and slow with fast. */
static seer_status run_pass(seer_feed feed, const seer_replay_options *replay, seer_trial *trials,
                            size_t count, size_t stride, seer_error *error) {
  seer_job *jobs[CACHES_AT_ONCE] = {NULL};
  size_t made = 0;
  seer_status status = feed.source->ops->rewind(feed.source, error);
  for (size_t i = 0; i < count && status == SEER_OK; i += stride)
    status = seer_contender_job_create(trials[i].contender, trials[i].capacity, replay->seed,
                                       &jobs[made++], error);
  if (status == SEER_OK)
    status = seer_pipeline_run(&feed, jobs, made, replay->threads, error);
  for (size_t i = 0; i < made; i++) {
    seer_trial *trial = &trials[i * stride];
    if (status == SEER_OK)
      trial->misses = jobs[i]->ops->counts(jobs[i]).misses;
    if (status == SEER_OK && trial->contender->server)
      trial->memory_taken = trial->contender->server->memory_taken(jobs[i]);
    seer_job_destroy(jobs[i]);
  }
  return status;
}

seer_status seer_trials_run(seer_source *source, const seer_replay_options *replay,
                            uint64_t warmup_requests, seer_trial *trials, size_t count,
                            seer_error *error) {
  bool needs_time = source->columns & SEER_COLUMN_TTL;
  for (size_t i = 0; i < count; i++)
    needs_time = needs_time || !trials[i].contender->policy;
  const seer_feed feed = {.source = source,
                          .warmup = {.requests = warmup_requests},
                          .progress = replay->progress,
                          .unwanted = needs_time ? 0U : SEER_COLUMN_TIME};
  const size_t passes = (count + CACHES_AT_ONCE - 1) / CACHES_AT_ONCE;
  for (size_t pass = 0; pass < passes; pass++)
    SEER_TRY(run_pass(feed, replay, trials + pass, count - pass, passes, error));
  return SEER_OK;
}
