#include "serving.h"

#include "server/protocol/session.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define REQUIRE(condition) ((condition) ? (void)0 : fail(#condition))

enum { STRETCH = 3000, MOST_STRETCHES = 8, MOST_REPLY_BYTES = 160 << 10 };

typedef struct text {
  char *bytes;
  size_t size;
} text;

typedef struct client {
  seer_session session;
  uint32_t random; /* 0 to send and receive as much as possible at once */
  text replies;
} client;

static _Noreturn void fail(const char *condition) {
  fprintf(stderr, "this does not hold: %s\n", condition);
  abort();
}

/* The linker sends clock_gettime here. Time stands still for the servers, so that both see the same
 * TTLs, and goes on for libFuzzer. */
static _Thread_local bool is_time_stopped;

int real_clock(clockid_t clock, struct timespec *time) __asm__("__real_clock_gettime");
int stoppable_clock(clockid_t clock, struct timespec *time) __asm__("__wrap_clock_gettime");

int stoppable_clock(clockid_t clock, struct timespec *time) {
  if (!is_time_stopped)
    return real_clock(clock, time);
  *time = (struct timespec){.tv_sec = 1700000000};
  return 0;
}

static void append(text *whole, const void *bytes, size_t size) {
  char *longer = realloc(whole->bytes, whole->size + size + 1);
  REQUIRE(longer);
  memcpy(longer + whole->size, bytes, size);
  *whole = (text){longer, whole->size + size};
}

static bool contains(text whole, const char *part) {
  const size_t size = strlen(part);
  const char *end = whole.bytes + whole.size;
  for (const char *at = whole.bytes; (at = memchr(at, part[0], (size_t)(end - at))); at++)
    if ((size_t)(end - at) >= size && memcmp(at, part, size) == 0)
      return true;
  return false;
}

/* From 1 to `most`, and mostly small. */
static size_t piece_size(client *self, size_t most) {
  if (self->random == 0)
    return most;
  self->random = self->random * 1664525U + 1013904223U;
  return 1 + (self->random >> 8) % (1 + ((most - 1) >> (self->random >> 29)));
}

/* A socket may take only a part, and then the connection keeps a copy of the output. */
static void drain(client *self) {
  seer_output *output = seer_output_take_copy(self->session.output);
  REQUIRE(output);
  const size_t size = seer_output_size(output);
  char *received = malloc(size + 1);
  REQUIRE(received);
  while (output->sent < size) {
    struct iovec pieces[SEER_MOST_OUTPUT_PIECES];
    const size_t count = seer_output_pieces(output, pieces);
    const size_t accepted = piece_size(self, size) + size / 4;
    const size_t until = SEER_MIN(size, output->sent + accepted);
    for (size_t i = 0; i < count; i++) {
      const size_t taken = SEER_MIN(pieces[i].iov_len, until - output->sent);
      memcpy(received + output->sent, pieces[i].iov_base, taken);
      output->sent += taken;
    }
    REQUIRE(output->sent == until);
  }
  append(&self->replies, received, size);
  free(received);
  seer_output_destroy(output);
}

/* The copy has no spare byte, so the sanitizer sees any read beyond the input. */
static size_t serve_copy(client *self, const char *input, size_t size) {
  char *copy = malloc(size);
  REQUIRE(copy);
  memcpy(copy, input, size);
  /* While buffers are short, a connection serves frugally until it meets a large value. */
  size_t done = self->random % 2 ? seer_session_serve_frugally(&self->session, copy, size) : 0;
  if (done < size && !self->session.is_over && !seer_output_is_full(self->session.output))
    done += seer_session_serve(&self->session, copy + done, size - done);
  REQUIRE(done <= size);
  free(copy);
  return done;
}

static void converse(client *self, const char *input, size_t size) {
  size_t done = 0;
  size_t arrived = 0;
  bool has_more = false;
  while ((has_more || arrived < size) && !self->session.is_over &&
         self->replies.size < MOST_REPLY_BYTES) {
    if (!has_more)
      arrived += piece_size(self, size - arrived);
    done += serve_copy(self, input + done, arrived - done);
    has_more = done < arrived && seer_output_is_full(self->session.output);
    drain(self);
  }
}

