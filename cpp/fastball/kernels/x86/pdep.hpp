// The deal with BMI2's PDEP, which scatters the next victory bits onto 64 columns in one step.
#pragma once

namespace fastball {
namespace {

FASTBALL_INLINE Word deposit(Word bits, Word places) { return _pdep_u64(bits, places); }

}  // namespace
}  // namespace fastball

#include "../generic/by_word.hpp"

namespace fastball {
namespace {

FASTBALL_INLINE __m256i load_four(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}
FASTBALL_INLINE void store_four(void* to, __m256i value) {
  _mm256_storeu_si256(static_cast<__m256i*>(to), value);
}

// What the first row wins in a group of words. One unaligned load of 57 marks usually serves them
// all.
template <std::size_t group>
FASTBALL_INLINE void scatter(const Word* contested, const Word* victory, std::size_t& dealt,
                             Word* won) {
  Word marks;
  std::memcpy(&marks, reinterpret_cast<const char*>(victory) + dealt / 8, sizeof marks);
  marks >>= dealt % 8;
  std::size_t count = 0;
  for (std::size_t w = 0; w < group; ++w) {
    const Word places = contested[w];
    static_cast<volatile Word*>(won)[w] = deposit(marks >> count % 64, places);
    count += static_cast<std::size_t>(_mm_popcnt_u64(places));
  }
  if (FASTBALL_RARELY(count > 57)) {
    const volatile Word* const again = contested;
    for (std::size_t w = 0, at = dealt; w < group; at += popcount(again[w++])) {
      won[w] = deposit(bits_from(victory, at), again[w]);
    }
  }
  dealt += count;
}

template <std::size_t group>
FASTBALL_INLINE void award_in_groups(Word* a, Word* b, std::size_t words, const Word* victory) {
  std::size_t dealt = 0;
  while (words >= 4) {
    Word contested[64], won[64];
    const std::size_t count = std::min<std::size_t>(64, words / 4 * 4);
    for (std::size_t w = 0; w < count; w += 4) {
      store_four(contested + w, _mm256_xor_si256(load_four(a + w), load_four(b + w)));
    }
    for (std::size_t w = 0; w < count; w += 4) {
      for (std::size_t g = 0; g < 4; g += group) {
        scatter<group>(contested + w + g, victory, dealt, won + w + g);
      }
    }
    for (std::size_t w = 0; w < count; w += 4) {
      const __m256i places = load_four(contested + w);
      const __m256i first =
          _mm256_or_si256(_mm256_andnot_si256(places, load_four(a + w)), load_four(won + w));
      store_four(a + w, first);
      store_four(b + w, _mm256_xor_si256(first, places));
    }
    a += count;
    b += count;
    words -= count;
  }
  award_by_word(a, b, words, victory, dealt);
}

inline void award_by_pdep(Word* a, Word* b, std::size_t words, Index n, const Word* victory) {
  if (words < 12 || n > 44 * words) return award_by_word(a, b, words, victory, 0);
  if (n < 9 * words) return award_in_groups<4>(a, b, words, victory);
  if (n < 18 * words) return award_in_groups<2>(a, b, words, victory);
  award_in_groups<1>(a, b, words, victory);
}

}  // namespace
}  // namespace fastball
