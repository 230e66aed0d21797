// Attributes that compile one function, and all that it calls, for an instruction set.
#pragma once

#include <immintrin.h>

#define FASTBALL_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt"), flatten))
#define FASTBALL_AVX512_FEATURES "avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl"
#define FASTBALL_AVX512 __attribute__((target(FASTBALL_AVX512_FEATURES), flatten))
#define FASTBALL_VPOPCNT \
  __attribute__((target(FASTBALL_AVX512_FEATURES ",avx512vpopcntdq"), flatten))
