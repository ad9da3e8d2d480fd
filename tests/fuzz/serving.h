/* Feeds a fuzzer's bytes to the server's protocols, with no socket. */
#ifndef SEER_TESTS_FUZZ_SERVING_H
#define SEER_TESTS_FUZZ_SERVING_H

#include "server/options.h"

#include <stddef.h>
#include <stdint.h>

/* The first byte is a sum of these, and the second decides how the rest is split. */
enum {
  FUZZ_NEEDS_ACCOUNT = 1,
  FUZZ_SMALL_ITEMS = 2,
  FUZZ_OTHER_PERMISSIONS = 4, /* shutdown is allowed, and flush_all is not */
  FUZZ_STRETCHES = 8          /* a tilde repeats the two bytes before it, to make long requests */
};

/* Another client first sends the text commands of `prelude`. The bytes are then served whole, and
 * by a second server in pieces. It aborts unless both give the same replies. */
void fuzz_serve(seer_protocol protocol, const char *prelude, const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#endif
