// Kernels for x86-64 with AVX2 and BMI2.
#pragma once

#include "avx2_cells.hpp"
#include "avx2_lists.hpp"
#include "portable.hpp"

namespace fastball::avx2 {

inline constexpr Word nibbles = 0x0F0F0F0F0F0F0F0F;

// portable::Isa says what the members are.
struct Isa {
  using Lanes = Word __attribute__((vector_size(32)));

  template <auto function, class... Arguments>
  FASTBALL_AVX2 static auto compiled(Arguments... arguments) -> decltype(function(arguments...)) {
    return function(arguments...);
  }

  FASTBALL_AVX2 static void load(Lanes& lanes, const Word* from) {
    lanes = Lanes(avx2::load(from));
  }
  FASTBALL_AVX2 static void store(Word* to, const Lanes& lanes) { avx2::store(to, __m256i(lanes)); }

  // A byte's popcount is looked up a nibble at a time.
  FASTBALL_AVX2 static void add_bits(Lanes& total, const Lanes& lanes) {
    const __m256i bits_in =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i low = _mm256_shuffle_epi8(bits_in, __m256i(lanes & nibbles));
    const __m256i high = _mm256_shuffle_epi8(bits_in, __m256i(lanes >> 4 & nibbles));
    total += Lanes(_mm256_sad_epu8(low + high, __m256i{}));
  }

  FASTBALL_AVX2 static Index sum(const Lanes& lanes) {
    const __m128i two =
        _mm256_castsi256_si128(__m256i(lanes)) + _mm256_extracti128_si256(__m256i(lanes), 1);
    return static_cast<Index>(_mm_cvtsi128_si32(two + _mm_unpackhi_epi64(two, two)));
  }

  FASTBALL_AVX2 static void set_below(Lanes& lanes, Index n, std::size_t word) {
    const __m256i clear =
        _mm256_subs_epu16(__m256i(64 * (Lanes{1, 2, 3, 4} + word)), _mm256_set1_epi64x(n));
    lanes = Lanes(_mm256_srlv_epi64(~__m256i{}, clear));
  }

  static constexpr auto pack = avx2::pack;
  static constexpr auto unpack = avx2::unpack;

  FASTBALL_AVX2 static Word deposit(Word bits, Word places) { return _pdep_u64(bits, places); }
};

// Before Zen 3, AMD runs PDEP in microcode, more slowly than the portable loop.
struct WithoutPdep : Isa {
  static constexpr auto deposit = portable::Isa::deposit;
};

FASTBALL_AVX2 inline std::size_t count_shared(const Word* a, const Word* b, std::size_t words) {
  if (words < 12) return portable::count_shared(a, b, words);
  Isa::Lanes sums{};
  std::size_t w = 0;
  for (; w + 4 <= words; w += 4) Isa::add_bits(sums, Isa::Lanes(load(a + w) & load(b + w)));
  return sums[0] + sums[1] + sums[2] + sums[3] + portable::count_shared(a + w, b + w, words - w);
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

inline bool supported() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
         __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
}

inline Kernels kernels() {
  const bool slow_pdep = __builtin_cpu_is("amdfam15h") || __builtin_cpu_is("amdfam17h");
  Kernels table = slow_pdep ? portable::table<WithoutPdep>("avx2") : portable::table<Isa>("avx2");
  if (!slow_pdep) table.award = award;
  table.count_shared = count_shared;
  table.split = split;
  table.read_cells[3] = read_wide_cells;
  table.write_cells[3] = write_wide_cells;
  return table;
}

}  // namespace fastball::avx2
