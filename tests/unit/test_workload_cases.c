/* Short streams worked out by hand, and specs whose parameters contradict each other. */
#include "support/workload.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void hand_worked_streams(void **state) {
  (void)state;
#define TWO_KEYS "components=[single-key(key=1),single-key(key=2)]"
  static const struct {
    const char *spec;
    uint64_t keys[8];
  } worked[] = {
      {"periodic(period=3,phases=[phase(workload=scan,duration=20),"
       "phase(workload=single-key(key=9),duration=10)])",
       {0, 1, 9, 2, 3, 9, 4, 5}},
      {"conditional(condition=range(min=2,max=4),if-false=scan,true-weight=1e-12)",
       {0, 1, 5, 6, 7, 8, 9, 0}},
      {"conditional(condition=range(min=7,max=99),if-true=scan,true-weight=1e12)",
       {7, 8, 9, 7, 8, 9, 7, 8}},
      {"conditional(condition=modulo(divisor=3,remainder=1),if-false=scan,true-weight=1e-12)",
       {0, 2, 3, 5, 6, 8, 9, 0}},
      {"interleaved(streams=2,stream-workload=scan,stream-universe-fraction=0.3)",
       {0, 5, 1, 6, 2, 7, 0, 5}},
      {"interleaved(streams=2,stream-workload=anti-lfu(unique-fraction=1),stream-universe-fraction="
       "0.2)",
       {10, 11, 12, 13, 14, 15, 16, 17}},
      {"time-varying-mixture(" TWO_KEYS ",weight-function=step(start=[5,0],end=[0,1],over-ops=3))",
       {1, 1, 1, 2, 2, 2, 2, 2}},
      {"time-varying-mixture(" TWO_KEYS
       ",weight-function=cyclic(start=[1,0],end=[0,1],over-ops=1))",
       {1, 2, 1, 2, 1, 2, 1, 2}},
      {"adversarial(cache-size=2)", {0, 1, 2, 0, 1, 2, 0, 1}},
      {"stack-distance(distribution=[band(prob=1,from=3,to=4)])", {0, 1, 2, 0, 1, 2, 0, 1}},
      {"stack-distance(distribution=[band(prob=0,to=4)])", {0, 1, 2, 3, 4, 5, 6, 7}},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(worked); i++) {
    seer_batch rows = workload_collect(worked[i].spec, 8, 10, 1);
    assert_memory_equal(rows.id, worked[i].keys, sizeof worked[i].keys);
    seer_batch_free(&rows);
  }
}

static void contradictions_are_refused(void **state) {
  (void)state;
  static const char *const refusals[][2] = {
      {"loop(working-set-size=100001)", "universe of at least 100001"},
      {"single-key(key=100000)", "universe of at least 100001"},
      {"two-keys(key-b=100000)", "universe of at least 100001"},
      {"pathological(cache-size=99999)", "universe of at least 100001"},
      {"two-keys(key-a=1)", "must differ"},
      {"gamma(scale=51)", "at most 100"},
      {"bimodal(region-a-prob=0.7)", "probabilities"},
      {"bimodal(region-a-fraction=0.95)", "fractions"},
      {"multimodal(regions=[region(fraction=0.6,prob=0),region(fraction=0.6,prob=0)])",
       "fractions"},
      {"periodic(period=1)", "leaves phase 1 no request"},
      {"mmpp(transition-matrix=[[1]])", "a row for each state"},
      {"mmpp(transition-matrix=[[1,1],[0,1]])", "add up to 1"},
      {"on-off(scope=key,on-duration=1,off-duration=1001)", "at most 1000 times"},
      {"mixture(components=[component(weight=0,workload=scan)])", "above 0"},
      {"time-varying-mixture(components=[scan])", "for every component"},
      {"conditional(condition=modulo(remainder=100))", "below divisor"},
      {"adversarial(cycle-size=5,cache-size=5)", "above cache-size"},
      {"markov-chain(transition-matrix=[[0.5,0.5]])", "as many columns as rows"},
      {"markov-chain(transition-matrix=[[1]],states=2)", "states must be 1"},
      {"markov-chain(initial-state=1000)", "from 0 to 999"},
      {"stack-distance(distribution=[band(prob=0.6,to=5),band(prob=0.6,to=9)])", "more than 1"},
      {"stack-distance(distribution=[band(prob=1,from=5,to=5)])", "above from"},
      {"state-machine(transitions=[transition(from=browsing,to=chekout,prob=1)])", "checkout"},
      {"state-machine(states=[state(name=a,workload=scan)])", "transitions of their own"},
      {"file-trace(path=-)", "needs a file"},
      {"file-trace(path=missing.csv)", "missing.csv"},
      {"file-trace(path=any.csv,block-size=big)", "block-size must be"},
      {"belady", "needs the parameter trace"},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(refusals); i++)
    workload_assert_refused(refusals[i][0], SEER_DEFAULT_UNIVERSE, refusals[i][1]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(hand_worked_streams),
      cmocka_unit_test(contradictions_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
