/* Recording stays off the request path. The linker sends the library's writes here. */
#include "support/values.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static pthread_t requester;
static atomic_int writes_by_requester, lines;
static pthread_mutex_t disk = PTHREAD_MUTEX_INITIALIZER; /* held while it is to stall */

ssize_t __real_write(int file, const void *bytes, size_t size);
ssize_t __wrap_write(int file, const void *bytes, size_t size) {
  writes_by_requester += pthread_equal(pthread_self(), requester) != 0;
  pthread_mutex_lock(&disk);
  pthread_mutex_unlock(&disk);
  for (size_t i = 0; i < size; i++)
    lines += ((const char *)bytes)[i] == '\n';
  return __real_write(file, bytes, size);
}

static void requests_go_on_while_the_disk_stalls_and_no_row_is_lost(void **state) {
  (void)state;
  enum { STALLED = 3000, REQUESTS = 100000 };
  char folder[] = "/tmp/cacheseer-XXXXXX";
  assert_non_null(mkdtemp(folder));
  char path[64];
  snprintf(path, sizeof path, "%s/requests.csv", folder);
  seer_cache *cache = open_cache(OPTIONS(.capacity = 64 << 20, .record_path = path));
  requester = pthread_self();
  pthread_mutex_lock(&disk);
  for (uint64_t i = 0; i < REQUESTS; i++) {
    if (i == STALLED)
      pthread_mutex_unlock(&disk);
    seer_cache_delete(cache, &i, sizeof i);
  }
  assert_int_equal(seer_cache_close(cache, NULL), SEER_OK);
  assert_int_equal(writes_by_requester, 0);
  assert_int_equal(lines, 1 + REQUESTS);
  unlink(path);
  rmdir(folder);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(requests_go_on_while_the_disk_stalls_and_no_row_is_lost),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
