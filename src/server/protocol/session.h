/* One client's requests, from its bytes to their replies. */
#ifndef SEER_SERVER_PROTOCOL_SESSION_H
#define SEER_SERVER_PROTOCOL_SESSION_H

#include "cache/for_server.h"
#include "server/protocol/output.h"
#include "server/protocol/words.h"
#include "server/server.h"

enum {
  SEER_LARGEST_FRUGAL_VALUE = 32 << 10,
  SEER_LONGEST_LINE = 16 << 10,
  SEER_LONGEST_GET_LINE = 4 << 20 /* a get may name any number of keys */
};

/* How far a get with more replies than the output holds has come. */
typedef struct seer_get_progress {
  size_t next_key; /* a place in the line, or 0 if it has not started */
  size_t line_size;
} seer_get_progress;

/* The same for a list of keys. */
typedef struct seer_dump_progress {
  seer_cache_walk walk;
  uint64_t count;
} seer_dump_progress;

typedef struct seer_session {
  seer_server *server;
  seer_counters *counters; /* its thread's */
  seer_output *output;     /* the same */
  seer_protocol protocol;
  bool is_authenticated;
  bool is_quiet;   /* the present text command said noreply */
  bool is_over;    /* the connection is to be closed once the output is sent */
  bool shuts_down; /* and so is the server */
  bool is_frugal;
  bool is_put_off; /* the last frugal serving stopped at a large value */
  uint64_t skip;   /* bytes of a refused value that are still to come */
  size_t wanted;   /* the length of the unfinished request, once that is known */
  size_t searched; /* bytes of it that hold no end of a line */
  seer_get_progress get;
  seer_dump_progress dump;
} seer_session;

seer_session seer_session_start(seer_server *server, seer_counters *counters, seer_output *output);

/* Serves the whole requests at the start of the input, until the output is full or the session is
 * over. Returns how many bytes it is done with. The next call must start with the rest. */
size_t seer_session_serve(seer_session *session, const char *input, size_t size);

/* The same, but it makes little output, and stops before a request or a key whose reply would have
 * a large value. */
size_t seer_session_serve_frugally(seer_session *session, const char *input, size_t size);

/* Each serves the first request and returns its length, or returns 0 if it has not finished. */
size_t seer_text_serve(seer_session *session, const char *input, size_t size);
size_t seer_binary_serve(seer_session *session, const char *input, size_t size);

#endif
