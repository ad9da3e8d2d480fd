/* A read-through cache in front of a slow lookup. Usage: read_through [POLICY] */
#include <cacheseer/cache.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { USERS = 1000, REQUESTS = 100000 };

/* Stands for a database query. Threads that miss the same key at once share one call. */
static seer_status load_profile(void *context, const void *key, size_t key_size, seer_load *load,
                                seer_error *error) {
  (void)context, (void)error;
  char profile[64];
  (void)snprintf(profile, sizeof profile, "profile of %.*s", (int)key_size, (const char *)key);
  const seer_put_options options = {.struct_size = sizeof options, .ttl_ms = 60000};
  return seer_load_set(load, profile, strlen(profile), &options);
}

static seer_status serve(seer_cache *cache, int request, seer_error *error) {
  char key[32];
  (void)snprintf(key, sizeof key, "user:%d", request % USERS);
  seer_value *value = NULL;
  const seer_status status =
      seer_cache_get_or_load(cache, key, strlen(key), load_profile, NULL, &value, error);
  if (status != SEER_OK)
    return status;
  /* The bytes stay valid until the release, whatever other threads do to the cache. */
  if (request == 0)
    printf("%s: %.*s\n", key, (int)seer_value_size(value), (const char *)seer_value_data(value));
  seer_value_release(value);
  return SEER_OK;
}

int main(int argc, char **argv) {
  const seer_cache_options options = {
      .struct_size = sizeof options, .capacity = 64 << 20, .policy = argc > 1 ? argv[1] : NULL};
  seer_cache *cache = NULL;
  seer_error error;
  seer_status status = seer_cache_open(&options, &cache, &error);
  for (int request = 0; request < REQUESTS && status == SEER_OK; request++)
    status = serve(cache, request, &error);
  seer_cache_stats stats = {.struct_size = sizeof stats};
  if (status == SEER_OK)
    status = seer_cache_statistics(cache, &stats, &error);
  if (status == SEER_OK)
    printf("%" PRIu64 " hits, %" PRIu64 " loads\n", stats.hits, stats.loads);
  else
    fprintf(stderr, "%s\n", error.message);
  (void)seer_cache_close(cache, NULL); /* only a cache that records can fail to close */
  return status != SEER_OK;
}
