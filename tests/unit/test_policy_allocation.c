/* Every registered policy and engine when an array cannot grow. This file stands in for
 * base/array.c, which the linker then leaves in the library, and is sent the calls of
 * base/mapped.c. */
#include "base/array.h"
#include "support/model_spec.h"
#include "support/script.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static struct { uint64_t calls, first_refused, last_refused; } allocator;

static bool is_refused(void) {
  allocator.calls++;
  return allocator.calls >= allocator.first_refused && allocator.calls <= allocator.last_refused;
}

void *seer_array_zeroed(size_t count, size_t element_size) {
  return is_refused() ? NULL : calloc(count, element_size);
}

bool seer_array_resize(void *pointer_address, size_t count, size_t element_size) {
  void *array = NULL;
  memcpy(&array, pointer_address, sizeof array);
  array = is_refused() ? NULL : realloc(array, SEER_MAX(count * element_size, 1));
  if (array)
    memcpy(pointer_address, &array, sizeof array);
  return array != NULL;
}

/* Every call here grows its array: the traces are too short for any to shrink. */
bool __real_seer_mapped_resize(void *pointer_address, size_t count, size_t element_size);
bool __wrap_seer_mapped_resize(void *pointer_address, size_t count, size_t element_size) {
  return !is_refused() && __real_seer_mapped_resize(pointer_address, count, element_size);
}

/* Refuses allocations `first` to `last`, counted from 1, and returns how many were asked for. */
static uint64_t play(const seer_policy *policy, const void *config, const script *trace,
                     uint64_t first, uint64_t last) {
  allocator.calls = 0;
  allocator.first_refused = first;
  allocator.last_refused = last;
  player cache = {.policy = policy, .store = seer_store_create(policy->eviction, config, 600, 1)};
  if (cache.store) {
    const uint64_t hits = player_play(&cache, trace, 0, trace->count);
    const seer_residents *residents = &cache.store->residents;
    if (hits == 0 || residents->used > residents->capacity ||
        residents->short_of_memory != (first > 0))
      fail_msg("%s, with allocation %d refused", policy->about.name, (int)first);
  }
  seer_store_destroy(cache.store);
  allocator.last_refused = 0;
  return allocator.calls;
}

static void each_policy_keeps_serving_and_reports_the_shortage(void **state) {
  (void)state;
  script *trace = script_draw((script_shape){1, 600, 1, 10, false});
  for (size_t i = 0; i < seer_policies()->count; i++) {
    const model_spec named = model_spec_for(seer_policies()->entries[i]);
    seer_spec *spec = NULL;
    const seer_policy *policy = NULL;
    void *config = NULL;
    if (seer_spec_parse(named.text, &spec, NULL) != SEER_OK ||
        seer_policy_configure(spec, &policy, &config, NULL) != SEER_OK)
      abort();
    model_spec_close(&named);
    seer_spec_free(spec);
    const uint64_t calls = play(policy, config, trace, 0, 0);
    assert_in_range(calls, 1, trace->count / 10); /* arrays grow in steps, not by the request */
    for (uint64_t call = 1; call <= calls; call++) {
      play(policy, config, trace, call, call);
      play(policy, config, trace, call, UINT64_MAX);
    }
    seer_policy_config_free(policy, config);
  }
  free(trace);
}

static uint64_t play_engine(const seer_about *engine, const void *config, const script *trace,
                            uint64_t refused) {
  allocator.calls = 0;
  allocator.first_refused = allocator.last_refused = refused;
  player cache = {.engine = seer_engine_create((const seer_engine *)engine, config, 4096, 1)};
  if (cache.engine && (player_play(&cache, trace, 0, trace->count) == 0 ||
                       cache.engine->short_of_memory != (refused > 0)))
    fail_msg("%s, with allocation %d refused", engine->name, (int)refused);
  seer_engine_destroy(cache.engine);
  allocator.last_refused = 0;
  return allocator.calls;
}

static void engines_do_the_same(void **state) {
  (void)state;
  static const char *const specs[] = {"segcache(policy=s3-fifo,segment-size=128,hash-power=40)",
                                      "segcache(policy=merge,segment-size=512)",
                                      "cuckoo(item-size=24)"};
  script *trace = script_draw((script_shape){1, 600, 1, 10, true});
  for (size_t i = 0; i < SEER_COUNT_OF(specs); i++) {
    seer_spec *spec = NULL;
    const seer_about *engine = NULL;
    void *config = NULL;
    if (seer_spec_parse(specs[i], &spec, NULL) != SEER_OK ||
        seer_registry_find(seer_engines(), spec->word, &engine, NULL) != SEER_OK ||
        seer_about_configure(engine, spec, &config, NULL) != SEER_OK)
      abort();
    for (uint64_t call = play_engine(engine, config, trace, 0); call > 0; call--)
      play_engine(engine, config, trace, call);
    free(config);
    seer_spec_free(spec);
  }
  free(trace);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_policy_keeps_serving_and_reports_the_shortage),
      cmocka_unit_test(engines_do_the_same),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
