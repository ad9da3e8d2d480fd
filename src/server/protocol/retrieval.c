/* get, gets, gat and gats. One may have more replies than the output holds, and then goes on later.
 */
#include "server/protocol/text.h"

static void send_item(seer_output *output, seer_word key, seer_value *value, const uint64_t *cas) {
  seer_output_text(output, "VALUE ");
  seer_output_bytes(output, key.text, key.size);
  seer_output_number(output, " ", seer_value_flags(value));
  seer_output_number(output, " ", seer_value_size(value));
  if (cas)
    seer_output_number(output, " ", *cas);
  seer_output_text(output, "\r\n");
  seer_output_value(output, value);
  seer_output_text(output, "\r\n");
}

enum { LONGEST_ITEM_TEXT = SEER_LONGEST_KEY + sizeof "VALUE  4294967295 1073741824\r\n\r\n" };
static_assert(SEER_GET_BATCH * LONGEST_ITEM_TEXT + SEER_LONGEST_COPIED_VALUE < SEER_LONGEST_REPLY,
              "a batch may overfill the output by its lines and its last value");

static void put_back(seer_word *rest, seer_word key) {
  rest->size += (size_t)(rest->text - key.text);
  rest->text = key.text;
}

/* The cache stops where the output is full, because the policy would take a second get of a value
 * for another hit. */
static void get_batch(seer_session *session, seer_word *rest) {
  seer_output *output = session->output;
  seer_word keys[SEER_GET_BATCH];
  seer_value *values[SEER_GET_BATCH];
  const size_t most = SEER_MIN(SEER_MOST_OUTPUT_VALUES - output->value_count, SEER_GET_BATCH);
  size_t count = 0;
  while (count < most && (keys[count] = seer_word_take(rest)).size > 0)
    count++;
  const size_t done =
      seer_item_get_many(session, count, keys, values, SEER_FULL_OUTPUT - output->length);
  for (size_t i = 0; i < count; i++) {
    if (i == done) {
      put_back(rest, keys[i]);
      return;
    }
    if (values[i])
      send_item(output, keys[i], values[i], NULL);
  }
}

/* Returns false if the key is put off. */
static bool fetch_one(seer_session *session, seer_word *rest, const seer_update *update,
                      bool tells_cas) {
  const seer_word key = seer_word_take(rest);
  if (key.size > 0 && seer_item_is_put_off(session, key)) {
    put_back(rest, key);
    return false;
  }
  seer_update_result result;
  if (key.size > 0 && seer_item_fetch(session, key, *update, &result))
    send_item(session->output, key, result.value, tells_cas ? &result.version : NULL);
  return true;
}

static void send_items(seer_session *session, seer_word *rest, const seer_update *update,
                       bool tells_cas) {
  const bool is_plain = update->kind == SEER_UPDATE_READ && !tells_cas && !session->is_frugal;
  while (rest->size > 0 && !seer_output_is_full(session->output))
    if (is_plain)
      get_batch(session, rest);
    else if (!fetch_one(session, rest, update, tells_cas))
      return;
}

static bool has_long_key(seer_word rest) {
  while (rest.size > SEER_LONGEST_KEY)
    if (seer_word_take(&rest).size > SEER_LONGEST_KEY)
      return true;
  return false;
}

void seer_text_get(seer_text_request *request) {
  seer_session *session = request->session;
  const seer_word name = request->words.at[0];
  const bool touches = name.text[1] == 'a';
  const bool tells_cas = name.size > 3;
  seer_update update = {.kind = touches ? SEER_UPDATE_TOUCH : SEER_UPDATE_READ,
                        .wants = tells_cas ? seer_item_want_cas(session) : 0};
  int32_t exptime = 0;
  if (touches && !seer_word_to_int32(request->words.at[1], &exptime)) {
    seer_text_reply(request, SEER_BAD_EXPTIME);
    return;
  }
  seer_item_set_expiry(&update, exptime);
  const seer_word before = request->words.at[touches];
  const size_t start =
      SEER_MAX(session->get.next_key, (size_t)(before.text + before.size - request->input));
  seer_word rest = {request->input + start, request->line.size - start};
  if (session->get.next_key == 0 && has_long_key(rest)) {
    seer_text_reply(request, SEER_BAD_FORMAT);
    return;
  }
  send_items(session, &rest, &update, tells_cas);
  session->get.next_key = rest.size > 0 ? (size_t)(rest.text - request->input) : 0;
  session->get.line_size = request->line.size;
  if (rest.size > 0)
    request->length = 0;
  else
    seer_text_reply(request, "END");
}
