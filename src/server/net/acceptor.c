#define _GNU_SOURCE /* for accept4 */

#include "server/net/acceptor.h"

#include "base/os_error.h"
#include "server/net/worker.h"

#include <errno.h>
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { ACCEPTS_A_TURN = 64, PAUSE_MICROSECONDS = 50000 };

static const int ENDING_SIGNALS[] = {SIGTERM, SIGINT, SIGUSR1};

struct seer_acceptor {
  seer_server *server;
  seer_counters *counters;
  struct event_base *events;
  struct event *listeners[SEER_MOST_SOCKETS];
  size_t listener_count;
  struct event *signals[SEER_COUNT_OF(ENDING_SIGNALS)];
  struct event *resumption;
  size_t turn; /* the worker that gets the next client */
  seer_worker *workers[];
};

static bool set_accepting(seer_acceptor *self, bool is_accepting) {
  bool has_worked = true;
  for (size_t i = 0; i < self->listener_count; i++)
    has_worked &=
        (is_accepting ? event_add(self->listeners[i], NULL) : event_del(self->listeners[i])) == 0;
  atomic_store(&self->server->is_accepting, is_accepting);
  return has_worked;
}

/* A client that cannot be accepted keeps the socket ready, so listening on would spin. */
static void pause_accepting(seer_acceptor *self) {
  SEER_COUNT(self->counters, listen_disabled_num, 1);
  SEER_COUNT(self->counters, time_in_listen_disabled_us, PAUSE_MICROSECONDS);
  (void)set_accepting(self, false);
  (void)event_add(self->resumption, &(struct timeval){.tv_usec = PAUSE_MICROSECONDS});
}

static void on_resumption(evutil_socket_t unused, short events, void *context) {
  (void)unused, (void)events;
  if (!set_accepting(context, true))
    pause_accepting(context);
}

static void deal(seer_acceptor *self, int client) {
  static const char refusal[] = "ERROR Too many open connections\r\n";
  seer_server *server = self->server;
  if (atomic_fetch_add(&server->connections, 1) < server->options->connections) {
    SEER_COUNT(self->counters, total_connections, 1);
    if (seer_worker_hand(self->workers[self->turn++ % server->options->threads], client))
      return;
  }
  atomic_fetch_sub(&server->connections, 1);
  SEER_COUNT(self->counters, rejected_connections, 1);
  seer_server_log(server, 1, "too many open connections");
  (void)send(client, refusal, sizeof refusal - 1, MSG_NOSIGNAL);
  close(client);
}

static void on_clients(evutil_socket_t listener, short events, void *context) {
  (void)events;
  seer_acceptor *self = context;
  for (size_t i = 0; i < ACCEPTS_A_TURN; i++) {
    const int client = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client >= 0) {
      deal(self, client);
    } else if (errno == EAGAIN) {
      return;
    } else if (errno != ECONNABORTED && errno != EINTR) {
      seer_server_log(self->server, 1, "cannot accept a client: %s", seer_os_error_of(errno).text);
      pause_accepting(self);
      return;
    }
  }
}

static void on_signal(evutil_socket_t number, short events, void *context) {
  (void)number, (void)events;
  event_base_loopbreak(((seer_acceptor *)context)->events);
}

static bool watch(seer_acceptor *self, const seer_sockets *sockets) {
  if (!(self->events = event_base_new()) ||
      !(self->resumption = evtimer_new(self->events, on_resumption, self)))
    return false;
  for (size_t i = 0; i < SEER_COUNT_OF(ENDING_SIGNALS); i++)
    if (!(self->signals[i] = evsignal_new(self->events, ENDING_SIGNALS[i], on_signal, self)) ||
        event_add(self->signals[i], NULL) != 0)
      return false;
  for (size_t i = 0; i < sockets->count; i++, self->listener_count++)
    if (!(self->listeners[i] =
              event_new(self->events, sockets->each[i], EV_READ | EV_PERSIST, on_clients, self)))
      return false;
  return set_accepting(self, true);
}

seer_status seer_acceptor_open(seer_server *server, const seer_sockets *sockets,
                               seer_acceptor **acceptor, seer_error *error) {
  const size_t threads = server->options->threads;
  seer_acceptor *self = *acceptor = calloc(1, sizeof *self + threads * sizeof(seer_worker *));
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->server = server;
  self->counters = &server->counters[threads];
  for (size_t i = 0; i < threads; i++)
    SEER_TRY(seer_worker_start(server, i, &self->workers[i], error));
  if (!watch(self, sockets))
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot watch for clients: %s",
                     seer_os_error_of(errno).text);
  return SEER_OK;
}

static void mask_ending_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  for (size_t i = 0; i < SEER_COUNT_OF(ENDING_SIGNALS); i++)
    sigaddset(&signals, ENDING_SIGNALS[i]);
  (void)pthread_sigmask(how, &signals, NULL);
}

void seer_acceptor_defer_signals(void) {
  mask_ending_signals(SIG_BLOCK);
}

void seer_acceptor_run(seer_acceptor *acceptor) {
  mask_ending_signals(SIG_UNBLOCK);
  event_base_dispatch(acceptor->events);
  mask_ending_signals(SIG_BLOCK);
}

static void free_events(struct event **events, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (events[i])
      event_free(events[i]);
}

void seer_acceptor_close(seer_acceptor *acceptor) {
  if (!acceptor)
    return;
  for (size_t i = 0; i < acceptor->server->options->threads; i++)
    seer_worker_stop(acceptor->workers[i]);
  free_events(acceptor->listeners, acceptor->listener_count);
  free_events(acceptor->signals, SEER_COUNT_OF(acceptor->signals));
  free_events(&acceptor->resumption, 1);
  if (acceptor->events)
    event_base_free(acceptor->events);
  free(acceptor);
}
