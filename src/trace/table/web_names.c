#include "trace/table/web_names.h"

enum { MOST_WORDS = 12, TIERS = 4 };

#define WHOLE_OBJECT "object obj file item"
#define OF_REQUEST "request req cs"
#define OF_RESPONSE "response resp res rsp sc sent out downstream"

/* A field with one of these is about some other exchange than the client's with this server. */
#define ELSEWHERE "upstream origin backend proxy parent referer referrer redirect location"

/* These say nothing for or against a name. */
#define PLAIN OF_REQUEST " " OF_RESPONSE " http edge client headers code"

static const struct {
  const char *tiers[TIERS]; /* a name needs a word of one, and the first is best */
  const char *never;
} roles[SEER_ROLE_COUNT] = {
    [SEER_ROLE_KEY] = {{"uri url requesturi requesturl", "path stem target resource",
                        "request req line"},
                       "route template pattern file source rewritten query"},
    [SEER_ROLE_SIZE] = {{"bytes byte size", "length len contentlength"},
                        "received recv rcvd in read header cache range overhead key"},
    [SEER_ROLE_TIME] = {{"msec timestamp", "time ts datetime epoch", "start started date utc"},
                        "expires modified since last created ingested"},
    [SEER_ROLE_METHOD] = {{"method verb"}, "auth"},
    [SEER_ROLE_STATUS] = {{"status statuscode", "code", "response"},
                          "target cache sub win32 error exit grpc country time size bytes length"},
    [SEER_ROLE_HOST] = {{"host authority vhost", "domain hostname", "server"},
                        "remote agent source peer user ip addr port protocol"},
    [SEER_ROLE_QUERY] = {{"query querystring args qs"}, "is time duration sql"},
};

typedef struct words {
  seer_text at[MOST_WORDS];
  size_t count;
} words;

static bool is_capital(char c) {
  return seer_lower(c) != c;
}

static bool is_small(char c) {
  return c >= 'a' && c <= 'z';
}

static bool is_in_word(char c) {
  return is_capital(c) || is_small(c) || seer_is_digit(c);
}

/* A capital starts a word in statusCode, and so does the last one of a run in HTTPStatus. */
static bool starts_word(seer_text name, size_t i) {
  return is_capital(name.at[i]) &&
         (!is_capital(name.at[i - 1]) || (i + 1 < name.size && is_small(name.at[i + 1])));
}

static words words_of(seer_text name) {
  words found = {0};
  for (size_t start = 0, end = 1; start < name.size && found.count < MOST_WORDS; start = end++) {
    if (!is_in_word(name.at[start]))
      continue;
    while (end < name.size && is_in_word(name.at[end]) && !starts_word(name, end))
      end++;
    found.at[found.count++] = (seer_text){name.at + start, end - start};
  }
  return found;
}

static bool is_listed(seer_text word, const char *list) {
  for (size_t size = 0; list && *list; list += size + (list[size] == ' ')) {
    size = strcspn(list, " ");
    size_t same = 0;
    while (size == word.size && same < size && seer_lower(word.at[same]) == list[same])
      same++;
    if (same == size)
      return true;
  }
  return false;
}

static size_t count_listed(const words *name, const char *list) {
  size_t count = 0;
  for (size_t i = 0; i < name->count; i++)
    count += is_listed(name->at[i], list);
  return count;
}

static bool has(const words *name, const char *list) {
  return count_listed(name, list) > 0;
}

static bool ends_with(const words *name, const char *list) {
  return name->count > 0 && is_listed(name->at[name->count - 1], list);
}

/* Loggers add the name of their own machine, which is no part of a URL. */
static bool names_asked_host(const words *name) {
  if (has(name, "hostname client"))
    return has(name, OF_REQUEST " url");
  if (has(name, "server"))
    return has(name, "name");
  return ends_with(name, "host authority vhost domain header");
}

static bool is_ruled_out(seer_role role, const words *name) {
  if ((has(name, ELSEWHERE) && !has(name, "envoy")) || has(name, roles[role].never))
    return true;
  if (role == SEER_ROLE_SIZE)
    return has(name, OF_REQUEST) && !has(name, OF_RESPONSE);
  if (role == SEER_ROLE_QUERY)
    return !ends_with(name, "query querystring args qs string str");
  return role == SEER_ROLE_HOST && !names_asked_host(name);
}

/* An object's size beats that of a body, which beats one that counts the headers too. A host
 * that the client named beats one that a proxy chose. */
static int bonus_of(seer_role role, const words *name) {
  if (role == SEER_ROLE_HOST)
    return has(name, "header original");
  if (role != SEER_ROLE_SIZE)
    return 0;
  return has(name, WHOLE_OBJECT) ? 2 * TIERS : has(name, "body") ? TIERS : 0;
}

int seer_web_rank(seer_role role, seer_text text) {
  const words name = words_of(text);
  int tier = 0;
  while (tier < TIERS && !has(&name, roles[role].tiers[tier]))
    tier++;
  if (tier == TIERS || is_ruled_out(role, &name))
    return 0;
  const int merit = TIERS - tier + bonus_of(role, &name);
  int strangers = 0;
  for (size_t i = 0; i < name.count; i++)
    strangers += !is_listed(name.at[i], PLAIN) && !is_listed(name.at[i], roles[role].tiers[tier]);
  /* Of `host` and `req.headers.host`, the second is surely what the client asked for. */
  return 2 * (MOST_WORDS * merit - strangers) + has(&name, OF_REQUEST " " OF_RESPONSE);
}

bool seer_name_has_word(seer_text text, const char *list) {
  const words name = words_of(text);
  return has(&name, list);
}

bool seer_names_whole_size(seer_text name) {
  return seer_name_has_word(name, WHOLE_OBJECT);
}
