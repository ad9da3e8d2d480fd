#include "serving.h"

/* A word and a number. */
static const char PRELUDE[] = "set a 5 0 2\r\nhi\r\nset n 0 100 2\r\n99\r\n";

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  fuzz_serve(SEER_PROTOCOL_TEXT, PRELUDE, bytes, size);
  return 0;
}
