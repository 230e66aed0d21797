// Kernels for x86-64 with AVX-512 and its vector popcount (Ice Lake, Zen 4 and later).
#pragma once

#include "avx2.hpp"

#define FASTBALL_AVX512                                                                       \
  __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq"), \
                 flatten))

namespace fastball::avx512 {

template <auto function>
struct Recompiled {
  template <class... Arguments>
  FASTBALL_AVX512 static auto call(Arguments... arguments) -> decltype(function(arguments...)) {
    return function(arguments...);
  }
};

FASTBALL_AVX512 inline std::size_t count_shared(const Word* a, const Word* b, std::size_t words) {
  __m512i sums = _mm512_setzero_si512();
  std::size_t w = 0;
  for (; w + 8 <= words; w += 8) {
    sums += _mm512_popcnt_epi64(_mm512_loadu_si512(a + w) & _mm512_loadu_si512(b + w));
  }
  const auto rest = static_cast<__mmask8>((1u << (words - w)) - 1);
  sums += _mm512_popcnt_epi64(_mm512_maskz_loadu_epi64(rest, a + w) &
                              _mm512_maskz_loadu_epi64(rest, b + w));
  long long total = 0;
  for (int lane = 0; lane < 8; ++lane) total += sums[lane];
  return static_cast<std::size_t>(total);
}

FASTBALL_AVX512 inline void count_shared_with(const Word* row, const Word* matrix,
                                              std::size_t stride, std::size_t words,
                                              const Index* partners, std::size_t count,
                                              Index* shared) {
  for (std::size_t p = 0; p < count; ++p) {
    shared[p] = static_cast<Index>(count_shared(row, matrix + partners[p] * stride, words));
  }
}

FASTBALL_AVX512 inline void pack(const Mark* marks, std::size_t words, Word* out) {
  for (std::size_t w = 0; w < words; ++w) {
    const __m512i bytes = _mm512_loadu_si512(marks + 64 * w);
    out[w] = _mm512_test_epi8_mask(bytes, bytes);
  }
}

FASTBALL_AVX512 inline void unpack(const Word* bits, std::size_t words, Mark* out) {
  for (std::size_t w = 0; w < words; ++w) {
    _mm512_storeu_si512(out + 64 * w, _mm512_maskz_set1_epi8(bits[w], 1));
  }
}

inline bool supported() {
  return avx2::supported() && __builtin_cpu_supports("avx512f") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vpopcntdq");
}

inline Kernels kernels() {
  Kernels table = portable::table<Recompiled, avx2::Lanes>("avx512");
  table.count_shared = count_shared;
  table.count_shared_with = count_shared_with;
  table.award = avx2::award;
  table.pack = pack;
  table.unpack = unpack;
  return table;
}

}  // namespace fastball::avx512
