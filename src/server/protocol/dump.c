/* `stats cachedump` and `lru_crawler metadump`, which list the keys. Every item is of class 1. A
 * list may be longer than the output holds, and then goes on later. */
#include "base/characters.h"
#include "base/stopwatch.h"
#include "server/protocol/text.h"

enum { OUR_CLASS = 1, CLASSES = 64, NANOS_PER_MILLI = 1000000 };

/* Returns false if it leaves the item out. */
typedef bool item_writer(const seer_session *session, const seer_cache_listing *item);

static uint64_t unix_time_in(uint64_t milliseconds) {
  return ((uint64_t)seer_nanoseconds_on(CLOCK_REALTIME) / NANOS_PER_MILLI + milliseconds) / 1000;
}

static bool has_text_key(const seer_cache_listing *item) {
  for (size_t i = 0; i < item->key_size; i++)
    if ((unsigned char)item->key[i] <= ' ')
      return false;
  return !(item->marks & SEER_ITEM_BINARY_KEY);
}

static bool write_briefly(const seer_session *session, const seer_cache_listing *item) {
  seer_output *output = session->output;
  if (!has_text_key(item))
    return false;
  seer_output_text(output, "ITEM ");
  seer_output_bytes(output, item->key, item->key_size);
  seer_output_number(output, " [", item->value_size);
  seer_output_number(output, " b; ", item->ttl_ms ? unix_time_in(item->ttl_ms) : 0);
  seer_output_line(output, " s]");
  return true;
}

static bool is_safe_in_url(char character) {
  const char lower = seer_lower(character);
  return (lower >= 'a' && lower <= 'z') || seer_is_digit(character) ||
         (character != '\0' && strchr("-._~", character));
}

static void write_as_in_url(seer_output *output, const char *bytes, size_t size) {
  static const char digits[] = "0123456789ABCDEF";
  for (const char *at = bytes; at < bytes + size; at++) {
    const unsigned char byte = (unsigned char)*at;
    if (is_safe_in_url(*at))
      seer_output_bytes(output, at, 1);
    else
      seer_output_bytes(output, (char[]){'%', digits[byte >> 4], digits[byte & 15]}, 3);
  }
}

/* As in memcached, these lines end without a carriage return. */
static bool write_in_full(const seer_session *session, const seer_cache_listing *item) {
  seer_output *output = session->output;
  seer_output_text(output, "key=");
  write_as_in_url(output, item->key, item->key_size);
  seer_output_number(output, item->ttl_ms ? " exp=" : " exp=-",
                     item->ttl_ms ? unix_time_in(item->ttl_ms) : 1);
  seer_output_number(output, " la=", unix_time_in(0) - item->idle_seconds);
  seer_output_number(output, " cas=", seer_item_cas_for(session, item->version));
  seer_output_text(output, item->marks & SEER_MARK_READ ? " fetch=yes" : " fetch=no");
  seer_output_number(output, " cls=1 size=",
                     seer_cache_charge(session->server->cache, item->key_size, item->value_size));
  seer_output_text(output, "\n");
  return true;
}

static void list_items(seer_text_request *request, item_writer *write, uint64_t most) {
  seer_session *session = request->session;
  seer_dump_progress *dump = &session->dump;
  seer_cache_listing item;
  while (dump->count < most && seer_cache_walk_on(session->server->cache, &dump->walk, &item)) {
    dump->count += write(session, &item);
    if (seer_output_is_full(session->output)) {
      request->length = 0;
      return;
    }
  }
  *dump = (seer_dump_progress){0};
  seer_output_line(session->output, "END");
}

void seer_text_cachedump(seer_text_request *request) {
  const seer_word *words = request->words.at;
  uint32_t class = 0;
  uint32_t limit = 0;
  if (request->session->server->options->refuses_dumps)
    seer_text_reply(request, "CLIENT_ERROR stats cachedump not allowed");
  else if (request->words.count < 4)
    seer_text_reply(request, "CLIENT_ERROR bad command line");
  else if (!seer_word_to_uint32(words[2], &class) || !seer_word_to_uint32(words[3], &limit))
    seer_text_reply(request, SEER_BAD_FORMAT);
  else if (class >= CLASSES)
    seer_text_reply(request, "CLIENT_ERROR Illegal slab id");
  else if (class != OUR_CLASS)
    seer_text_reply(request, "END");
  else
    list_items(request, write_briefly, limit ? limit : UINT64_MAX);
}

/* Returns a bit for each class in a list with commas, or 0 if it is not one. */
static uint64_t read_classes(seer_word list) {
  if (seer_word_is(list, "all") || seer_word_is(list, "hash"))
    return UINT64_MAX;
  uint64_t classes = 0;
  for (size_t start = 0, end = 0; start < list.size; start = ++end) {
    while (end < list.size && list.text[end] != ',')
      end++;
    uint32_t class = 0;
    if (!seer_word_to_uint32((seer_word){list.text + start, end - start}, &class) || class == 0 ||
        class >= CLASSES)
      return 0;
    classes |= UINT64_C(1) << class;
  }
  return classes;
}

void seer_text_metadump(seer_text_request *request) {
  const uint64_t classes = read_classes(request->words.at[2]);
  if (request->session->server->options->refuses_dumps)
    seer_text_reply(request, "ERROR metadump not allowed");
  else if (classes == 0)
    seer_text_reply(request, "BADCLASS invalid class id");
  else
    list_items(request, write_in_full, classes >> OUR_CLASS & 1 ? UINT64_MAX : 0);
}
