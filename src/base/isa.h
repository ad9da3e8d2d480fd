/* Choosing vector instructions at run time, so that one binary runs anywhere. */
#ifndef SEER_BASE_ISA_H
#define SEER_BASE_ISA_H

#include "base/compiler.h"

/* Each includes those before it. */
typedef enum seer_isa { SEER_ISA_PORTABLE, SEER_ISA_AVX2, SEER_ISA_AVX512 } seer_isa;

#if defined(__x86_64__)
#define SEER_HAS_X86_KERNELS 1
#define SEER_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2")))
#define SEER_TARGET_AVX512                                                                         \
  __attribute__((target("avx2,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl")))
#else
#define SEER_HAS_X86_KERNELS 0
#define SEER_TARGET_AVX2
#define SEER_TARGET_AVX512
#endif

/* The widest set, up to `limit`, that this processor has. */
static inline seer_isa seer_isa_up_to(seer_isa limit) {
  seer_isa widest = SEER_ISA_PORTABLE;
#if SEER_HAS_X86_KERNELS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2")) {
    const int has_avx512 = __builtin_cpu_supports("avx512f") &&
                           __builtin_cpu_supports("avx512bw") &&
                           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    widest = has_avx512 ? SEER_ISA_AVX512 : SEER_ISA_AVX2;
  }
#endif
  return SEER_MIN(widest, limit);
}

/* Defines `function_for`, a table by seer_isa of copies of a void function, each compiled with all
 * that it calls for one instruction set. The copies agree to the bit, because the compiler may
 * vectorise a loop but neither reorder nor fuse its floating-point operations. */
#define SEER_COMPILE_PER_ISA(function, parameters, arguments)                                      \
  static SEER_FLATTEN SEER_TARGET_AVX2 void function##_avx2 parameters {                           \
    function arguments;                                                                            \
  }                                                                                                \
  static SEER_FLATTEN SEER_TARGET_AVX512 void function##_avx512 parameters {                       \
    function arguments;                                                                            \
  }                                                                                                \
  static __typeof__(function) *const function##_for[] = {function, function##_avx2,                \
                                                         function##_avx512};

#endif
