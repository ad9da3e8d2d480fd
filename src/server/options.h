/* The server's command line, which is memcached's. */
#ifndef SEER_SERVER_OPTIONS_H
#define SEER_SERVER_OPTIONS_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { SEER_MOST_VERBOSE = 2, SEER_ADDRESSES_SIZE = 1024 };

typedef enum seer_protocol {
  SEER_PROTOCOL_EITHER,
  SEER_PROTOCOL_TEXT,
  SEER_PROTOCOL_BINARY
} seer_protocol;

/* Its texts point into the command line. */
typedef struct seer_server_options {
  uint64_t port;                       /* 0 for no TCP */
  char addresses[SEER_ADDRESSES_SIZE]; /* parted by commas; empty for loopback */
  const char *socket_path;
  uint64_t socket_mode;
  uint64_t backlog;
  uint64_t connections, threads;
  uint64_t idle_seconds; /* 0 for no limit */
  seer_protocol protocol;

  uint64_t memory, largest_item, buffer_limit; /* bytes */
  const char *policy;
  const char *record_path;
  double record_sample;

  bool is_daemon;
  const char *user, *pid_path, *log_path, *auth_path;
  uint64_t verbosity;
  bool refuses_flush, refuses_dumps, has_no_cas, allows_shutdown;
  bool omits_crawler_stats, omits_maintainer_stats;
  bool wants_help, wants_version;
  const char *event_library; /* its version, for `stats` */
} seer_server_options;

seer_server_options seer_server_defaults(void);

/* Notes on flags that have no effect go to `notes`. */
seer_status seer_server_options_parse(int argc, char **argv, seer_server_options *options,
                                      FILE *notes, seer_error *error);

void seer_server_write_help(FILE *out);

#endif
