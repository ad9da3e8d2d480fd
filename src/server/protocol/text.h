/* What the commands of the text protocol share, the meta commands among them. */
#ifndef SEER_SERVER_PROTOCOL_TEXT_H
#define SEER_SERVER_PROTOCOL_TEXT_H

#include "server/protocol/items.h"

#define SEER_BAD_FORMAT "CLIENT_ERROR bad command line format"
#define SEER_BAD_EXPTIME "CLIENT_ERROR invalid exptime argument"

/* A request whose first line has arrived. */
typedef struct seer_text_request {
  seer_session *session;
  seer_word line; /* without its end */
  seer_words words;
  const char *input;
  size_t available; /* bytes of input */
  size_t length;    /* of the request so far; a command sets it to 0 if it has not finished */
} seer_text_request;

typedef void seer_text_command(seer_text_request *request);

/* Sends the line, unless the command said noreply. */
void seer_text_reply(const seer_text_request *request, const char *line);

/* The reply to a classic command that ended so, given the one for success. */
const char *seer_text_for(seer_item_status status, const char *done);

/* Reads the size of a data block. */
bool seer_text_read_size(seer_word word, size_t *size);

/* Passes over a data block that will not be used, and replies. */
void seer_text_refuse_block(seer_text_request *request, size_t size, const char *line);

/* Returns the data block. It is NULL if that has not all come, or if it is badly ended, to which
 * the complaint has then been sent. */
const char *seer_text_take_bytes(seer_text_request *request, size_t size, const char *complaint);

/* The same for an update's value, which is refused if it is too large. */
bool seer_text_take_block(seer_text_request *request, seer_word key, seer_update *update);

/* retrieval.c */
seer_text_command seer_text_get;

/* storage.c */
seer_text_command seer_text_store, seer_text_delete, seer_text_calculate, seer_text_touch;

/* meta_get.c and meta_update.c */
seer_text_command seer_meta_get, seer_meta_debug, seer_meta_set, seer_meta_delete,
    seer_meta_calculate;

/* dump.c */
seer_text_command seer_text_cachedump, seer_text_metadump;

/* admin.c */
seer_text_command seer_text_flush, seer_text_stats, seer_text_verbosity, seer_text_shutdown,
    seer_text_tune, seer_text_authenticate;

#endif
