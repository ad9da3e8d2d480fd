/* The text commands that concern the server and not an item. */
#include "server/protocol/stats.h"
#include "server/protocol/text.h"

void seer_text_flush(seer_text_request *request) {
  seer_session *session = request->session;
  int32_t exptime = 0;
  if (!session->server->options->refuses_flush && request->words.count > 1U + session->is_quiet &&
      !seer_word_to_int32(request->words.at[1], &exptime)) {
    SEER_COUNT(session->counters, cmd_flush, 1);
    seer_text_reply(request, SEER_BAD_EXPTIME);
    return;
  }
  seer_text_reply(request,
                  seer_item_flush(session, exptime) ? "OK" : "CLIENT_ERROR flush_all not allowed");
}

static void send_stat(void *output, const char *name, const char *value) {
  seer_output_text(output, "STAT ");
  seer_output_text(output, name);
  seer_output_text(output, " ");
  seer_output_line(output, value);
}

/* No detail is ever collected, so a dump is empty. */
static const char *detail_reply(const seer_words *words) {
  const seer_word wish = words->count > 2 ? words->at[2] : (seer_word){"", 0};
  if (seer_word_is(wish, "on") || seer_word_is(wish, "off"))
    return "OK";
  return seer_word_is(wish, "dump") ? "END" : "CLIENT_ERROR usage: stats detail on|off|dump";
}

void seer_text_stats(seer_text_request *request) {
  seer_session *session = request->session;
  const seer_word group = request->words.count > 1 ? request->words.at[1] : (seer_word){"", 0};
  if (seer_word_is(group, "reset")) {
    seer_stats_reset(session->server);
    seer_text_reply(request, "RESET");
  } else if (seer_word_is(group, "detail")) {
    seer_text_reply(request, detail_reply(&request->words));
  } else if (seer_word_is(group, "cachedump")) {
    seer_text_cachedump(request);
  } else {
    const bool is_known =
        seer_stats_list(session->server, group, (seer_stat_sink){send_stat, session->output});
    seer_text_reply(request, is_known ? "END" : "ERROR");
  }
}

void seer_text_verbosity(seer_text_request *request) {
  uint32_t level = 0;
  const bool is_number = seer_word_to_uint32(request->words.at[1], &level);
  if (is_number)
    atomic_store(&request->session->server->verbosity, SEER_MIN(level, SEER_MOST_VERBOSE));
  seer_text_reply(request, is_number ? "OK" : SEER_BAD_FORMAT);
}

void seer_text_shutdown(seer_text_request *request) {
  seer_session *session = request->session;
  if (!session->server->options->allows_shutdown)
    seer_text_reply(request, "ERROR: shutdown not enabled");
  else if (request->words.count > 1 && !seer_word_is(request->words.at[1], "graceful"))
    seer_text_reply(request, "CLIENT_ERROR invalid shutdown mode");
  else
    session->is_over = session->shuts_down = true;
}

static const struct tuning {
  const char *command, *wish;
  size_t arguments; /* at least */
  bool are_numbers;
} TUNINGS[] = {{"slabs", "reassign", 2, true},      {"slabs", "automove", 1, true},
               {"lru", "tune", 4, false},           {"lru", "mode", 1, false},
               {"lru", "temp_ttl", 1, false},       {"lru_crawler", "crawl", 1, false},
               {"lru_crawler", "sleep", 1, true},   {"lru_crawler", "tocrawl", 1, true},
               {"lru_crawler", "enable", 0, false}, {"lru_crawler", "disable", 0, false}};

static const struct tuning *find_tuning(const seer_words *words) {
  for (const struct tuning *each = TUNINGS; each < TUNINGS + SEER_COUNT_OF(TUNINGS); each++)
    if (seer_word_is(words->at[0], each->command) && seer_word_is(words->at[1], each->wish) &&
        words->count >= 2 + each->arguments)
      return each;
  return NULL;
}

static void pretend_to_tune(const seer_text_request *request) {
  const struct tuning *tuning = find_tuning(&request->words);
  if (!tuning) { /* an unknown command is answered even after noreply */
    seer_output_line(request->session->output, "ERROR");
    return;
  }
  bool is_good = true;
  for (size_t i = 0; tuning->are_numbers && i < tuning->arguments; i++)
    is_good &= seer_word_to_int32(request->words.at[2 + i], &(int32_t){0});
  seer_text_reply(request, is_good ? "OK" : SEER_BAD_FORMAT);
}

/* There are no slabs or LRU lists to tune, so scripts that tune them may go on. A command that
 * would have had an effect that the client can see is refused. */
void seer_text_tune(seer_text_request *request) {
  const seer_word *words = request->words.at;
  if (seer_word_is(words[0], "cache_memlimit"))
    seer_text_reply(request, "SERVER_ERROR the memory limit cannot be changed while running");
  else if (seer_word_is(words[0], "watch"))
    seer_text_reply(request, "CLIENT_ERROR watch commands not allowed");
  else if (request->words.count == 3 && seer_word_is(words[0], "lru_crawler") &&
           seer_word_is(words[1], "metadump"))
    seer_text_metadump(request);
  else
    pretend_to_tune(request);
}

/* The only command before authentication is a set, of the user, a space and the password. */
void seer_text_authenticate(seer_text_request *request) {
  seer_session *session = request->session;
  size_t size = 0;
  if (request->words.count < 5 || !seer_word_is(request->words.at[0], "set")) {
    seer_text_reply(request, "CLIENT_ERROR unauthenticated");
    return;
  }
  if (!seer_text_read_size(request->words.at[4], &size)) {
    seer_text_reply(request, SEER_BAD_FORMAT);
    return;
  }
  if (size > SEER_LONGEST_CREDENTIALS) {
    seer_text_refuse_block(request, size, "CLIENT_ERROR authentication failure");
    return;
  }
  const char *credentials = seer_text_take_bytes(request, size, SEER_BAD_FORMAT " termination");
  if (!credentials)
    return;
  if (!memchr(credentials, ' ', size)) {
    seer_text_reply(request, "CLIENT_ERROR bad authentication token format");
    return;
  }
  session->is_authenticated = seer_accounts_admit(&session->server->accounts, credentials, size);
  SEER_COUNT(session->counters, auth_cmds, 1);
  SEER_COUNT(session->counters, auth_errors, !session->is_authenticated);
  seer_text_reply(request,
                  session->is_authenticated ? "STORED" : "CLIENT_ERROR authentication failure");
}
