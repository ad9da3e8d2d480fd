/* The flags of a meta command, and the parts of its reply. */
#ifndef SEER_SERVER_PROTOCOL_META_H
#define SEER_SERVER_PROTOCOL_META_H

#include "server/protocol/text.h"

typedef struct seer_meta {
  seer_text_request *request;
  const seer_word *flags;
  size_t flag_count;
  uint64_t letters;                      /* a bit for each flag that is there */
  seer_word key;                         /* decoded */
  int32_t exptime, create_time, recache; /* T, N and R */
  uint32_t client_flags;                 /* F */
  uint64_t cas, delta, initial;          /* C, D and J */
  char mode;                             /* M, or 0 */
  char decoded[SEER_LONGEST_KEY];
} seer_meta;

/* Checks the key's length and the number of flags, and replies if either is wrong. */
bool seer_meta_check_line(seer_text_request *request, const char *too_many_flags);

/* Reads the flags from word number `first` on. Returns NULL, or the line to reply with. */
const char *seer_meta_parse(seer_text_request *request, size_t first, seer_meta *meta);

/* NULL unless the opaque token is too long. */
const char *seer_meta_check_opaque(const seer_meta *meta);

static inline bool seer_meta_has(const seer_meta *meta, char letter) {
  return meta->letters >> (letter - 'A') & 1;
}

/* The exptime for an item that the command creates: that of T or N, whichever comes last. */
int32_t seer_meta_creation_exptime(const seer_meta *meta);

/* What a reply can tell of an item. */
typedef struct seer_meta_item {
  const seer_update_result *result;
  bool was_created;
  bool has_binary_key;
} seer_meta_item;

/* Sends the flags that return something, in the order asked, if they are among `letters`. Only the
 * key and the opaque token need no item. */
void seer_meta_send_flags(const seer_meta *meta, const char *letters, seer_meta_item item);

/* Sends a whole reply that has only those two. */
void seer_meta_send_code(const seer_meta *meta, const char *code);

void seer_meta_send_key(seer_output *output, seer_word key, bool is_binary);

/* The TTL that the item had when the flag at `place` came to be applied. */
uint64_t seer_meta_ttl_ms_at(const seer_meta *meta, size_t place, seer_meta_item item);

#endif
