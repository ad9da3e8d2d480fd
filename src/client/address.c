#include "client/address.h"

#include <sys/un.h>

static const seer_protocol *const protocols[] = {&seer_protocol_memcached, &seer_protocol_redis};

static const seer_protocol *find_protocol(seer_slice scheme) {
  for (size_t i = 0; i < SEER_COUNT_OF(protocols); i++)
    if (seer_slice_is(scheme, protocols[i]->name))
      return protocols[i];
  return NULL;
}

/* This function and the next two return what is wrong, or NULL. */
static const char *parse_path(const char *path, seer_address *address) {
  address->path = path;
  const bool fits = strlen(path) < sizeof((struct sockaddr_un){0}.sun_path);
  return fits ? NULL : "the path is too long for a Unix socket";
}

static const char *parse_host_and_port(const char *text, seer_address *address) {
  const bool has_brackets = text[0] == '[';
  const char *host = text + has_brackets;
  const size_t length = strcspn(host, has_brackets ? "]" : ":");
  seer_slice rest = seer_slice_of(host + length);
  if (length == 0 || !seer_take_text(&rest, has_brackets ? "]:" : ":"))
    return "expected HOST:PORT, [IPV6]:PORT, or a socket's path such as ./cache.sock";
  if (length >= sizeof address->host)
    return "the host's name is too long";
  if (strchr(rest.data, ':'))
    return "an IPv6 address goes in brackets, as in [::1]:11211";
  uint64_t port = 0;
  if (!seer_slice_is_number(rest, &port) || port == 0 || port > UINT16_MAX)
    return "it must end with a port from 1 to 65535";
  *seer_put_slice(address->host, (seer_slice){host, length}) = '\0';
  address->port = (uint16_t)port;
  return NULL;
}

static const char *parse(const char *text, seer_address *address) {
  const char *separator = strstr(text, "://");
  if (!separator)
    return strchr(text, '/') ? parse_path(text, address) : parse_host_and_port(text, address);
  address->protocol = find_protocol((seer_slice){text, (size_t)(separator - text)});
  if (!address->protocol)
    return "the scheme must be memcached:// or redis://";
  const char *rest = separator + strlen("://");
  const bool is_path = rest[0] == '/' || rest[0] == '.';
  return is_path ? parse_path(rest, address) : parse_host_and_port(rest, address);
}

seer_status seer_address_parse(const char *text, seer_address *address, seer_error *error) {
  *address = (seer_address){.text = text, .protocol = &seer_protocol_memcached};
  const char *problem = parse(text, address);
  /* This message does not quote the address, which would put a password in a log. */
  if (!address->path && strchr(text, '@'))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a user or a password is not supported");
  if (problem)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "'%s' is not an address: %s", text, problem);
  return SEER_OK;
}
