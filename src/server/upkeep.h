/* A thread that frees expired items and flushes the recording, which an idle cache would not do. */
#ifndef SEER_SERVER_UPKEEP_H
#define SEER_SERVER_UPKEEP_H

#include "server/server.h"

#include <semaphore.h>

/* A zeroed one has not started. */
typedef struct seer_upkeep {
  seer_server *server;
  pthread_t thread;
  sem_t stop;
} seer_upkeep;

seer_status seer_upkeep_start(seer_server *server, seer_upkeep *upkeep, seer_error *error);
void seer_upkeep_stop(seer_upkeep *upkeep);

#endif
