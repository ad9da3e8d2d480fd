/* What memcached's commands do to items, whichever protocol they came in. These keep the counts. */
#ifndef SEER_SERVER_PROTOCOL_ITEMS_H
#define SEER_SERVER_PROTOCOL_ITEMS_H

#include "server/protocol/session.h"

/* An item's marks, beside SEER_MARK_READ. One with either of the first two always has a version. */
enum {
  SEER_ITEM_STALE = 1,
  SEER_ITEM_LEASED = 2,    /* a client has been told to fetch its new value */
  SEER_ITEM_BINARY_KEY = 4 /* it was stored under a key in base64 */
};

typedef enum seer_item_status {
  SEER_ITEM_DONE,
  SEER_ITEM_NOT_STORED,
  SEER_ITEM_EXISTS, /* with another CAS value */
  SEER_ITEM_NOT_FOUND,
  SEER_ITEM_NOT_A_NUMBER,
  SEER_ITEM_TOO_LARGE,
  SEER_ITEM_NO_MEMORY
} seer_item_status;

/* An exptime is 0 for never, seconds from now up to 30 days, a Unix time beyond that, or negative
 * for at once. This puts it into an update's ttl_ms and options. */
void seer_item_set_expiry(seer_update *update, int64_t exptime);

/* The if_version for a CAS value that a client gave. No item has the value 0. */
static inline uint64_t seer_item_version_for(uint64_t cas) {
  return cas ? cas : UINT64_MAX;
}

/* The CAS value that a client is told. */
static inline uint64_t seer_item_cas_for(const seer_session *session, uint64_t version) {
  return session->server->options->has_no_cas ? 0 : version;
}

/* The `wants` of an update whose reply tells it. Under -C the item spends no bytes on it. */
static inline uint64_t seer_item_want_cas(const seer_session *session) {
  return session->server->options->has_no_cas ? 0 : SEER_WANT_VERSION;
}

/* Makes any update of the cache, and counts nothing. */
seer_item_status seer_item_update(seer_session *session, seer_word key, seer_update update,
                                  seer_update_result *result);

/* Gets up to SEER_GET_BATCH values and no more about them, and stops once they add up to `enough`
 * bytes. Returns how many keys it has dealt with. */
size_t seer_item_get_many(seer_session *session, size_t count, const seer_word *keys,
                          seer_value **values, size_t enough);

bool seer_item_is_large(seer_session *session, seer_word key);

/* Whether a request that would send the key's value has to be left for later, as yet undone. */
static inline bool seer_item_is_put_off(seer_session *session, seer_word key) {
  return SEER_UNLIKELY(session->is_frugal) &&
         (session->is_put_off = seer_item_is_large(session, key));
}

/* `update` is a read or a touch that wants the value. Returns whether it hit. */
bool seer_item_fetch(seer_session *session, seer_word key, seer_update update,
                     seer_update_result *result);

/* Counts as that does, for a caller that made the update itself. */
void seer_item_count_fetch(seer_session *session, bool touches, bool is_hit);

/* Whether a value is short enough to be read at all. If not, the old one is removed if the request
 * `outdates` it. In memcached those are set, in text or binary, and ms in any mode. */
bool seer_item_admits(seer_session *session, seer_word key, const seer_update *update,
                      bool outdates);

/* `update` is of a kind from a set to a prepend. With `invalidates`, a CAS value that is older than
 * the item's stores the value all the same, as a stale one. */
seer_item_status seer_item_store(seer_session *session, seer_word key, seer_update update,
                                 bool invalidates, seer_update_result *result);

/* `version` is 0 for any. */
seer_item_status seer_item_delete(seer_session *session, seer_word key, uint64_t version);

typedef struct seer_arithmetic {
  bool decrements;
  uint64_t amount;
  uint64_t version; /* 0 for any */
  bool creates;     /* an absent item, with the next two */
  uint64_t initial;
  int64_t initial_exptime;
  bool touches; /* an item that is there, with the next */
  int64_t exptime;
} seer_arithmetic;

/* The result has the number and the version. Its old_ttl_ms is 0 if the item was created. */
seer_item_status seer_item_calculate(seer_session *session, seer_word key,
                                     const seer_arithmetic *request, seer_update_result *result,
                                     bool *was_created);

/* Returns false if flushing is turned off. */
bool seer_item_flush(seer_session *session, int64_t exptime);

#endif
