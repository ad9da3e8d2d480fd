#include "server/net/transfer.h"

#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

/* A connection that has filled the output this many times lets the others have a turn. */
enum { OUTPUTS_A_TURN = 8 };

enum { MOST_GROWTH = 128 << 10 };

/* Fresh pages for every large upload would double its time, so one such buffer is kept. */
enum { SMALLEST_SPARE = 256 << 10, LARGEST_SPARE = (1 << 20) + SEER_READ_BYTES };

/* Input that is left in the socket keeps it ready, so only a change is worth waking for. */
enum { ANY_CHANGE = EV_READ | EV_WRITE | EV_ET };

typedef seer_connection connection;

/* A client that we keep waiting is not idle. */
bool seer_transfer_await(connection *self, short events) {
  if (self->awaited == events)
    return true;
  self->awaited = events;
  const struct timeval idle = {.tv_sec = (time_t)self->group->server->options->idle_seconds};
  return event_del(self->event) == 0 &&
         event_assign(self->event, self->group->events, self->socket, (short)(events | EV_PERSIST),
                      event_get_callback(self->event), self) == 0 &&
         event_add(self->event, idle.tv_sec && events != ANY_CHANGE ? &idle : NULL) == 0;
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

/* `rest` may be the end of the input that it holds already. */
static bool keep_input(connection *self, const char *rest, size_t size) {
  self->input_size = size;
  if (size == 0) {
    drop_input(self);
    return true;
  }
  const size_t room = seer_transfer_is_uploading(self) ? self->session.wanted : size;
  if (!self->input && !resize_input(self, room))
    return false;
  if (rest != self->input)
    memmove(self->input, rest, size);
  const bool is_snug =
      !seer_transfer_is_uploading(self) && self->input_room <= 2 * size + SEER_READ_BYTES;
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
         seer_transfer_await(self, has_more || self->unsent ? EV_WRITE : EV_READ);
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
  return !self->session.is_over && (self->input || seer_transfer_await(self, EV_READ));
}

bool seer_transfer_advance(connection *self) {
  if (self->unsent)
    return send_unsent(self);
  return self->awaited == EV_READ ? read_and_serve(self)
                                  : serve(self, self->input, self->input_size);
}

/* A request may lie partly in the socket, so that is read too, unless much is held already. */
bool seer_transfer_resume(connection *self) {
  const bool reads =
      !self->input || self->lacks_input ||
      (self->input_size < SEER_READ_BYTES && recv(self->socket, &(char){0}, 1, MSG_PEEK) > 0);
  return seer_transfer_await(self, reads ? EV_READ : EV_WRITE) && seer_transfer_advance(self);
}

/* The input that a connection holds, and then some that is still in its socket. */
typedef struct preview {
  const char *bytes;
  size_t size;
  bool is_drained, has_ended; /* the socket had nothing more, for now or for good */
} preview;

static preview look_ahead(const connection *self) {
  const size_t held = self->input_size;
  if (held >= SEER_READ_BYTES)
    return (preview){.bytes = self->input, .size = held};
  char *bytes = self->group->input;
  if (held > 0)
    memcpy(bytes, self->input, held);
  const ssize_t count = recv(self->socket, bytes + held, SEER_READ_BYTES - held, MSG_PEEK);
  return (preview){bytes, held + (size_t)SEER_MAX(count, 0), count <= 0,
                   count == 0 || (count < 0 && !would_block())};
}

/* Drops the start of a preview. The session forgets what it saw of the rest beyond our hold. */
static bool consume(connection *self, size_t size) {
  const size_t of_held = SEER_MIN(size, self->input_size);
  const size_t of_socket = size - of_held;
  self->session.wanted = 0;
  self->session.searched = SEER_MIN(self->session.searched, self->input_size - of_held);
  self->has_finished |= size > 0;
  SEER_COUNT(self->group->counters, bytes_read, of_socket);
  return (!self->input || keep_input(self, self->input + of_held, self->input_size - of_held)) &&
         (of_socket == 0 ||
          recv(self->socket, self->group->input, of_socket, 0) == (ssize_t)of_socket);
}

static seer_transfer_outcome go_on(connection *self, short events) {
  return seer_transfer_await(self, events) ? SEER_TRANSFER_GOES_ON : SEER_TRANSFER_ENDED;
}

static seer_transfer_outcome ask_for_turn(connection *self, bool lacks_input) {
  self->lacks_input = lacks_input;
  return seer_transfer_await(self, ANY_CHANGE) ? SEER_TRANSFER_NEEDS_TURN : SEER_TRANSFER_ENDED;
}

seer_transfer_outcome seer_transfer_advance_frugally(connection *self) {
  seer_session *session = &self->session;
  if (poll(&(struct pollfd){.fd = self->socket, .events = POLLOUT}, 1, 0) == 0)
    return ask_for_turn(self, false);
  const preview input = look_ahead(self);
  const size_t done = seer_session_serve_frugally(session, input.bytes, input.size);
  const bool has_advanced = done > 0 || seer_output_size(session->output) > 0;
  const bool is_consumed = consume(self, session->is_over ? input.size : done);
  if (!send_or_keep(self) || !is_consumed || (session->is_over && !self->unsent))
    return SEER_TRANSFER_ENDED;
  if (has_advanced)
    return go_on(self, self->input || self->unsent ? EV_WRITE : EV_READ);
  if (session->is_put_off || !input.is_drained)
    return ask_for_turn(self, !session->is_put_off);
  return input.has_ended ? SEER_TRANSFER_ENDED : go_on(self, EV_READ);
}
