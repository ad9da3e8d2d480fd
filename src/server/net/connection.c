#include "server/net/connection.h"

#include <errno.h>
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* A connection that has filled the output this many times lets the others have a turn. */
enum { OUTPUTS_A_TURN = 8 };

enum { MOST_GROWTH = 128 << 10, REVIEW_MICROSECONDS = 10000 };

/* Fresh pages for every large upload would double its time, so one such buffer is kept. */
enum { SMALLEST_SPARE = 256 << 10, LARGEST_SPARE = (1 << 20) + SEER_READ_BYTES };

typedef struct seer_connection {
  seer_claim claim; /* first, so that a claim leads to its connection */
  seer_connections *group;
  TAILQ_ENTRY(seer_connection) among_all;
  int socket;
  struct event *event;
  short awaited; /* EV_READ or EV_WRITE */
  seer_session session;
  char *input; /* NULL unless some is unserved */
  size_t input_size, input_room;
  seer_output *unsent; /* or NULL */
  bool has_finished;   /* a request or a reply, since its memory was last counted */
} connection;

static void on_ready(evutil_socket_t socket, short events, void *context);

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

static bool watch(connection *self) {
  const struct timeval idle = {.tv_sec = (time_t)self->group->server->options->idle_seconds};
  return event_add(self->event, idle.tv_sec ? &idle : NULL) == 0;
}

static bool await(connection *self, short events) {
  if (self->awaited == events)
    return true;
  self->awaited = events;
  return event_del(self->event) == 0 &&
         event_assign(self->event, self->group->events, self->socket, (short)(events | EV_PERSIST),
                      on_ready, self) == 0 &&
         watch(self);
}

static bool would_block(void) {
  return errno == EAGAIN || errno == EINTR;
}

/* Sends as much as the socket takes. Returns false if the client has gone. */
static bool send_some(const connection *self, seer_output *output) {
  struct iovec pieces[SEER_MOST_OUTPUT_PIECES];
  const struct msghdr message = {.msg_iov = pieces,
                                 .msg_iovlen = seer_output_pieces(output, pieces)};
  if (message.msg_iovlen == 0)
    return true;
  const ssize_t count = message.msg_iovlen == 1 ? send(self->socket, pieces[0].iov_base,
                                                       pieces[0].iov_len, MSG_NOSIGNAL)
                                                : sendmsg(self->socket, &message, MSG_NOSIGNAL);
  if (count < 0)
    return would_block();
  output->sent += (size_t)count;
  SEER_COUNT(self->group->counters, bytes_written, (uint64_t)count);
  return true;
}

/* Leaves the worker's output empty. */
static bool send_or_keep(connection *self) {
  seer_output *output = self->group->output;
  const bool is_alive = send_some(self, output);
  if (is_alive && output->sent < seer_output_size(output))
    return (self->unsent = seer_output_take_copy(output)) != NULL;
  seer_output_clear(output);
  return is_alive;
}

static void drop_input(connection *self) {
  if (!self->group->spare && self->input_room >= SMALLEST_SPARE &&
      self->input_room <= LARGEST_SPARE)
    self->group->spare = self->input;
  else
    free(self->input);
  self->input = NULL;
  self->input_room = 0;
}

static bool resize_input(connection *self, size_t room) {
  if (!self->input && room >= SMALLEST_SPARE) {
    self->input = self->group->spare;
    self->group->spare = NULL;
  }
  char *input = realloc(self->input, room);
  if (!input)
    return false;
  self->input = input;
  self->input_room = room;
  return true;
}

/* Such a request gets room for all of it and no more, so that it can finish without another turn.
 * Were the room to grow, many uploads could each get halfway and wait for one another. */
static bool is_uploading(const connection *self) {
  return self->session.wanted > SEER_MAX(self->input_size, SEER_READ_BYTES);
}

