/* ms, md and ma. */
#include "server/protocol/meta.h"

static const char TOO_MANY_FLAGS[] = "CLIENT_ERROR options flags too long";

/* Returns NULL for a failure, which has a line of its own. */
static const char *code_for(seer_item_status status) {
  static const char *const codes[] = {[SEER_ITEM_DONE] = "HD",
                                      [SEER_ITEM_NOT_STORED] = "NS",
                                      [SEER_ITEM_EXISTS] = "EX",
                                      [SEER_ITEM_NOT_FOUND] = "NF"};
  return status < SEER_COUNT_OF(codes) ? codes[status] : NULL;
}

/* Sends a reply that tells nothing of an item, unless it is a success and the command is quiet. */
static void send_status(const seer_meta *meta, seer_item_status status) {
  if (!code_for(status))
    seer_text_reply(meta->request, seer_text_for(status, NULL));
  else if (status != SEER_ITEM_DONE || !seer_meta_has(meta, 'q'))
    seer_meta_send_code(meta, code_for(status));
}

/* Returns NULL, or the line to reply with. */
static const char *read_set(seer_text_request *request, seer_meta *meta, seer_update *update) {
  static const char modes[] = "SERAP"; /* in the order of the kinds of update */
  const char *complaint = seer_meta_parse(request, 3, meta);
  if (complaint)
    return complaint;
  const char *mode = meta->mode ? strchr(modes, meta->mode) : modes;
  if (!mode)
    return "CLIENT_ERROR invalid mode for ms M token";
  update->kind = (seer_update_kind)(mode - modes);
  update->flags = meta->client_flags;
  update->wants = seer_meta_has(meta, 'c') ? SEER_WANT_VERSION : 0;
  update->options = SEER_TRACK_IDLE;
  update->marks =
      seer_meta_has(meta, 'b') && update->kind < SEER_UPDATE_APPEND ? SEER_ITEM_BINARY_KEY : 0;
  if (seer_meta_has(meta, 'C') && update->kind != SEER_UPDATE_ADD)
    update->if_version =
        update->kind < SEER_UPDATE_APPEND ? seer_item_version_for(meta->cas) : meta->cas;
  seer_item_set_expiry(update, meta->exptime);
  return seer_meta_check_opaque(meta);
}

void seer_meta_set(seer_text_request *request) {
  seer_update update = {0};
  if (!seer_meta_check_line(request, TOO_MANY_FLAGS))
    return;
  if (request->words.count < 3 || !seer_text_read_size(request->words.at[2], &update.value_size)) {
    seer_text_reply(request, SEER_BAD_FORMAT);
    return;
  }
  seer_meta meta;
  const char *complaint = read_set(request, &meta, &update);
  if (complaint)
    seer_text_refuse_block(request, update.value_size, complaint);
  if (complaint || !seer_text_take_block(request, meta.key, &update))
    return;
  seer_update_result result;
  const seer_item_status status =
      seer_item_store(request->session, meta.key, update, seer_meta_has(&meta, 'I'), &result);
  if (!code_for(status) || !seer_meta_has(&meta, 'c') ||
      (status == SEER_ITEM_DONE && seer_meta_has(&meta, 'q'))) {
    send_status(&meta, status);
    return;
  }
  seer_output_text(request->session->output, code_for(status));
  seer_meta_send_flags(&meta, "ckO", (seer_meta_item){&result, false, seer_meta_has(&meta, 'b')});
  seer_output_text(request->session->output, "\r\n");
}

/* For md and ma, which have one reply for every fault in a flag. */
static bool read_flags(seer_text_request *request, seer_meta *meta) {
  if (!seer_meta_check_line(request, TOO_MANY_FLAGS))
    return false;
  const char *complaint = seer_meta_parse(request, 2, meta)
                              ? "CLIENT_ERROR invalid or duplicate flag"
                              : seer_meta_check_opaque(meta);
  if (complaint)
    seer_text_reply(request, complaint);
  return !complaint;
}

void seer_meta_delete(seer_text_request *request) {
  seer_meta meta;
  if (!read_flags(request, &meta))
    return;
  const uint64_t version = seer_meta_has(&meta, 'C') ? seer_item_version_for(meta.cas) : 0;
  if (!seer_meta_has(&meta, 'I')) {
    const seer_item_status status = seer_item_delete(request->session, meta.key, version);
    SEER_COUNT(request->session->counters, delete_misses, status == SEER_ITEM_EXISTS);
    send_status(&meta, status);
    return;
  }
  seer_update update = {.kind = SEER_UPDATE_TOUCH,
                        .if_version = version,
                        .options = SEER_KEEP_EXPIRY | SEER_NEW_VERSION,
                        .marks = SEER_ITEM_STALE,
                        .unmarks = SEER_ITEM_LEASED};
  if (seer_meta_has(&meta, 'T'))
    seer_item_set_expiry(&update, meta.exptime);
  seer_update_result result;
  const seer_item_status status = seer_item_update(request->session, meta.key, update, &result);
  SEER_COUNT(request->session->counters, delete_misses, status != SEER_ITEM_DONE);
  send_status(&meta, status);
}

static void send_number(const seer_meta *meta, seer_meta_item item) {
  seer_output *output = meta->request->session->output;
  uint64_t digits = 1;
  for (uint64_t rest = item.result->number; rest >= 10; rest /= 10)
    digits++;
  if (seer_meta_has(meta, 'v'))
    seer_output_number(output, "VA ", digits);
  else
    seer_output_text(output, "HD");
  seer_meta_send_flags(meta, "ckOt", item);
  if (seer_meta_has(meta, 'v'))
    seer_output_number(output, "\r\n", item.result->number);
  seer_output_text(output, "\r\n");
}

void seer_meta_calculate(seer_text_request *request) {
  seer_meta meta;
  if (!read_flags(request, &meta))
    return;
  if (meta.mode && !strchr("I+D-", meta.mode)) {
    seer_text_reply(request, "CLIENT_ERROR invalid mode for ma M token");
    return;
  }
  const seer_arithmetic arithmetic = {.decrements = meta.mode == 'D' || meta.mode == '-',
                                      .amount = meta.delta,
                                      .version = meta.cas,
                                      .creates = seer_meta_has(&meta, 'N'),
                                      .initial = meta.initial,
                                      .initial_exptime = seer_meta_creation_exptime(&meta),
                                      .touches = seer_meta_has(&meta, 'T'),
                                      .exptime = meta.exptime};
  seer_update_result result;
  bool was_created = false;
  const seer_item_status status =
      seer_item_calculate(request->session, meta.key, &arithmetic, &result, &was_created);
  if (status != SEER_ITEM_DONE)
    send_status(&meta, status);
  else if (was_created || !seer_meta_has(&meta, 'q'))
    send_number(&meta, (seer_meta_item){&result, was_created, seer_meta_has(&meta, 'b')});
}
