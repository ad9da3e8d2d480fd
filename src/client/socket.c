#define _GNU_SOURCE /* for ppoll, since poll cannot wait less than a millisecond */

#include "client/socket.h"

#include "base/os_error.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static const int64_t pause_between_tries = SEER_NANOS_PER_SECOND / 50;

int seer_poll_until(struct pollfd *polls, size_t count, int64_t deadline) {
  for (;;) {
    const int64_t now = seer_monotonic_now();
    const int64_t left = SEER_MAX(deadline - now, 0);
    const struct timespec span = {left / SEER_NANOS_PER_SECOND, left % SEER_NANOS_PER_SECOND};
    const int ready = ppoll(polls, count, &span, NULL);
    if (ready >= 0 || errno != EINTR)
      return ready;
  }
}

seer_status seer_endpoint_resolve(seer_endpoint *endpoint, const seer_address *address,
                                  seer_error *error) {
  *endpoint = (seer_endpoint){.address = address};
  if (address->path)
    return SEER_OK;
  char port[SEER_UINT64_DIGITS + 1];
  *seer_put_number(port, address->port) = '\0';
  const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
  const int failure = getaddrinfo(address->host, port, &hints, &endpoint->candidates);
  if (failure != 0)
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot find the host of %s: %s", address->text,
                     failure == EAI_SYSTEM ? seer_os_error_of(errno).text : gai_strerror(failure));
  return SEER_OK;
}

void seer_endpoint_free(seer_endpoint *endpoint) {
  if (endpoint->candidates)
    freeaddrinfo(endpoint->candidates);
  endpoint->candidates = NULL;
}

/* This function and the next three return 0, or an errno value. */
static int await_connection(int fd, int64_t deadline) {
  struct pollfd watched = {.fd = fd, .events = POLLOUT};
  const int ready = seer_poll_until(&watched, 1, deadline);
  if (ready <= 0)
    return ready == 0 ? ETIMEDOUT : errno;
  int failure = 0;
  socklen_t size = sizeof failure;
  return getsockopt(fd, SOL_SOCKET, SO_ERROR, &failure, &size) == 0 ? failure : errno;
}

static int connect_to(const struct sockaddr *target, socklen_t size, int64_t deadline, int *fd) {
  const int opened = socket(target->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (opened < 0)
    return errno;
  /* Nagle's algorithm would hold back the end of a command that takes several writes. */
  const int on = 1;
  if (target->sa_family != AF_UNIX)
    (void)setsockopt(opened, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  int failure = connect(opened, target, size) == 0 ? 0 : errno;
  if (failure == EINPROGRESS)
    failure = await_connection(opened, deadline);
  if (failure == 0)
    *fd = opened;
  else
    (void)close(opened);
  return failure;
}

static int connect_to_path(const char *path, int64_t deadline, int *fd) {
  struct sockaddr_un target = {.sun_family = AF_UNIX};
  (void)snprintf(target.sun_path, sizeof target.sun_path, "%s", path);
  return connect_to((const struct sockaddr *)&target, sizeof target, deadline, fd);
}

static int connect_once(const seer_endpoint *endpoint, int64_t deadline, int *fd) {
  if (endpoint->address->path)
    return connect_to_path(endpoint->address->path, deadline, fd);
  int failure = EADDRNOTAVAIL;
  for (const struct addrinfo *next = endpoint->candidates; next && failure; next = next->ai_next)
    failure = connect_to(next->ai_addr, next->ai_addrlen, deadline, fd);
  return failure;
}

seer_status seer_endpoint_connect(const seer_endpoint *endpoint, int64_t timeout, bool retries,
                                  int *fd, seer_error *error) {
  const int64_t deadline = seer_monotonic_now() + timeout;
  for (;;) {
    const int failure = connect_once(endpoint, deadline, fd);
    if (failure == 0)
      return SEER_OK;
    /* EAGAIN is no refusal: a Unix socket gives it while the server's backlog is full. */
    const int64_t next_try = seer_monotonic_now() + pause_between_tries;
    if (!(retries || failure == EAGAIN) || next_try >= deadline)
      return SEER_FAIL(error, SEER_IO_ERROR, "cannot %s to %s: %s",
                       retries ? "reconnect" : "connect", endpoint->address->text,
                       seer_os_error_of(failure).text);
    (void)seer_poll_until(NULL, 0, next_try);
  }
}
