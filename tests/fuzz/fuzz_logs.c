#include "reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  fuzz_read(FUZZ_LOGS, bytes, size);
  return 0;
}
