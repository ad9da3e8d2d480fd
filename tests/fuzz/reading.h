/* What the fuzz targets share. */
#ifndef SEER_TESTS_FUZZ_READING_H
#define SEER_TESTS_FUZZ_READING_H

#include "trace/open.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Aborts unless the condition holds. */
#define REQUIRE(condition) fuzz_require((condition), #condition)
void fuzz_require(bool holds, const char *condition);

/* After a failure the message must be one line without control characters. Returns success. */
bool fuzz_check(seer_status status, seer_error *error);

typedef enum fuzz_family {
  FUZZ_KEYS,
  FUZZ_TABLES,
  FUZZ_JSON,
  FUZZ_BINARY,
  FUZZ_CAPTURES,
  FUZZ_LOGS
} fuzz_family;

/* The first byte picks one of the family's formats, or with 0, detection. An optional line that
 * starts with "--columns ", "--log-format " or "--status " gives that option. The rest is the
 * trace. */
void fuzz_read(fuzz_family family, const uint8_t *bytes, size_t size);

#endif
