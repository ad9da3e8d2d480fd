#include "server/net/connection.h"

#include "server/net/transfer.h"

#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { REVIEW_MICROSECONDS = 10000 };

typedef seer_connection connection;

static void set_held(connection *self, uint64_t held) {
  seer_connections *group = self->group;
  seer_allowance_hold(&group->allowance, &self->claim, held, self->has_finished);
  self->has_finished = false;
  atomic_store_explicit(&group->counters->buffered, group->allowance.held, memory_order_relaxed);
}

static void close_connection(connection *self) {
  seer_server *server = self->group->server;
  seer_server_log(server, 2, "connection %d closed", self->socket);
  if (self->session.shuts_down)
    (void)kill(getpid(), SIGTERM);
  if (self->claim.is_waiting)
    seer_allowance_stop_waiting(&self->group->allowance, &self->claim);
  set_held(self, 0);
  TAILQ_REMOVE(&self->group->all, self, among_all);
  if (self->event)
    event_free(self->event);
  atomic_fetch_sub(&server->connections, 1);
  close(self->socket);
  seer_output_destroy(self->unsent);
  free(self->input);
  free(self);
}

static uint64_t bytes_held(const connection *self) {
  return self->input_room +
         (self->unsent ? sizeof *self->unsent + seer_output_size(self->unsent) : 0);
}

static void finish_turn(connection *self, bool is_alive) {
  if (is_alive)
    set_held(self, bytes_held(self));
  else
    close_connection(self);
}

static void resume(connection *self) {
  seer_allowance_stop_waiting(&self->group->allowance, &self->claim);
  finish_turn(self, seer_transfer_resume(self));
}

static void close_overdue(connection *self) {
  SEER_COUNT(self->group->counters, read_buf_oom, 1);
  seer_server_log(self->group->server, 1,
                  "closing connection %d, which is slow and holds buffers that others wait for",
                  self->socket);
  close_connection(self);
}

/* A socket that had room all but never leaves a short reply unsent. If it does, the reply can be
 * kept only within the limit. */
static void go_on_without_turn(connection *self) {
  seer_allowance *allowance = &self->group->allowance;
  const seer_transfer_outcome outcome = seer_transfer_advance_frugally(self);
  if (outcome == SEER_TRANSFER_NEEDS_TURN) {
    if (!self->claim.is_waiting)
      seer_allowance_wait(allowance, &self->claim);
    return;
  }
  if (self->claim.is_waiting)
    seer_allowance_stop_waiting(allowance, &self->claim);
  if (self->unsent && seer_allowance_is_spent(allowance, &self->claim))
    close_overdue(self);
  else
    finish_turn(self, outcome == SEER_TRANSFER_GOES_ON);
}

static bool has_turn(const connection *self) {
  return !self->claim.is_waiting && (seer_allowance_admits(&self->group->allowance, &self->claim) ||
                                     self->unsent || seer_transfer_is_uploading(self));
}

static void give_turns(seer_connections *group) {
  for (seer_claim *claim = NULL; seer_allowance_has_waiters(&group->allowance);) {
    if ((claim = seer_allowance_next(&group->allowance))) {
      resume((connection *)claim);
    } else if ((claim = seer_allowance_overdue(&group->allowance))) {
      close_overdue((connection *)claim);
    } else {
      if (!evtimer_pending(group->review, NULL))
        (void)evtimer_add(group->review, &(struct timeval){.tv_usec = REVIEW_MICROSECONDS});
      return;
    }
  }
}

static void on_review(evutil_socket_t unused, short events, void *context) {
  (void)unused, (void)events;
  give_turns(context);
}

static void on_ready(evutil_socket_t socket, short events, void *context) {
  (void)socket;
  connection *self = context;
  seer_connections *group = self->group;
  if (!(events & (EV_READ | EV_WRITE))) {
    SEER_COUNT(group->counters, idle_kicks, 1);
    close_connection(self);
  } else if (has_turn(self)) {
    finish_turn(self, seer_transfer_advance(self));
  } else {
    go_on_without_turn(self);
  }
  give_turns(group);
}

/* The limit always has room for one of the largest items to be on its way while others are served.
 */
bool seer_connections_init(seer_connections *connections, seer_server *server, size_t worker) {
  const seer_server_options *options = server->options;
  connections->server = server;
  connections->counters = &server->counters[worker];
  TAILQ_INIT(&connections->all);
  seer_allowance_init(&connections->allowance, SEER_MAX(options->buffer_limit / options->threads,
                                                        2 * options->largest_item));
  return (connections->output = seer_output_create()) && (connections->events = event_base_new()) &&
         (connections->review = evtimer_new(connections->events, on_review, connections));
}

void seer_connections_destroy(seer_connections *connections) {
  if (connections->review)
    event_free(connections->review);
  if (connections->events)
    event_base_free(connections->events);
  seer_output_destroy(connections->output);
  free(connections->spare);
}

void seer_connection_open(seer_connections *connections, int socket) {
  connection *self = malloc(sizeof *self);
  if (!self) {
    atomic_fetch_sub(&connections->server->connections, 1);
    close(socket);
    return;
  }
  *self = (connection){.group = connections,
                       .socket = socket,
                       .event = event_new(connections->events, socket, 0, on_ready, self),
                       .session = seer_session_start(connections->server, connections->counters,
                                                     connections->output)};
  TAILQ_INSERT_TAIL(&connections->all, self, among_all);
  seer_server_log(connections->server, 2, "connection %d opened", socket);
  if (!self->event || !seer_transfer_await(self, EV_READ))
    close_connection(self);
}

void seer_connections_close_all(seer_connections *connections) {
  for (connection *each = TAILQ_FIRST(&connections->all), *next = NULL; each; each = next) {
    next = TAILQ_NEXT(each, among_all);
    close_connection(each);
  }
}
