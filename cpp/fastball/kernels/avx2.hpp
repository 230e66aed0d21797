// Kernels for x86-64 with AVX2 and BMI2.
#pragma once

#include <immintrin.h>

#include "portable.hpp"

#define FASTBALL_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt"), flatten))

namespace fastball::avx2 {

using Lanes = Word __attribute__((vector_size(32)));

template <auto function>
struct Recompiled {
  template <class... Arguments>
  FASTBALL_AVX2 static auto call(Arguments... arguments) -> decltype(function(arguments...)) {
    return function(arguments...);
  }
};

FASTBALL_AVX2 inline __m256i load(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

FASTBALL_AVX2 inline void store(void* to, __m256i value) {
  _mm256_storeu_si256(static_cast<__m256i*>(to), value);
}

// Counts the bits of `row` AND each of N other rows, as four partial sums a row. A byte's count is
// looked up a nibble at a time; 31 vectors fit in the byte totals.
template <int N>
FASTBALL_AVX2 inline void count_vectors(const Word* row, const Word* const* others,
                                        std::size_t vectors, __m256i* sums) {
  const __m256i zero = _mm256_setzero_si256(), nibble = _mm256_set1_epi8(0x0F);
  const __m256i bits_in = _mm256_broadcastsi128_si256(
      _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  for (int o = 0; o < N; ++o) sums[o] = zero;
  for (std::size_t v = 0; v < vectors;) {
    __m256i bytes[N];
    for (int o = 0; o < N; ++o) bytes[o] = zero;
    for (const std::size_t end = std::min(vectors, v + 31); v < end; ++v) {
      const __m256i own = load(row + 4 * v);
      const __m256i low = own & nibble, high = _mm256_srli_epi16(own, 4) & nibble;
      for (int o = 0; o < N; ++o) {
        const __m256i other = load(others[o] + 4 * v);
        const __m256i both =
            _mm256_add_epi8(_mm256_shuffle_epi8(bits_in, other & low),
                            _mm256_shuffle_epi8(bits_in, _mm256_srli_epi16(other, 4) & high));
        bytes[o] = _mm256_add_epi8(bytes[o], both);
      }
    }
    for (int o = 0; o < N; ++o) sums[o] += _mm256_sad_epu8(bytes[o], zero);
  }
}

FASTBALL_AVX2 inline std::size_t count_shared(const Word* a, const Word* b, std::size_t words) {
  if (words < 12) return portable::count_shared(a, b, words);
  __m256i sum;
  count_vectors<1>(a, &b, words / 4, &sum);
  const std::size_t done = words / 4 * 4;
  return static_cast<std::size_t>(sum[0] + sum[1] + sum[2] + sum[3]) +
         portable::count_shared(a + done, b + done, words - done);
}

FASTBALL_AVX2 inline void count_shared_with(const Word* row, const Word* matrix, std::size_t stride,
                                            std::size_t words, const Index* partners,
                                            std::size_t count, Index* shared) {
  const std::size_t done = words / 4 * 4;
  std::size_t p = 0;
  for (; done != 0 && p + 4 <= count; p += 4) {
    const Word* others[4];
    for (std::size_t o = 0; o < 4; ++o) others[o] = matrix + partners[p + o] * stride;
    __m256i sums[4];
    count_vectors<4>(row, others, words / 4, sums);
    const __m256i first = sums[0] | _mm256_slli_epi64(sums[1], 32);
    const __m256i second = sums[2] | _mm256_slli_epi64(sums[3], 32);
    const __m256i halves = _mm256_add_epi32(_mm256_unpacklo_epi64(first, second),
                                            _mm256_unpackhi_epi64(first, second));
    _mm_storeu_si128(
        reinterpret_cast<__m128i*>(shared + p),
        _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
    for (std::size_t w = done; w < words; ++w) {
      for (std::size_t o = 0; o < 4; ++o) shared[p + o] += popcount(row[w] & others[o][w]);
    }
  }
  for (; p < count; ++p) {
    shared[p] = static_cast<Index>(count_shared(row, matrix + partners[p] * stride, words));
  }
}

// PDEP scatters the next victory bits onto the contested columns, 64 columns a step.
FASTBALL_AVX2 inline void award(Word* a, Word* b, std::size_t words, Index n, const Word* victory) {
  std::size_t dealt = 0, w = 0;
  const auto scatter = [&](std::size_t at) FASTBALL_AVX2 {
    const Word contested = a[at] ^ b[at], won = _pdep_u64(bits_from(victory, dealt), contested);
    dealt += static_cast<std::size_t>(_mm_popcnt_u64(contested));
    return won;
  };
  // Where few columns are contested, one unaligned load of 57 marks serves two words.
  const bool sparse = n < 18 * words;
  const auto scatter_two = [&](std::size_t at, Word* won) FASTBALL_AVX2 {
    const Word first = a[at] ^ b[at], second = a[at + 1] ^ b[at + 1];
    const auto skip = static_cast<Word>(_mm_popcnt_u64(first));
    const auto count = skip + static_cast<Word>(_mm_popcnt_u64(second));
    if (__builtin_expect(count > 57, 0)) {
      won[0] = scatter(at);
      won[1] = scatter(at + 1);
      return;
    }
    Word marks;
    std::memcpy(&marks, reinterpret_cast<const char*>(victory) + dealt / 8, sizeof marks);
    marks >>= dealt % 8;
    won[0] = _pdep_u64(marks, first);
    won[1] = _pdep_u64(marks >> skip, second);
    dealt += count;
  };
  while (sparse && w + 4 <= words) {
    Word won[64];
    const std::size_t count = std::min<std::size_t>(64, (words - w) / 4 * 4);
    for (std::size_t v = 0; v < count; v += 4) {
      scatter_two(w + v, won + v);
      scatter_two(w + v + 2, won + v + 2);
    }
    for (std::size_t v = 0; v < count; v += 4, w += 4) {
      const __m256i x = load(a + w), y = load(b + w), taken = load(won + v);
      store(a + w, (x & y) | taken);
      store(b + w, (x | y) ^ taken);
    }
  }
  for (; w < words; ++w) {
    const Word x = a[w], y = b[w], taken = scatter(w);
    a[w] = (x & y) | taken;
    b[w] = (x | y) ^ taken;
  }
}

FASTBALL_AVX2 inline void pack(const Mark* marks, std::size_t words, Word* out) {
  for (std::size_t w = 0; w < words; ++w, marks += 64) {
    const auto low = static_cast<Index>(_mm256_movemask_epi8(_mm256_slli_epi16(load(marks), 7)));
    const auto high =
        static_cast<Index>(_mm256_movemask_epi8(_mm256_slli_epi16(load(marks + 32), 7)));
    out[w] = low | Word{high} << 32;
  }
}

FASTBALL_AVX2 inline void unpack(const Word* bits, std::size_t words, Mark* out) {
  constexpr long long each = 0x0101010101010101;
  const __m256i byte_of = _mm256_setr_epi64x(0, each, 2 * each, 3 * each);
  const __m256i bit_of = _mm256_set1_epi64x(static_cast<long long>(0x8040201008040201u));
  for (std::size_t half = 0; half < 2 * words; ++half, out += 32) {
    const __m256i source = _mm256_set1_epi32(static_cast<int>(bits[half / 2] >> (half % 2 * 32)));
    store(out, _mm256_min_epu8(_mm256_shuffle_epi8(source, byte_of) & bit_of, _mm256_set1_epi8(1)));
  }
}

inline bool supported() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
         __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
}

inline Kernels kernels() {
  Kernels table = portable::table<Recompiled, Lanes>("avx2");
  table.count_shared = count_shared;
  table.count_shared_with = count_shared_with;
  table.pack = pack;
  table.unpack = unpack;
  // Before Zen 3, AMD runs PDEP in microcode, more slowly than the portable loop.
  if (!__builtin_cpu_is("amdfam15h") && !__builtin_cpu_is("amdfam17h")) table.award = award;
  return table;
}

}  // namespace fastball::avx2
