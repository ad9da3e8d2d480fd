#include "serving.h"

/* A number, a stale item, a leased one and one with a binary key. */
static const char PRELUDE[] =
    "ms n 2 T100\r\n99\r\nms a 2 F5\r\nhi\r\nmd a I T30\r\nmg w N30\r\nms AAE= 1 b\r\n1\r\n";

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  fuzz_serve(SEER_PROTOCOL_TEXT, PRELUDE, bytes, size);
  return 0;
}
