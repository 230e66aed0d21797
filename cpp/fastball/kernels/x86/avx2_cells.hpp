// Between bits, bytes and cells of eight bytes, with AVX2.
#pragma once

#include "pdep.hpp"

namespace fastball {
namespace {

inline void pack(const Byte* marks, std::size_t words, Word* out) {
  for (std::size_t w = 0; w < words; ++w, marks += 64) {
    const auto low =
        static_cast<Index>(_mm256_movemask_epi8(_mm256_slli_epi16(load_four(marks), 7)));
    const auto high =
        static_cast<Index>(_mm256_movemask_epi8(_mm256_slli_epi16(load_four(marks + 32), 7)));
    out[w] = low | Word{high} << 32;
  }
}

inline void unpack(const Word* bits, std::size_t words, Byte* out) {
  constexpr long long each = 0x0101010101010101;
  const __m256i byte_of = _mm256_setr_epi64x(0, each, 2 * each, 3 * each);
  const __m256i bit_of = _mm256_set1_epi64x(static_cast<long long>(0x8040201008040201u));
  for (std::size_t half = 0; half < 2 * words; ++half, out += 32) {
    const __m256i source = _mm256_set1_epi32(static_cast<int>(bits[half / 2] >> (half % 2 * 32)));
    store_four(out, _mm256_min_epu8(_mm256_and_si256(_mm256_shuffle_epi8(source, byte_of), bit_of),
                                    _mm256_set1_epi8(1)));
  }
}

inline bool read_wide_cells(const char* cells, std::size_t count, Word one, Word* out) {
  const __m256i ones = _mm256_set1_epi64x(static_cast<long long>(one));
  __m256i stray{};
  for (std::size_t done = 0; done < count; done += 64) {
    const std::size_t some = std::min<std::size_t>(64, count - done);
    Word word = 0;
    std::size_t c = 0;
    for (; c + 4 <= some; c += 4, cells += 32) {
      const __m256i four = load_four(cells), set = _mm256_cmpeq_epi64(four, ones);
      word |= static_cast<Word>(_mm256_movemask_pd(_mm256_castsi256_pd(set))) << c;
      stray = _mm256_or_si256(stray, _mm256_andnot_si256(set, four));
    }
    for (Word cell; c < some; ++c, cells += 8) {
      std::memcpy(&cell, cells, 8);
      if (cell != one && cell != 0) return false;
      word |= Word{cell == one} << c;
    }
    *out++ = word;
  }
  return _mm256_testz_si256(stray, stray) != 0;
}

inline void write_wide_cells(const Word* bits, std::size_t count, Word one, char* out) {
  const __m256i ones = _mm256_set1_epi64x(static_cast<long long>(one));
  const __m256i bit_of = _mm256_setr_epi64x(1, 2, 4, 8);
  for (std::size_t done = 0; done < count; done += 64, ++bits) {
    const std::size_t some = std::min<std::size_t>(64, count - done);
    __m256i word = _mm256_set1_epi64x(static_cast<long long>(*bits));
    std::size_t c = 0;
    for (; c + 4 <= some; c += 4, out += 32, word = _mm256_srli_epi64(word, 4)) {
      store_four(
          out, _mm256_and_si256(_mm256_cmpeq_epi64(_mm256_and_si256(word, bit_of), bit_of), ones));
    }
    for (; c < some; ++c, out += 8) {
      const Word cell = (*bits >> c & 1) * one;
      std::memcpy(out, &cell, 8);
    }
  }
}

}  // namespace
}  // namespace fastball
