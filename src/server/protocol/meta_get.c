/* mg and me. */
#include "server/protocol/meta.h"

/* Noting idle time costs every item 4 bytes, so it starts only when a client shows an interest. */
static void start_tracking_idle_time(seer_server *server) {
  if (!atomic_load_explicit(&server->tracks_idle, memory_order_relaxed))
    atomic_store(&server->tracks_idle, true);
}

static bool fetch(const seer_meta *meta, seer_update_result *result) {
  const bool needs_version = seer_meta_has(meta, 'c') || seer_meta_has(meta, 'R');
  seer_update update = {.kind = seer_meta_has(meta, 'T') ? SEER_UPDATE_TOUCH : SEER_UPDATE_READ,
                        .wants = SEER_WANT_VALUE | (needs_version ? SEER_WANT_VERSION : 0U),
                        .options = seer_meta_has(meta, 'u') ? SEER_PEEK : 0};
  seer_item_set_expiry(&update, meta->exptime);
  return seer_item_update(meta->request->session, meta->key, update, result) == SEER_ITEM_DONE;
}

/* Stores an empty item, whose lease this client has. */
static seer_item_status create(const seer_meta *meta, seer_update_result *result) {
  seer_session *session = meta->request->session;
  seer_update update = {.kind = SEER_UPDATE_ADD,
                        .wants = SEER_WANT_VERSION,
                        .options = SEER_TRACK_IDLE,
                        .marks =
                            SEER_ITEM_LEASED | (seer_meta_has(meta, 'u') ? 0U : SEER_MARK_READ)};
  seer_item_set_expiry(&update, seer_meta_creation_exptime(meta));
  const seer_item_status status = seer_item_update(session, meta->key, update, result);
  SEER_COUNT(session->counters, total_items, status == SEER_ITEM_DONE);
  return status;
}

static bool is_due_for_recache(const seer_meta *meta, seer_meta_item item) {
  if (item.result->old_marks & SEER_ITEM_STALE)
    return true;
  for (size_t place = 0; place < meta->flag_count; place++) {
    if (meta->flags[place].text[0] != 'R')
      continue;
    seer_update limit = {0};
    seer_item_set_expiry(&limit, meta->recache);
    const uint64_t ttl_ms = seer_meta_ttl_ms_at(meta, place, item);
    return ttl_ms > 0 && (ttl_ms + 999) / 1000 < (limit.ttl_ms + 999) / 1000;
  }
  return false;
}

/* A stale item may have been fetched without its version. This finds that, so that the lease cannot
 * land on a fresh value that has been stored since. No item has the version UINT64_MAX. */
static uint64_t version_to_lease(const seer_meta *meta, const seer_update_result *found) {
  const seer_update peek = {
      .kind = SEER_UPDATE_READ, .wants = SEER_WANT_VERSION, .options = SEER_PEEK};
  seer_update_result now;
  if (found->version != 0 ||
      seer_item_update(meta->request->session, meta->key, peek, &now) != SEER_ITEM_DONE)
    return seer_item_version_for(found->version);
  return now.old_marks & SEER_ITEM_STALE ? now.version : UINT64_MAX;
}

/* Of the clients that race for a lease, only one finds the mark unset. */
static bool win_lease(const seer_meta *meta, seer_update_result *found) {
  const seer_update update = {.kind = SEER_UPDATE_TOUCH,
                              .if_version = version_to_lease(meta, found),
                              .options = SEER_KEEP_EXPIRY,
                              .marks = SEER_ITEM_LEASED};
  seer_update_result result;
  const seer_item_status status =
      seer_item_update(meta->request->session, meta->key, update, &result);
  const bool has_won = status != SEER_ITEM_EXISTS && !(result.old_marks & SEER_ITEM_LEASED);
  if (!has_won)
    found->old_marks |= SEER_ITEM_LEASED;
  return has_won;
}

