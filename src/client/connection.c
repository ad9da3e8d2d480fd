#include "client/connection.h"

#include "client/socket.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

void seer_connection_close(seer_connection *connection) {
  if (connection->fd >= 0)
    (void)close(connection->fd);
  connection->fd = -1;
  connection->sent = connection->buffered = connection->received = 0;
}

static bool refill_output(seer_connection *connection) {
  connection->sent = 0;
  connection->buffered =
      seer_exchange_write(&connection->exchange, connection->output, sizeof connection->output);
  return connection->buffered > 0;
}

/* A failure is left for the next receive to find, because a server that hangs up often says why
 * first, and closing now would lose that. */
void seer_connection_send(seer_connection *connection) {
  while (seer_connection_has_output(connection) || refill_output(connection)) {
    const ssize_t count = send(connection->fd, connection->output + connection->sent,
                               connection->buffered - connection->sent, MSG_NOSIGNAL);
    if (count < 0) {
      if (errno != EAGAIN && errno != EINTR)
        (void)shutdown(connection->fd, SHUT_RDWR);
      return;
    }
    connection->sent += (size_t)count;
    connection->last_progress = seer_monotonic_now();
  }
}

seer_status seer_connection_receive(seer_connection *connection, seer_error *error) {
  const ssize_t count = recv(connection->fd, connection->input + connection->received,
                             sizeof connection->input - connection->received, 0);
  if (count <= 0) {
    if (count == 0 || (errno != EAGAIN && errno != EINTR))
      seer_connection_close(connection);
    return SEER_OK;
  }
  connection->last_progress = seer_monotonic_now();
  seer_slice input = {connection->input, connection->received + (size_t)count};
  SEER_TRY(seer_exchange_read(&connection->exchange, &input, error));
  memmove(connection->input, input.data, input.size);
  connection->received = input.size;
  if (connection->exchange.is_out_of_step)
    seer_connection_close(connection);
  return SEER_OK;
}