/* The two long values go out by reference, and a few of the longer fill the output. */
static void prepare(seer_session session, const char *prelude) {
  static const char zeros[20000];
  REQUIRE(seer_cache_put(session.server->cache, "m", 1, zeros, 2100, NULL, NULL) == SEER_OK);
  REQUIRE(seer_cache_put(session.server->cache, "l", 1, zeros, sizeof zeros, NULL, NULL) ==
          SEER_OK);
  session.protocol = SEER_PROTOCOL_TEXT;
  session.is_authenticated = true;
  REQUIRE(seer_session_serve(&session, prelude, strlen(prelude)) == strlen(prelude));
  seer_output_clear(session.output);
}

static void require_only_refusals(text replies) {
  static const char refusal[] = "CLIENT_ERROR ";
  for (size_t at = 0; at < replies.size; at++)
    if (at == 0 || replies.bytes[at - 1] == '\n')
      REQUIRE(replies.size - at >= sizeof refusal &&
              memcmp(replies.bytes + at, refusal, sizeof refusal - 1) == 0);
}

static text replies_to(text input, const seer_server_options *options, bool needs_account,
                       const char *prelude, uint32_t random) {
  static seer_account account = {"user secret", 11};
  seer_server server;
  seer_error error;
  REQUIRE(seer_server_open(&server, options, (seer_accounts){&account, needs_account}, &error) ==
          SEER_OK);
  seer_output *output = seer_output_create();
  REQUIRE(output);
  client self = {seer_session_start(&server, server.counters, output), random, {0}};
  append(&self.replies, "", 0);
  prepare(self.session, prelude);
  converse(&self, input.bytes, input.size);
  if (needs_account && !contains(input, account.credentials))
    require_only_refusals(self.replies);
  seer_output_destroy(output);
  REQUIRE(seer_server_close(&server, &error) == SEER_OK);
  return self.replies;
}

static text stretched(const uint8_t *bytes, size_t size, size_t stretches) {
  text input = {malloc(size + stretches * STRETCH + 1), 0};
  REQUIRE(input.bytes);
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] != '~' || i < 2 || stretches == 0) {
      input.bytes[input.size++] = (char)bytes[i];
      continue;
    }
    stretches--;
    for (const size_t end = input.size + STRETCH; input.size < end; input.size++)
      input.bytes[input.size] = input.bytes[input.size - 2];
  }
  return input;
}

/* Two groups of statistics tell of processor time and of the cache's own work, which do differ. */
static void require_same(text whole, text split) {
  if (contains(whole, "rusage_user") || contains(whole, "sample_rate"))
    return;
  const size_t size = SEER_MIN(whole.size, (size_t)MOST_REPLY_BYTES);
  REQUIRE(size == SEER_MIN(split.size, (size_t)MOST_REPLY_BYTES));
  REQUIRE(memcmp(whole.bytes, split.bytes, size) == 0);
}

void fuzz_serve(seer_protocol protocol, const char *prelude, const uint8_t *bytes, size_t size) {
  if (size < 2)
    return;
  seer_server_options options = seer_server_defaults();
  options.protocol = protocol;
  options.threads = 1;
  options.policy = "lru";
  options.memory = 1 << 20;
  options.largest_item = bytes[0] & FUZZ_SMALL_ITEMS ? 1 << 10 : 1 << 18;
  options.allows_shutdown = options.refuses_flush = bytes[0] & FUZZ_OTHER_PERMISSIONS;
  const bool needs_account = bytes[0] & FUZZ_NEEDS_ACCOUNT;
  const text input = stretched(bytes + 2, size - 2, bytes[0] & FUZZ_STRETCHES ? MOST_STRETCHES : 0);
  is_time_stopped = true;
  const text whole = replies_to(input, &options, needs_account, prelude, 0);
  const text split = replies_to(input, &options, needs_account, prelude, bytes[1] + 1U);
  is_time_stopped = false;
  require_same(whole, split);
  free(input.bytes);
  free(whole.bytes);
  free(split.bytes);
}
