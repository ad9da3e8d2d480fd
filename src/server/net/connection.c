#include "server/net/connection.h"

#include <errno.h>
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* A connection that has filled the output this many times lets the others have a turn. */
enum { OUTPUTS_A_TURN = 8 };

typedef struct seer_connection {
  seer_connections *group;
  TAILQ_ENTRY(seer_connection) among_all, among_holders;
  int socket;
  struct event *event;
  short awaited; /* EV_READ or EV_WRITE */
  seer_session session;
  char *input; /* NULL unless some is unserved */
  size_t input_size, input_room;
  seer_output *unsent; /* or NULL */
  uint64_t held;       /* by those two; above 0 just while it is among the holders */
} connection;

static void on_ready(evutil_socket_t socket, short events, void *context);

/* This also makes it the holder that made progress last. */
static void set_held(connection *self, uint64_t held) {
  seer_connections *group = self->group;
  if (self->held > 0)
    TAILQ_REMOVE(&group->holders, self, among_holders);
  if (held > 0)
    TAILQ_INSERT_TAIL(&group->holders, self, among_holders);
  group->held += held - self->held;
  self->held = held;
  atomic_store_explicit(&group->counters->buffered, group->held, memory_order_relaxed);
}

static void close_connection(connection *self) {
  seer_server *server = self->group->server;
  seer_server_log(server, 2, "connection %d closed", self->socket);
  if (self->session.shuts_down)
    (void)kill(getpid(), SIGTERM);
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

static void account(connection *self) {
  seer_connections *group = self->group;
  const uint64_t held =
      self->input_room + (self->unsent ? sizeof *self->unsent + seer_output_size(self->unsent) : 0);
  if (held == 0 && self->held == 0)
    return;
  set_held(self, held);
  for (connection *stalest = TAILQ_FIRST(&group->holders);
       stalest && stalest != self && group->held > group->limit;) {
    connection *next = TAILQ_NEXT(stalest, among_holders);
    SEER_COUNT(group->counters, read_buf_oom, 1);
    seer_server_log(group->server, 1, "buffers are over their limit; closing connection %d",
                    stalest->socket);
    close_connection(stalest);
    stalest = next;
  }
}

static bool await(connection *self, short events) {
  if (self->awaited == events)
    return true;
  const struct timeval idle = {.tv_sec = (time_t)self->group->server->options->idle_seconds};
  self->awaited = events;
  return event_del(self->event) == 0 &&
         event_assign(self->event, self->group->events, self->socket, (short)(events | EV_PERSIST),
                      on_ready, self) == 0 &&
         event_add(self->event, idle.tv_sec ? &idle : NULL) == 0;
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

static bool resize_input(connection *self, size_t room) {
  char *input = room > 0 ? realloc(self->input, room) : NULL;
  if (room > 0 && !input)
    return false;
  if (room == 0)
    free(self->input);
  self->input = input;
  self->input_room = room;
  return true;
}

/* `rest` may be the end of the input that it holds already. */
static bool keep_input(connection *self, const char *rest, size_t size) {
  self->input_size = size;
  if (!self->input && size == 0)
    return true;
  if (!self->input && !resize_input(self, size))
    return false;
  if (rest != self->input)
    memmove(self->input, rest, size);
  const bool is_snug = size > 0 && self->input_room <= 2 * size + SEER_READ_BYTES;
  return is_snug || resize_input(self, size);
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
  SEER_COUNT(self->group->counters, conn_yields, has_more && !self->unsent);
  if (session->is_over && !self->unsent)
    return false;
  return keep_input(self, input + done, session->is_over ? 0 : size - done) &&
         await(self, has_more || self->unsent ? EV_WRITE : EV_READ);
}

/* The room doubles as bytes really come, so that a mere promise of a large value takes no memory.
 */
static bool make_room_to_read(connection *self) {
  const size_t size = self->input_size;
  const size_t wanted = self->session.wanted;
  if (self->input_room > size)
    return true;
  return resize_input(self,
                      (wanted > size ? SEER_MIN(wanted, 2 * size) : 2 * size) + SEER_READ_BYTES);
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

static bool send_and_serve(connection *self) {
  if (self->unsent) {
    if (!send_some(self, self->unsent))
      return false;
    if (self->unsent->sent < seer_output_size(self->unsent))
      return true;
    seer_output_destroy(self->unsent);
    self->unsent = NULL;
  }
  return serve(self, self->input ? self->input : "", self->input_size);
}

static void on_ready(evutil_socket_t socket, short events, void *context) {
  (void)socket;
  connection *self = context;
  const bool is_idle = !(events & (EV_READ | EV_WRITE));
  SEER_COUNT(self->group->counters, idle_kicks, is_idle);
  if (!is_idle && (events & EV_WRITE ? send_and_serve(self) : read_and_serve(self)))
    account(self);
  else
    close_connection(self);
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
