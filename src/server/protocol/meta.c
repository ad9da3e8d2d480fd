#include "server/protocol/meta.h"

enum { MOST_WORDS = 19, LONGEST_OPAQUE = 32 };

static const char BAD_TOKEN[] = "CLIENT_ERROR bad token in command line format";

bool seer_meta_check_line(seer_text_request *request, const char *too_many_flags) {
  const char *complaint = request->words.count > MOST_WORDS ? too_many_flags : NULL;
  if (request->words.at[1].size > SEER_LONGEST_KEY)
    complaint = SEER_BAD_FORMAT;
  if (complaint)
    seer_text_reply(request, complaint);
  return !complaint;
}

/* Returns NULL, or what is wrong with the flag's token. */
static const char *read_token(seer_meta *meta, char letter, seer_word token) {
  switch (letter) {
  case 'b':
    meta->key = (seer_word){meta->decoded, seer_base64_decode(meta->key, meta->decoded)};
    return meta->key.size > 0 ? NULL : "CLIENT_ERROR error decoding key";
  case 'T':
    return seer_word_to_int32(token, &meta->exptime) ? NULL : BAD_TOKEN;
  case 'N':
    return seer_word_to_int32(token, &meta->create_time) ? NULL : BAD_TOKEN;
  case 'R':
    return seer_word_to_int32(token, &meta->recache) ? NULL : BAD_TOKEN;
  case 'F':
    return seer_word_to_uint32(token, &meta->client_flags) ? NULL : SEER_BAD_FORMAT;
  case 'C':
    return seer_word_to_unsigned(token, &meta->cas) ? NULL : BAD_TOKEN;
  case 'J':
    return seer_word_to_unsigned(token, &meta->initial)
               ? NULL
               : "CLIENT_ERROR invalid numeric initial value";
  case 'D':
    return seer_word_to_unsigned(token, &meta->delta) ? NULL
                                                      : "CLIENT_ERROR invalid numeric delta value";
  case 'M':
    if (token.size != 1)
      return "CLIENT_ERROR incorrect length for M token";
    meta->mode = token.text[0];
    return NULL;
  default:
    return NULL;
  }
}

const char *seer_meta_parse(seer_text_request *request, size_t first, seer_meta *meta) {
  memset(meta, 0, offsetof(seer_meta, decoded));
  meta->request = request;
  meta->flags = request->words.at + first;
  meta->flag_count = request->words.count - first;
  meta->key = request->words.at[1];
  meta->delta = 1;
  const char *complaint = NULL;
  for (const seer_word *flag = meta->flags; flag < meta->flags + meta->flag_count; flag++) {
    const char letter = flag->text[0];
    if (!strchr("bcfhklqstuvCDFIJLMNOPRT", letter))
      return "CLIENT_ERROR invalid flag";
    if (seer_meta_has(meta, letter))
      return "CLIENT_ERROR duplicate flag";
    meta->letters |= UINT64_C(1) << (letter - 'A');
    const char *fault = read_token(meta, letter, (seer_word){flag->text + 1, flag->size - 1});
    /* As in memcached, the last fault is the one told, but bad client flags give way to any. */
    if (fault && (letter != 'F' || !complaint))
      complaint = fault;
  }
  return complaint;
}

const char *seer_meta_check_opaque(const seer_meta *meta) {
  for (size_t i = 0; i < meta->flag_count; i++)
    if (meta->flags[i].text[0] == 'O' && meta->flags[i].size > LONGEST_OPAQUE)
      return "CLIENT_ERROR opaque token too long";
  return NULL;
}

/* The exptime that the flags before `place` have set, if any has. */
static bool exptime_before(const seer_meta *meta, size_t place, bool was_created,
                           int32_t *exptime) {
  for (; place > 0; place--) {
    const char letter = meta->flags[place - 1].text[0];
    if (letter == 'T' || (letter == 'N' && was_created)) {
      *exptime = letter == 'T' ? meta->exptime : meta->create_time;
      return true;
    }
  }
  return false;
}

int32_t seer_meta_creation_exptime(const seer_meta *meta) {
  int32_t exptime = 0;
  exptime_before(meta, meta->flag_count, true, &exptime);
  return exptime;
}

uint64_t seer_meta_ttl_ms_at(const seer_meta *meta, size_t place, seer_meta_item item) {
  int32_t exptime = 0;
  if (!exptime_before(meta, place, item.was_created, &exptime))
    return item.result->old_ttl_ms;
  seer_update update = {0};
  seer_item_set_expiry(&update, exptime);
  return update.options & SEER_EXPIRE_NOW ? 1 : update.ttl_ms;
}

void seer_meta_send_key(seer_output *output, seer_word key, bool is_binary) {
  char text[SEER_LONGEST_BASE64_KEY];
  if (is_binary)
    key = (seer_word){text, seer_base64_encode(key, text)};
  seer_output_bytes(output, key.text, key.size);
}

static void send_flag(const seer_meta *meta, size_t place, seer_meta_item item) {
  seer_output *output = meta->request->session->output;
  const seer_word flag = meta->flags[place];
  const char letter = flag.text[0];
  if (letter == 'O') {
    seer_output_text(output, " ");
    seer_output_bytes(output, flag.text, flag.size);
  } else if (letter == 'k') {
    seer_output_text(output, " k");
    seer_meta_send_key(output, meta->key, item.has_binary_key);
    seer_output_text(output, item.has_binary_key ? " b" : "");
  } else if (letter == 't') {
    const uint64_t ttl_ms = seer_meta_ttl_ms_at(meta, place, item);
    seer_output_number(output, ttl_ms ? " t" : " t-", ttl_ms ? (ttl_ms + 999) / 1000 : 1);
  } else {
    const seer_update_result *result = item.result;
    const uint64_t numbers[] = {seer_item_cas_for(meta->request->session, result->version),
                                result->flags, result->size, result->idle_seconds,
                                (result->old_marks & SEER_MARK_READ) != 0};
    seer_output_number(output, (char[]){' ', letter, '\0'},
                       numbers[strcspn("cfslh", (char[]){letter, '\0'})]);
  }
}

void seer_meta_send_flags(const seer_meta *meta, const char *letters, seer_meta_item item) {
  for (size_t place = 0; place < meta->flag_count; place++)
    if (strchr(letters, meta->flags[place].text[0]))
      send_flag(meta, place, item);
}

void seer_meta_send_code(const seer_meta *meta, const char *code) {
  const seer_update_result nothing = {0};
  seer_output_text(meta->request->session->output, code);
  seer_meta_send_flags(meta, "kO", (seer_meta_item){&nothing, false, seer_meta_has(meta, 'b')});
  seer_output_text(meta->request->session->output, "\r\n");
}
