#include "cache/rounds.h"

#include "base/thread.h"

#include <semaphore.h>
#include <stdlib.h>

struct seer_rounds {
  const seer_training *training;
  void *team; /* belongs to the thread that set is_running */
  seer_shard *shards;
  uint32_t count;
  seer_cache_training mode;
  atomic_bool is_due, is_running, is_closing;
  atomic_uint_fast64_t finished;
  pthread_t thread;
  sem_t wake; /* posting to it never blocks a request */
};

static void run_round(seer_rounds *rounds) {
  for (seer_shard *shard = rounds->shards; shard < rounds->shards + rounds->count; shard++) {
    seer_shard_lock(shard);
    rounds->training->gather(rounds->team, shard->policy);
    shard->has_asked_to_train = false;
    pthread_mutex_unlock(&shard->lock);
  }
  /* Those who asked during the gathering are served by this round. Any that still wants training
   * after it asks again. */
  rounds->training->train(rounds->team);
  atomic_store(&rounds->is_due, false);
  for (seer_shard *shard = rounds->shards; shard < rounds->shards + rounds->count; shard++) {
    seer_shard_lock(shard);
    rounds->training->adopt(rounds->team, shard->policy);
    shard->has_asked_to_train = false;
    pthread_mutex_unlock(&shard->lock);
  }
  atomic_fetch_add(&rounds->finished, 1);
}

void seer_rounds_run(seer_rounds *rounds) {
  if (atomic_exchange(&rounds->is_running, true))
    return;
  if (atomic_load(&rounds->is_due))
    run_round(rounds);
  atomic_store(&rounds->is_running, false);
}

void seer_rounds_ask(seer_rounds *rounds) {
  const bool was_due = atomic_exchange(&rounds->is_due, true);
  if (rounds->mode == SEER_TRAIN_INLINE)
    seer_rounds_run(rounds);
  else if (rounds->mode == SEER_TRAIN_BACKGROUND && !was_due)
    sem_post(&rounds->wake);
}

static void *work(void *argument) {
  seer_rounds *rounds = argument;
  while (!atomic_load(&rounds->is_closing))
    if (sem_wait(&rounds->wake) == 0 && !atomic_load(&rounds->is_closing))
      seer_rounds_run(rounds);
  return NULL;
}

static bool start_thread(seer_rounds *rounds) {
  if (sem_init(&rounds->wake, 0, 0) != 0)
    return false;
  const bool has_started = seer_thread_start(&rounds->thread, work, rounds);
  if (!has_started)
    sem_destroy(&rounds->wake);
  return has_started;
}

seer_rounds *seer_rounds_create(const seer_training *training, const void *config,
                                seer_shard *shards, uint32_t count, seer_cache_training *mode) {
  seer_rounds *rounds = malloc(sizeof *rounds);
  void *team = rounds ? training->open(config, count) : NULL;
  if (!team) {
    free(rounds);
    return NULL;
  }
  *rounds = (seer_rounds){.training = training, .team = team, .shards = shards, .count = count};
  if (*mode == SEER_TRAIN_BACKGROUND && !start_thread(rounds))
    *mode = SEER_TRAIN_INLINE;
  rounds->mode = *mode;
  return rounds;
}

void seer_rounds_join(seer_rounds *rounds, seer_shard *shard) {
  rounds->training->join(rounds->team, shard->policy);
}

void seer_rounds_destroy(seer_rounds *rounds) {
  if (!rounds)
    return;
  if (rounds->mode == SEER_TRAIN_BACKGROUND) {
    atomic_store(&rounds->is_closing, true);
    sem_post(&rounds->wake);
    pthread_join(rounds->thread, NULL);
    sem_destroy(&rounds->wake);
  }
  rounds->training->close(rounds->team);
  free(rounds);
}

uint64_t seer_rounds_count(seer_rounds *rounds) {
  return atomic_load(&rounds->finished);
}
