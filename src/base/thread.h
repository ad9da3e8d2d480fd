/* Threads that the library starts inside a user's program. */
#ifndef SEER_BASE_THREAD_H
#define SEER_BASE_THREAD_H

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

/* The thread inherits a full mask, so the program's signals go to the program's threads. */
static inline bool seer_thread_start(pthread_t *thread, void *(*work)(void *), void *argument) {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const bool has_started = pthread_create(thread, NULL, work, argument) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return has_started;
}

#endif
