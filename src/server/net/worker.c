#include "server/net/worker.h"

#include "base/os_error.h"
#include "base/thread.h"
#include "server/net/connection.h"

#include <errno.h>
#include <event2/event.h>
#include <stdlib.h>
#include <unistd.h>

struct seer_worker {
  int pipe[2]; /* of the numbers of new sockets; closing it stops the worker */
  struct event *arrivals;
  bool has_thread;
  pthread_t thread;
  seer_connections connections;
};

static void on_arrivals(evutil_socket_t pipe, short events, void *context) {
  (void)events;
  seer_worker *self = context;
  int sockets[64];
  const ssize_t count = read(pipe, sockets, sizeof sockets);
  if (count == 0)
    event_base_loopbreak(self->connections.events);
  for (ssize_t i = 0; i < count / (ssize_t)sizeof *sockets; i++)
    seer_connection_open(&self->connections, sockets[i]);
}

static void *work(void *context) {
  seer_worker *self = context;
  event_base_dispatch(self->connections.events);
  seer_connections_close_all(&self->connections);
  return NULL;
}

/* Only the worker's thread touches its events, so libevent needs no locks. */
static bool prepare(seer_worker *self, seer_server *server, size_t number) {
  seer_connections *connections = &self->connections;
  return pipe(self->pipe) == 0 && evutil_make_socket_nonblocking(self->pipe[0]) == 0 &&
         evutil_make_socket_nonblocking(self->pipe[1]) == 0 &&
         seer_connections_init(connections, server, number) &&
         (self->arrivals = event_new(connections->events, self->pipe[0], EV_READ | EV_PERSIST,
                                     on_arrivals, self)) &&
         event_add(self->arrivals, NULL) == 0;
}

seer_status seer_worker_start(seer_server *server, size_t number, seer_worker **worker,
                              seer_error *error) {
  seer_worker *self = *worker = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->pipe[0] = self->pipe[1] = -1;
  if (!prepare(self, server, number))
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot set up a worker: %s",
                     seer_os_error_of(errno).text);
  self->has_thread = seer_thread_start(&self->thread, work, self);
  return self->has_thread ? SEER_OK
                          : SEER_FAIL(error, SEER_NO_MEMORY, "cannot start a worker's thread");
}

bool seer_worker_hand(seer_worker *worker, int socket) {
  return write(worker->pipe[1], &socket, sizeof socket) == sizeof socket;
}

void seer_worker_stop(seer_worker *worker) {
  if (!worker)
    return;
  if (worker->pipe[1] >= 0)
    close(worker->pipe[1]);
  if (worker->has_thread)
    pthread_join(worker->thread, NULL);
  if (worker->arrivals)
    event_free(worker->arrivals);
  seer_connections_destroy(&worker->connections);
  if (worker->pipe[0] >= 0)
    close(worker->pipe[0]);
  free(worker);
}
