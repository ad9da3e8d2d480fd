/* Finds a text request's line and its command. */
#include "server/protocol/text.h"

enum { ANY = SEER_MOST_WORDS, END_SIZE = 2 };

void seer_text_reply(const seer_text_request *request, const char *line) {
  if (!request->session->is_quiet)
    seer_output_line(request->session->output, line);
}

const char *seer_text_for(seer_item_status status, const char *done) {
  static const char *const lines[] = {
      [SEER_ITEM_NOT_STORED] = "NOT_STORED",
      [SEER_ITEM_EXISTS] = "EXISTS",
      [SEER_ITEM_NOT_FOUND] = "NOT_FOUND",
      [SEER_ITEM_NOT_A_NUMBER] = "CLIENT_ERROR cannot increment or decrement non-numeric value",
      [SEER_ITEM_TOO_LARGE] = "SERVER_ERROR object too large for cache",
      [SEER_ITEM_NO_MEMORY] = "SERVER_ERROR out of memory storing object"};
  return status == SEER_ITEM_DONE ? done : lines[status];
}

bool seer_text_read_size(seer_word word, size_t *size) {
  int32_t number = 0;
  if (!seer_word_to_int32(word, &number) || number < 0 || number > INT32_MAX - END_SIZE)
    return false;
  *size = (size_t)number;
  return true;
}

void seer_text_refuse_block(seer_text_request *request, size_t size, const char *line) {
  request->session->skip = size + END_SIZE;
  seer_text_reply(request, line);
}

const char *seer_text_take_bytes(seer_text_request *request, size_t size, const char *complaint) {
  const char *bytes = request->input + request->length;
  request->length += size + END_SIZE;
  if (request->length > request->available) {
    request->session->wanted = request->length;
    request->length = 0;
    return NULL;
  }
  if (memcmp(bytes + size, "\r\n", END_SIZE) == 0)
    return bytes;
  seer_text_reply(request, complaint);
  return NULL;
}

bool seer_text_take_block(seer_text_request *request, seer_word key, seer_update *update) {
  const seer_word name = request->words.at[0];
  const bool outdates = seer_word_is(name, "set") || seer_word_is(name, "ms");
  if (!seer_item_admits(request->session, key, update, outdates)) {
    SEER_COUNT(request->session->counters, store_too_large, 1);
    seer_text_refuse_block(request, update->value_size, seer_text_for(SEER_ITEM_TOO_LARGE, NULL));
    return false;
  }
  update->value = seer_text_take_bytes(request, update->value_size, "CLIENT_ERROR bad data chunk");
  SEER_COUNT(request->session->counters, cmd_set, !update->value && request->length > 0);
  return update->value != NULL;
}

static void no_op(seer_text_request *request) {
  seer_text_reply(request, "MN");
}

static void version(seer_text_request *request) {
  seer_text_reply(request, "VERSION " SEER_SERVER_VERSION);
}

static void quit(seer_text_request *request) {
  request->session->is_over = true;
}

/* The commonest come first. A line with too few words or too many is no command at all. */
static const struct command {
  const char *name;
  seer_text_command *serve;
  size_t fewest_words, most_words;
  bool may_be_quiet;
} COMMANDS[] = {{"get", seer_text_get, 2, ANY, false},
                {"set", seer_text_store, 5, 6, true},
                {"mg", seer_meta_get, 2, ANY, false},
                {"ms", seer_meta_set, 2, ANY, false},
                {"gets", seer_text_get, 2, ANY, false},
                {"delete", seer_text_delete, 2, 4, true},
                {"md", seer_meta_delete, 2, ANY, false},
                {"mn", no_op, 1, ANY, false},
                {"ma", seer_meta_calculate, 2, ANY, false},
                {"add", seer_text_store, 5, 6, true},
                {"cas", seer_text_store, 6, 7, true},
                {"incr", seer_text_calculate, 3, 4, true},
                {"decr", seer_text_calculate, 3, 4, true},
                {"touch", seer_text_touch, 3, 4, true},
                {"gat", seer_text_get, 2, ANY, false},
                {"gats", seer_text_get, 2, ANY, false},
                {"replace", seer_text_store, 5, 6, true},
                {"append", seer_text_store, 5, 6, true},
                {"prepend", seer_text_store, 5, 6, true},
                {"me", seer_meta_debug, 1, ANY, false},
                {"stats", seer_text_stats, 1, ANY, false},
                {"flush_all", seer_text_flush, 1, 3, true},
                {"version", version, 1, ANY, false},
                {"verbosity", seer_text_verbosity, 2, 3, true},
                {"quit", quit, 1, ANY, false},
                {"shutdown", seer_text_shutdown, 1, ANY, false},
                {"slabs", seer_text_tune, 2, ANY, true},
                {"lru", seer_text_tune, 2, ANY, true},
                {"lru_crawler", seer_text_tune, 2, ANY, true},
                {"cache_memlimit", seer_text_tune, 2, 3, true},
                {"watch", seer_text_tune, 1, ANY, false}};

static void dispatch(seer_text_request *request) {
  const seer_words *words = &request->words;
  const seer_word last = words->at[words->count > 0 ? words->count - 1 : 0];
  for (const struct command *command = COMMANDS; command < COMMANDS + SEER_COUNT_OF(COMMANDS);
       command++) {
    if (!seer_word_is(words->at[0], command->name))
      continue;
    if (words->count < command->fewest_words || words->count > command->most_words) {
      seer_text_reply(request, "ERROR");
      return;
    }
    request->session->is_quiet = command->may_be_quiet && seer_word_is(last, "noreply");
    command->serve(request);
    return;
  }
  /* A web page can make a browser send a request here, with commands in its body. */
  if (last.size >= 5 && memcmp(last.text, "HTTP/", 5) == 0)
    request->session->is_over = true;
  else
    seer_text_reply(request, "ERROR");
}

static size_t longest_line(const seer_session *session, const char *input, size_t size) {
  const seer_word first = seer_word_take(&(seer_word){input, SEER_MIN(size, SEER_LONGEST_LINE)});
  const bool is_get = seer_word_is(first, "get") || seer_word_is(first, "gets") ||
                      seer_word_is(first, "gat") || seer_word_is(first, "gats");
  return is_get && session->is_authenticated ? SEER_LONGEST_GET_LINE : SEER_LONGEST_LINE;
}

size_t seer_text_serve(seer_session *session, const char *input, size_t size) {
  const char *end = memchr(input + session->searched, '\n', size - session->searched);
  session->searched = end ? (size_t)(end - input) : size;
  if (session->searched > SEER_LONGEST_LINE &&
      session->searched > longest_line(session, input, size))
    session->is_over = true;
  if (!end || session->is_over)
    return 0;
  seer_text_request request;
  request.session = session;
  request.line = (seer_word){input, session->searched - (end > input && end[-1] == '\r')};
  request.input = input;
  request.available = size;
  request.length = session->searched + 1;
  session->is_quiet = false;
  /* A NUL ends the command. A get that goes on has been searched for one already. */
  if (session->get.next_key == 0)
    request.line.size = strnlen(input, request.line.size);
  else
    request.line.size = session->get.line_size;
  seer_words_split(request.line, &request.words);
  if (session->is_authenticated)
    dispatch(&request);
  else
    seer_text_authenticate(&request);
  return request.length;
}
