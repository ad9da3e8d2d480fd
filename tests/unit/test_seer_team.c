/* Stores that pool their samples, as the shards of a live cache do. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "policy/seer/team.h"
#include "support/script.h"

enum { MEMBERS = 4, CAPACITY = 200, LOOP = 1200, LAPS = 100 };

static void train_round(const seer_training *training, void *team, player *members) {
  for (int i = 0; i < MEMBERS; i++)
    training->gather(team, members[i].store->policy);
  training->train(team);
  for (int i = 0; i < MEMBERS; i++) {
    assert_false(members[i].store->residents.wants_training);
    training->adopt(team, members[i].store->policy);
  }
}

/* The loop is half as long again as the stores together, so LRU never hits. */
static uint64_t hits_on_loop(bool is_trained) {
  const seer_training *training = &seer_team_training;
  void *team = training->open(&(seer_learner_config){0}, MEMBERS);
  assert_non_null(team);
  player members[MEMBERS];
  for (int i = 0; i < MEMBERS; i++) {
    members[i] = player_open("seer", CAPACITY);
    training->join(team, members[i].store->policy);
  }
  for (uint64_t i = 0; i < (uint64_t)LOOP * LAPS; i++) {
    const uint64_t key = i % LOOP;
    player *member = &members[seer_mix(key) % MEMBERS];
    member->policy->replay(member->store, &(seer_requests){.count = 1, .id = &key});
    if (is_trained && member->store->residents.wants_training)
      train_round(training, team, members);
  }
  uint64_t hits = 0;
  for (int i = 0; i < MEMBERS; i++) {
    assert_null(((seer_learner *)members[i].store->policy)->trainer);
    hits += members[i].store->counts.hits;
    player_close(&members[i]);
  }
  training->close(team);
  return hits;
}

static void a_team_learns_a_loop(void **state) {
  (void)state;
  const uint64_t most = (uint64_t)MEMBERS * CAPACITY * LAPS;
  assert_in_range(hits_on_loop(true), most * 8 / 10, most);
}

static void members_that_are_never_trained_keep_serving_like_lru(void **state) {
  (void)state;
  assert_in_range(hits_on_loop(false), 0, LAPS);
}

/* Counted from the arrays that the member has. */
static uint64_t heap_of(const player *member) {
  const seer_learner *learner = member->store->policy;
  const seer_index *waiting = &learner->samples.waiting;
  const uint64_t slots = member->store->residents.index.slot_limit;
  const uint64_t samples = learner->samples.set.records ? learner->samples.set.limit : 0;
  return sizeof *learner + slots * sizeof(seer_record) + slots / SEER_BLOCK_SLOTS +
         learner->archive.set_count * sizeof(seer_archive_set) +
         seer_signatures_memory(learner->victims.curves.own.limit) +
         learner->victims.curves.own.limit * sizeof(seer_curve_points) +
         samples * (SEER_SAMPLE_SIZE + sizeof(seer_slot)) +
         waiting->slot_limit * (sizeof(seer_index_entry) + sizeof(uint32_t)) +
         (sizeof(seer_slot) << (64 - waiting->shift));
}

/* No key repeats, so every sample is left waiting. */
static void expect_within_overhead(uint32_t members, uint64_t capacity) {
  const seer_learner_config config = {.ghosts = 1};
  const seer_overhead overhead = seer_team_overhead(&config, members);
  const uint64_t shared = (uint64_t)SEER_SAMPLE_LIMIT * SEER_SAMPLE_SIZE + 2 * sizeof(seer_model) +
                          seer_trainer_memory(SEER_SAMPLE_LIMIT);
  void *team = seer_team_training.open(&config, members);
  player member = player_open("seer(ghosts=1)", capacity);
  const uint64_t before_joining = heap_of(&member);
  seer_team_training.join(team, member.store->policy);
  seer_team_training.gather(team, member.store->policy);
  for (uint64_t key = 0; key < capacity + 2000; key++)
    member.policy->replay(member.store, &(seer_requests){.count = 1, .id = &key});
  const uint64_t slots = member.store->residents.index.slot_limit;
  const uint64_t allowed = (overhead.fixed - shared) / members + slots * overhead.per_resident +
                           capacity * (overhead.history + 1);
  assert_in_range(heap_of(&member), before_joining, allowed);
  player_close(&member);
  seer_team_training.close(team);
}

static void the_overhead_bounds_the_heap(void **state) {
  (void)state;
  expect_within_overhead(1024, 1);
  expect_within_overhead(1024, 20000);
  expect_within_overhead(260, 10); /* 63 samples each, one too many for 64 slots */
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_team_learns_a_loop),
      cmocka_unit_test(members_that_are_never_trained_keep_serving_like_lru),
      cmocka_unit_test(the_overhead_bounds_the_heap),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
