/* Usage: bench_predictors LIGHTGBM_LIBRARY MODEL.txt ROWS
 * ROWS holds raw floats. Prints, for LightGBM and then each instruction set that this processor
 * has, a name, nanoseconds a row, and the largest relative difference from LightGBM. */
#include "base/stopwatch.h"
#include "model/predictor.h"
#include "support/program.h"

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>

enum { BATCH = 64, ROWS = 64 * BATCH, ROUNDS = 3 };

typedef int load_function(const char *path, int *iterations, void **booster);
typedef int predict_function(void *booster, const void *rows, int type, int32_t count,
                             int32_t columns, int is_row_major, int predict_type, int first_tree,
                             int tree_count, const char *settings, int64_t *length, double *out);

typedef struct contest {
  predict_function *lightgbm;
  void *booster;
  seer_predictor *predictor;
  float rows[ROWS * SEER_PREDICTOR_INPUTS];
  double expected[ROWS], out[ROWS];
} contest;

/* A negative `isa` stands for LightGBM. */
static bool measure(contest *race, const char *name, int isa) {
  double best = HUGE_VAL;
  for (int round = 0; round < ROUNDS; round++) {
    const int64_t start = seer_nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID);
    for (size_t row = 0; row < ROWS; row += BATCH) {
      const float *rows = race->rows + row * SEER_PREDICTOR_INPUTS;
      int64_t length = 0;
      if (isa >= 0)
        seer_predict_up_to((seer_isa)isa, race->predictor, rows, BATCH, race->out + row);
      else if (race->lightgbm(race->booster, rows, 0, BATCH, SEER_PREDICTOR_INPUTS, 1, 0, 0, -1,
                              "num_threads=1", &length, race->expected + row) != 0)
        return false;
    }
    best = fmin(best, (double)(seer_nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID) - start));
  }
  double worst = 0;
  for (size_t row = 0; isa >= 0 && row < ROWS; row++) {
    const double gap = fabs(race->out[row] - race->expected[row]);
    if (gap != 0)
      worst = isnan(gap) ? HUGE_VAL : fmax(worst, gap / fabs(race->expected[row]));
  }
  return printf("%s %.1f %g\n", name, best / ROWS, worst) > 0;
}

static bool prepare(contest *race, char **paths) {
  void *library = dlopen(paths[0], RTLD_NOW);
  FILE *file = library ? fopen(paths[2], "rb") : NULL;
  if (!file)
    return false;
  const bool has_rows = fread(race->rows, sizeof race->rows, 1, file) == 1;
  (void)fclose(file);
  load_function *load = (load_function *)dlsym(library, "LGBM_BoosterCreateFromModelfile");
  race->lightgbm = (predict_function *)dlsym(library, "LGBM_BoosterPredictForMat");
  int iterations = 0;
  return has_rows && load && race->lightgbm && load(paths[1], &iterations, &race->booster) == 0 &&
         seer_predictor_load(paths[1], &race->predictor, NULL) == SEER_OK;
}

int main(int argc, char **argv) {
  static const char *const names[] = {"portable", "avx2", "avx512"};
  static contest race;
  bool is_well = argc == 4 && prepare(&race, argv + 1) && measure(&race, "lightgbm", -1);
  for (int isa = 0; is_well && isa <= (int)seer_isa_up_to(SEER_ISA_AVX512); isa++)
    is_well = measure(&race, names[isa], isa);
  if (!is_well)
    fputs("bench_predictors: cannot load or run the library, the model or the rows\n", stderr);
  return is_well ? EXIT_SUCCESS : EXIT_FAILURE;
}