/* `rest` may be the end of the input that it holds already. */
static bool keep_input(connection *self, const char *rest, size_t size) {
  self->input_size = size;
  if (size == 0) {
    drop_input(self);
    return true;
  }
  const size_t room = is_uploading(self) ? self->session.wanted : size;
  if (!self->input && !resize_input(self, room))
    return false;
  if (rest != self->input)
    memmove(self->input, rest, size);
  const bool is_snug = !is_uploading(self) && self->input_room <= 2 * size + SEER_READ_BYTES;
  return is_snug || self->input_room == room || resize_input(self, room);
}

/* Serves the input as far as it can now, and waits for whatever it needs next. */
static bool serve(connection *self, const char *input, size_t size) {
  seer_session *session = &self->session;
  size_t done = 0;
  bool has_more = true;
  for (size_t turn = 0; has_more && turn < OUTPUTS_A_TURN && !self->unsent; turn++) {
    done += seer_session_serve(session, input + done, size - done);
    has_more = done < size && !session->is_over && seer_output_is_full(session->output);
    if (!send_or_keep(self))
      return false;
  }
  self->has_finished |= done > 0;
  SEER_COUNT(self->group->counters, conn_yields, has_more && !self->unsent);
  if (session->is_over && !self->unsent)
    return false;
  return keep_input(self, input + done, session->is_over ? 0 : size - done) &&
         await(self, has_more || self->unsent ? EV_WRITE : EV_READ);
}

static bool make_room_to_read(connection *self) {
  const size_t size = self->input_size;
  return self->input_room > size ||
         resize_input(self, size + SEER_MIN(size + SEER_READ_BYTES, MOST_GROWTH));
}

static bool read_and_serve(connection *self) {
  const bool has_input = self->input != NULL;
  if (has_input && !make_room_to_read(self))
    return false;
  char *input = has_input ? self->input : self->group->input;
  const size_t room = has_input ? self->input_room : SEER_READ_BYTES;
  const ssize_t count = recv(self->socket, input + self->input_size, room - self->input_size, 0);
  if (count <= 0)
    return count < 0 && would_block();
  SEER_COUNT(self->group->counters, bytes_read, (uint64_t)count);
  return serve(self, input, self->input_size + (size_t)count);
}

/* Input that is left needs a turn, which it asks for when the socket is next ready. */
static bool send_unsent(connection *self) {
  if (!send_some(self, self->unsent))
    return false;
  if (self->unsent->sent < seer_output_size(self->unsent))
    return true;
  seer_output_destroy(self->unsent);
  self->unsent = NULL;
  self->has_finished = true;
  return !self->session.is_over && (self->input || await(self, EV_READ));
}

static bool advance(connection *self) {
  if (self->unsent)
    return send_unsent(self);
  return self->awaited == EV_READ ? read_and_serve(self)
                                  : serve(self, self->input, self->input_size);
}

static void advance_or_close(connection *self) {
  if (advance(self))
    set_held(self, self->input_room +
                       (self->unsent ? sizeof *self->unsent + seer_output_size(self->unsent) : 0));
  else
    close_connection(self);
}

static void resume(connection *self) {
  seer_allowance_stop_waiting(&self->group->allowance, &self->claim);
  if (watch(self))
    advance_or_close(self);
  else
    close_connection(self);
}

static void close_overdue(connection *self) {
  SEER_COUNT(self->group->counters, read_buf_oom, 1);
  seer_server_log(self->group->server, 1,
                  "closing connection %d, which is slow and holds buffers that others wait for",
                  self->socket);
  close_connection(self);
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
  } else if (seer_allowance_admits(&group->allowance, &self->claim) || self->unsent ||
             is_uploading(self)) {
    advance_or_close(self);
  } else {
    (void)event_del(self->event);
    seer_allowance_wait(&group->allowance, &self->claim);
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
  if (!self->event || !await(self, EV_READ))
    close_connection(self);
}

void seer_connections_close_all(seer_connections *connections) {
  for (connection *each = TAILQ_FIRST(&connections->all), *next = NULL; each; each = next) {
    next = TAILQ_NEXT(each, among_all);
    close_connection(each);
  }
}
