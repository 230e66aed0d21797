// What the x86 kernels share.
#pragma once

#include <immintrin.h>

// Attributes that compile one function, and all that it calls, for an instruction set.
#define FASTBALL_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt"), flatten))
#define FASTBALL_AVX512_FEATURES "avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl"
#define FASTBALL_AVX512 __attribute__((target(FASTBALL_AVX512_FEATURES), flatten))
#define FASTBALL_VPOPCNT \
  __attribute__((target(FASTBALL_AVX512_FEATURES ",avx512vpopcntdq"), flatten))

namespace fastball::avx2 {

FASTBALL_AVX2 inline __m256i load(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

FASTBALL_AVX2 inline void store(void* to, __m256i value) {
  _mm256_storeu_si256(static_cast<__m256i*>(to), value);
}

}  // namespace fastball::avx2
