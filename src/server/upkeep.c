#define _GNU_SOURCE /* for sem_clockwait */

#include "server/upkeep.h"

#include "base/thread.h"

#include <time.h>

static bool is_stopped_within_a_second(seer_upkeep *self) {
  struct timespec until;
  (void)clock_gettime(CLOCK_MONOTONIC, &until);
  until.tv_sec++;
  return sem_clockwait(&self->stop, CLOCK_MONOTONIC, &until) == 0;
}

static void *work(void *context) {
  seer_upkeep *self = context;
  for (bool has_failed = false; !is_stopped_within_a_second(self);) {
    seer_error error;
    seer_server_flush_if_due(self->server);
    if (seer_cache_maintain(self->server->cache, &error) != SEER_OK && !has_failed) {
      seer_server_log(self->server, 0, "%s", error.message);
      has_failed = true;
    }
  }
  return NULL;
}

seer_status seer_upkeep_start(seer_server *server, seer_upkeep *upkeep, seer_error *error) {
  upkeep->server = server;
  if (sem_init(&upkeep->stop, 0, 0) == 0 && seer_thread_start(&upkeep->thread, work, upkeep))
    return SEER_OK;
  upkeep->server = NULL;
  return SEER_FAIL(error, SEER_NO_MEMORY, "cannot start a thread");
}

void seer_upkeep_stop(seer_upkeep *upkeep) {
  if (!upkeep->server)
    return;
  sem_post(&upkeep->stop);
  pthread_join(upkeep->thread, NULL);
  sem_destroy(&upkeep->stop);
}
