/* The classic text commands that change an item. */
#include "server/protocol/text.h"

static seer_update_kind kind_of(seer_word name) {
  if (seer_word_is(name, "set") || seer_word_is(name, "cas"))
    return SEER_UPDATE_SET;
  if (seer_word_is(name, "add"))
    return SEER_UPDATE_ADD;
  if (seer_word_is(name, "replace"))
    return SEER_UPDATE_REPLACE;
  return seer_word_is(name, "append") ? SEER_UPDATE_APPEND : SEER_UPDATE_PREPEND;
}

static bool check_key(const seer_text_request *request) {
  const bool is_good = request->words.at[1].size <= SEER_LONGEST_KEY;
  if (!is_good)
    seer_text_reply(request, SEER_BAD_FORMAT);
  return is_good;
}

void seer_text_store(seer_text_request *request) {
  const seer_word *words = request->words.at;
  const bool is_cas = seer_word_is(words[0], "cas");
  seer_update update = {.kind = kind_of(words[0])};
  int32_t exptime = 0;
  uint64_t cas = 0;
  if (words[1].size > SEER_LONGEST_KEY || !seer_word_to_uint32(words[2], &update.flags) ||
      !seer_word_to_int32(words[3], &exptime) ||
      !seer_text_read_size(words[4], &update.value_size) ||
      (is_cas && !seer_word_to_unsigned(words[5], &cas))) {
    seer_text_reply(request, SEER_BAD_FORMAT);
    return;
  }
  update.if_version = is_cas ? seer_item_version_for(cas) : 0;
  if (!seer_text_take_block(request, words[1], &update))
    return;
  seer_item_set_expiry(&update, exptime);
  seer_update_result result;
  seer_text_reply(
      request,
      seer_text_for(seer_item_store(request->session, words[1], update, false, &result), "STORED"));
}

/* Old clients send a time of 0 after the key. */
void seer_text_delete(seer_text_request *request) {
  const seer_words *words = &request->words;
  request->session->is_quiet &= words->count > 2;
  const size_t count = words->count - request->session->is_quiet;
  if (count > 3 || (count == 3 && !seer_word_is(words->at[2], "0")))
    seer_text_reply(request, SEER_BAD_FORMAT ".  Usage: delete <key> [noreply]");
  else if (check_key(request))
    seer_text_reply(request,
                    seer_text_for(seer_item_delete(request->session, words->at[1], 0), "DELETED"));
}

void seer_text_calculate(seer_text_request *request) {
  const seer_word *words = request->words.at;
  seer_session *session = request->session;
  seer_arithmetic arithmetic = {.decrements = seer_word_is(words[0], "decr")};
  if (!check_key(request))
    return;
  if (!seer_word_to_unsigned(words[2], &arithmetic.amount)) {
    seer_text_reply(request, "CLIENT_ERROR invalid numeric delta argument");
    return;
  }
  seer_update_result result;
  bool was_created = false;
  const seer_item_status status =
      seer_item_calculate(session, words[1], &arithmetic, &result, &was_created);
  if (status == SEER_ITEM_DONE && !session->is_quiet)
    seer_output_number(session->output, "", result.number);
  seer_text_reply(request, seer_text_for(status, ""));
}

void seer_text_touch(seer_text_request *request) {
  int32_t exptime = 0;
  if (!check_key(request))
    return;
  if (!seer_word_to_int32(request->words.at[2], &exptime)) {
    seer_text_reply(request, SEER_BAD_EXPTIME);
    return;
  }
  seer_update update = {.kind = SEER_UPDATE_TOUCH};
  seer_update_result result;
  seer_item_set_expiry(&update, exptime);
  const bool is_hit = seer_item_fetch(request->session, request->words.at[1], update, &result);
  seer_value_release(result.value);
  seer_text_reply(request, is_hit ? "TOUCHED" : "NOT_FOUND");
}
