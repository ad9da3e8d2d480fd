#define _DEFAULT_SOURCE /* for realpath */

#include "server/net/sockets.h"

#include "base/decimal.h"
#include "base/os_error.h"

#include <errno.h>
#include <inttypes.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static void turn_on(int socket, int level, int option) {
  (void)setsockopt(socket, level, option, &(int){1}, sizeof(int));
}

static bool is_among(const seer_sockets *sockets, const struct sockaddr *address, socklen_t size) {
  for (size_t i = 0; i < sockets->count; i++) {
    struct sockaddr_storage bound;
    socklen_t bound_size = sizeof bound;
    if (getsockname(sockets->each[i], (struct sockaddr *)&bound, &bound_size) == 0 &&
        bound_size == size && memcmp(&bound, address, size) == 0)
      return true;
  }
  return false;
}

/* Returns 0 or an errno value. Accepted sockets inherit the options. */
static int listen_at(const struct sockaddr *address, socklen_t size, uint64_t backlog,
                     seer_sockets *sockets) {
  if (sockets->count == SEER_MOST_SOCKETS)
    return EMFILE;
  const int made = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (made < 0)
    return errno;
  if (address->sa_family == AF_INET6)
    turn_on(made, IPPROTO_IPV6, IPV6_V6ONLY);
  if (address->sa_family != AF_UNIX) {
    turn_on(made, SOL_SOCKET, SO_REUSEADDR);
    turn_on(made, SOL_SOCKET, SO_KEEPALIVE);
    turn_on(made, IPPROTO_TCP, TCP_NODELAY);
  }
  if (bind(made, address, size) != 0 || listen(made, (int)backlog) != 0) {
    const int number = errno;
    close(made);
    return number;
  }
  sockets->each[sockets->count++] = made;
  return 0;
}

static seer_status cannot_listen(const char *place, const char *why, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "cannot listen on %s: %s", place, why);
}

/* A socket that nobody listens on was left by a server that was killed. */
static bool is_abandoned(const struct sockaddr_un *address) {
  struct stat status;
  if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
    return false;
  const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
  if (probe < 0)
    return false;
  const bool is_refused = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                          errno == ECONNREFUSED;
  close(probe);
  return is_refused;
}

static seer_status open_unix(const seer_server_options *options, seer_sockets *sockets,
                             seer_error *error) {
  const char *path = options->socket_path;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (path[0] == '\0' || strlen(path) >= sizeof address.sun_path)
    return cannot_listen(path, "the path is empty or too long for a socket", error);
  memcpy(address.sun_path, path, strlen(path));
  if (is_abandoned(&address))
    (void)unlink(path);
  const mode_t before = umask(~(mode_t)options->socket_mode & 0777);
  const int number =
      listen_at((const struct sockaddr *)&address, sizeof address, options->backlog, sockets);
  umask(before);
  if (number != 0)
    return cannot_listen(path, seer_os_error_of(number).text, error);
  sockets->path = realpath(path, NULL);
  return SEER_OK;
}

/* With no host it is loopback. A name may have an address in a family that this machine lacks,
 * which is passed over if another works. Two names may share an address. */
static seer_status open_host(const char *host, uint64_t port, uint64_t backlog,
                             seer_sockets *sockets, seer_error *error) {
  char service[8];
  char place[SEER_ADDRESSES_SIZE + sizeof service];
  (void)snprintf(service, sizeof service, "%" PRIu64, port);
  (void)snprintf(place, sizeof place, "%s:%s", host ? host : "localhost", service);
  struct addrinfo *found = NULL;
  const int failure =
      getaddrinfo(host, service, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
  if (failure != 0)
    return cannot_listen(place, gai_strerror(failure), error);
  bool has_worked = false;
  int number = 0;
  bool is_fatal = false;
  for (const struct addrinfo *each = found; each && !is_fatal; each = each->ai_next) {
    number = is_among(sockets, each->ai_addr, each->ai_addrlen)
                 ? 0
                 : listen_at(each->ai_addr, each->ai_addrlen, backlog, sockets);
    has_worked |= number == 0;
    is_fatal = number != 0 && number != EADDRNOTAVAIL && number != EAFNOSUPPORT;
  }
  freeaddrinfo(found);
  return is_fatal || !has_worked ? cannot_listen(place, seer_os_error_of(number).text, error)
                                 : SEER_OK;
}

/* It writes into the text, which is HOST, HOST:PORT, [HOST] or [HOST]:PORT. */
static seer_status open_address(char *text, const seer_server_options *options,
                                seer_sockets *sockets, seer_error *error) {
  char *bracket = text[0] == '[' ? strchr(text, ']') : NULL;
  char *colon = strchr(bracket ? bracket : text, ':');
  uint64_t port = options->port;
  if (colon && !strchr(colon + 1, ':')) {
    if (!seer_decimal_to_integer(colon + 1, &port) || port == 0 || port > UINT16_MAX)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "-l: '%s' has no valid port", text);
    *colon = '\0';
  }
  if (bracket)
    *bracket = '\0';
  return port > 0 ? open_host(text + (bracket != NULL), port, options->backlog, sockets, error)
                  : SEER_OK;
}

seer_status seer_sockets_open(const seer_server_options *options, seer_sockets *sockets,
                              seer_error *error) {
  if (options->socket_path)
    return open_unix(options, sockets, error);
  if (options->addresses[0] == '\0' && options->port > 0)
    return open_host(NULL, options->port, options->backlog, sockets, error);
  char list[SEER_ADDRESSES_SIZE];
  char *rest = NULL;
  memcpy(list, options->addresses, sizeof list);
  for (char *text = strtok_r(list, ",", &rest); text; text = strtok_r(NULL, ",", &rest))
    SEER_TRY(open_address(text, options, sockets, error));
  if (sockets->count == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "there is nothing to listen on: give a port or a Unix socket");
  return SEER_OK;
}

void seer_sockets_close(seer_sockets *sockets) {
  for (size_t i = 0; i < sockets->count; i++)
    close(sockets->each[i]);
  if (sockets->path)
    (void)unlink(sockets->path);
  free(sockets->path);
  *sockets = (seer_sockets){0};
}