static void send_hit(const seer_meta *meta, seer_update_result *result, bool was_created) {
  seer_output *output = meta->request->session->output;
  const seer_meta_item item = {result, was_created,
                               (result->old_marks & SEER_ITEM_BINARY_KEY) != 0};
  const bool has_won = was_created || (!(result->old_marks & SEER_ITEM_LEASED) &&
                                       is_due_for_recache(meta, item) && win_lease(meta, result));
  const bool sends_value = seer_meta_has(meta, 'v');
  if (sends_value)
    seer_output_number(output, "VA ", result->size);
  else
    seer_output_text(output, "HD");
  seer_meta_send_flags(meta, "cfhklOst", item);
  seer_output_text(output, result->old_marks & SEER_ITEM_LEASED ? " Z" : "");
  seer_output_text(output, result->old_marks & SEER_ITEM_STALE ? " X" : "");
  seer_output_line(output, has_won ? " W" : "");
  if (sends_value && result->value)
    seer_output_value(output, result->value);
  else
    seer_value_release(result->value);
  seer_output_text(output, sends_value ? "\r\n" : "");
}

void seer_meta_get(seer_text_request *request) {
  if (!seer_meta_check_line(request, "CLIENT_ERROR options flags are too long"))
    return;
  seer_meta meta;
  const char *complaint = seer_meta_parse(request, 2, &meta);
  if (complaint || (complaint = seer_meta_check_opaque(&meta))) {
    seer_text_reply(request, complaint);
    return;
  }
  if (seer_meta_has(&meta, 'v') && seer_item_is_put_off(request->session, meta.key)) {
    request->length = 0;
    return;
  }
  if (seer_meta_has(&meta, 'l'))
    start_tracking_idle_time(request->session->server);
  seer_update_result result;
  seer_item_status created = SEER_ITEM_NOT_STORED; /* so long as another client gets there first */
  bool is_hit = false;
  while (created == SEER_ITEM_NOT_STORED && !(is_hit = fetch(&meta, &result)) &&
         seer_meta_has(&meta, 'N'))
    created = create(&meta, &result);
  /* memcached counts an item that was just created as a hit, and any miss as that of a get. */
  const bool has_item = is_hit || created == SEER_ITEM_DONE;
  seer_item_count_fetch(request->session, has_item && seer_meta_has(&meta, 'T'), has_item);
  if (has_item)
    send_hit(&meta, &result, !is_hit);
  else if (!seer_meta_has(&meta, 'q'))
    seer_meta_send_code(&meta, "EN");
}

void seer_meta_debug(seer_text_request *request) {
  seer_session *session = request->session;
  const seer_words *words = &request->words;
  char decoded[SEER_LONGEST_KEY];
  seer_word key = words->count > 1 ? words->at[1] : (seer_word){"", 0};
  if (words->count > 2 && seer_word_is(words->at[2], "b"))
    key = (seer_word){decoded, seer_base64_decode(key, decoded)};
  if (key.size == 0 || key.size > SEER_LONGEST_KEY) {
    seer_text_reply(request, SEER_BAD_FORMAT);
    return;
  }
  const seer_update peek = {
      .kind = SEER_UPDATE_READ, .wants = SEER_WANT_VERSION, .options = SEER_PEEK};
  seer_update_result result;
  SEER_COUNT(session->counters, cmd_meta, 1);
  if (seer_item_update(session, key, peek, &result) != SEER_ITEM_DONE) {
    seer_text_reply(request, "EN");
    return;
  }
  seer_output *output = session->output;
  seer_output_text(output, "ME ");
  seer_meta_send_key(output, key, result.old_marks & SEER_ITEM_BINARY_KEY);
  seer_output_number(output, result.ttl_ms ? " exp=" : " exp=-",
                     result.ttl_ms ? (result.ttl_ms + 999) / 1000 : 1);
  seer_output_number(output, " la=", result.idle_seconds);
  seer_output_number(output, " cas=", seer_item_cas_for(session, result.version));
  seer_output_text(output, result.old_marks & SEER_MARK_READ ? " fetch=yes" : " fetch=no");
  seer_output_number(
      output, " cls=1 size=", seer_cache_charge(session->server->cache, key.size, result.size));
  seer_output_text(output, "\r\n");
}
