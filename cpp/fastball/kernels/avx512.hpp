// Kernels for x86-64 with AVX-512. A second table uses its vector popcount, which came later (Ice
// Lake, Zen 4).
#pragma once

#include "avx2.hpp"
#include "avx512_cells.hpp"
#include "avx512_lists.hpp"

namespace fastball::avx512 {

using Lanes = Word __attribute__((vector_size(64)));

FASTBALL_AVX512 inline Lanes load(const Word* from, __mmask8 lanes = 0xFF) {
  return Lanes(_mm512_maskz_loadu_epi64(lanes, from));
}

FASTBALL_AVX512 inline void store(Word* to, Lanes value, __mmask8 lanes = 0xFF) {
  _mm512_mask_storeu_epi64(to, lanes, __m512i(value));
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

// portable::Isa says what the members are.
struct Isa {
  using Lanes = avx512::Lanes;

  template <auto function, class... Arguments>
  FASTBALL_AVX512 static auto compiled(Arguments... arguments) -> decltype(function(arguments...)) {
    return function(arguments...);
  }

  FASTBALL_AVX512 static void load(Lanes& lanes, const Word* from) { lanes = avx512::load(from); }
  FASTBALL_AVX512 static void store(Word* to, const Lanes& lanes) { avx512::store(to, lanes); }

  FASTBALL_AVX512 static void add_bits(Lanes& total, const Lanes& lanes) {
    const __m512i bits_in = _mm512_set4_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100);
    const __m512i low = _mm512_shuffle_epi8(bits_in, __m512i(lanes & avx2::nibbles));
    const __m512i high = _mm512_shuffle_epi8(bits_in, __m512i(lanes >> 4 & avx2::nibbles));
    total += Lanes(_mm512_sad_epu8(low + high, __m512i{}));
  }

  // A lane counts at most 128 bits, so it fits in a byte.
  FASTBALL_AVX512 static Index sum(const Lanes& lanes) {
    const __m128i bytes = _mm512_maskz_cvtepi64_epi8(0xFF, __m512i(lanes));
    return static_cast<Index>(_mm_cvtsi128_si32(_mm_sad_epu8(bytes, __m128i{})));
  }

  FASTBALL_AVX512 static void set_below(Lanes& lanes, Index n, std::size_t word) {
    const __m512i clear = _mm512_subs_epu16(__m512i(64 * (Lanes{1, 2, 3, 4, 5, 6, 7, 8} + word)),
                                            _mm512_set1_epi64(n));
    lanes = Lanes(_mm512_maskz_srlv_epi64(0xFF, ~__m512i{}, clear));
  }

  static constexpr auto pack = avx512::pack;
  static constexpr auto unpack = avx512::unpack;
  static constexpr auto deposit = avx2::Isa::deposit;
};

struct WithVpopcnt : Isa {
  template <auto function, class... Arguments>
  FASTBALL_VPOPCNT static auto compiled(Arguments... arguments)
      -> decltype(function(arguments...)) {
    return function(arguments...);
  }

