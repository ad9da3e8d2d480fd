/* The server's statistics, under memcached's names. */
#ifndef SEER_SERVER_PROTOCOL_STATS_H
#define SEER_SERVER_PROTOCOL_STATS_H

#include "server/protocol/words.h"
#include "server/server.h"

typedef struct seer_stat_sink {
  void (*send)(void *context, const char *name, const char *value);
  void *context;
} seer_stat_sink;

/* Sends each statistic of a group; the general ones have an empty name. Returns false if there is
 * no such group. */
bool seer_stats_list(seer_server *server, seer_word group, seer_stat_sink sink);

void seer_stats_reset(seer_server *server);

#endif