  FASTBALL_VPOPCNT static void add_bits(Lanes& total, const Lanes& lanes) {
    total += Lanes(_mm512_popcnt_epi64(__m512i(lanes)));
  }
};

// Calls `visit(w, lanes)` for each vector of a row, with the mask of the lanes that lie within it.
template <class Visit>
FASTBALL_AVX512 void for_each_vector(std::size_t words, Visit visit) {
  std::size_t w = 0;
  for (; w + 8 <= words; w += 8) visit(w, __mmask8{0xFF});
  if (w != words) visit(w, static_cast<__mmask8>((1u << (words - w)) - 1));
}

// Each lane becomes the sum of itself and those before it.
FASTBALL_AVX512 inline Lanes running_sum(Lanes x) {
  x += Lanes(_mm512_maskz_alignr_epi64(0xFE, __m512i(x), __m512i(x), 7));
  x += Lanes(_mm512_maskz_alignr_epi64(0xFC, __m512i(x), __m512i(x), 6));
  return x + Lanes(_mm512_maskz_alignr_epi64(0xF0, __m512i(x), __m512i(x), 4));
}

template <class Set>
FASTBALL_AVX512 std::size_t count_shared(const Word* a, const Word* b, std::size_t words) {
  if (words <= 4) return portable::count_shared(a, b, words);
  Lanes sums{};
  for_each_vector(words, [&](std::size_t w, __mmask8 lanes) FASTBALL_AVX512 {
    Set::add_bits(sums, load(a + w, lanes) & load(b + w, lanes));
  });
  return running_sum(sums)[7];
}

// Vectors find each word's contested columns and its stretch of a victory vector that fits in two
// registers. That leaves one PDEP a word.
template <class Set>
FASTBALL_AVX512 void award(Word* a, Word* b, std::size_t words, Index n, const Word* victory) {
  constexpr std::size_t longest = 256;
  if (words <= 6 || words > longest || n > 1024) return avx2::award(a, b, words, n, victory);
  alignas(64) Word contested[longest], marks[longest];
  const auto front = __m512i(load(victory)), back = __m512i(n > 512 ? load(victory + 8) : Lanes{});
  Lanes dealt{};
  for_each_vector(words, [&](std::size_t w, __mmask8 lanes) FASTBALL_AVX512 {
    const Lanes differing = load(a + w, lanes) ^ load(b + w, lanes);
    Lanes sizes{};
    Set::add_bits(sizes, differing);
    const Lanes ends = running_sum(sizes) + dealt, starts = ends - sizes, shift = starts & 63;
    const __m512i low = _mm512_permutex2var_epi64(front, __m512i(starts >> 6), back);
    const __m512i high = _mm512_permutex2var_epi64(front, __m512i(ends >> 6), back);
    store(contested + w, differing);
    store(marks + w, Lanes(_mm512_maskz_srlv_epi64(0xFF, low, __m512i(shift)) |
                           _mm512_maskz_sllv_epi64(0xFF, high, __m512i(64 - shift))));
    dealt = Lanes(_mm512_maskz_permutexvar_epi64(0xFF, _mm512_set1_epi64(7), __m512i(ends)));
  });
  for (std::size_t w = 0; w < words; w += 8) {
    // The volatile keeps the words in memory: moving them between registers costs more.
    volatile Word* const eight = marks + w;
    for (std::size_t v = 0; v < 8; ++v) eight[v] = _pdep_u64(eight[v], contested[w + v]);
  }
  for_each_vector(words, [&](std::size_t w, __mmask8 lanes) FASTBALL_AVX512 {
    const Lanes x = load(a + w, lanes), y = load(b + w, lanes), won = load(marks + w);
    const Lanes to_a = (x & y) | won, to_b = (x | y) ^ won;
    store(a + w, to_a, lanes);
    store(b + w, to_b, lanes);
  });
}

template <class Set>
Kernels table(const char* name) {
  Kernels made = portable::table<Set>(name);
  made.count_shared = Set::template compiled<count_shared<Set>>;
  made.award = Set::template compiled<award<Set>>;
  made.split = split;
  made.hand_out = hand_out;
  made.read_cells[0] = read_cells<1>;
  made.read_cells[3] = read_cells<8>;
  made.write_cells[0] = write_cells<1>;
  made.write_cells[3] = write_cells<8>;
  return made;
}

inline bool supported() {
  return avx2::supported() && __builtin_cpu_supports("avx512f") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("avx512vl");
}

inline Kernels kernels() { return table<Isa>("avx512"); }

inline bool vpopcnt_supported() { return supported() && __builtin_cpu_supports("avx512vpopcntdq"); }

inline Kernels vpopcnt_kernels() { return table<WithVpopcnt>("avx512-vpopcnt"); }

}  // namespace fastball::avx512
