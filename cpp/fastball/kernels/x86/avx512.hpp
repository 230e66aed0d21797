// What the two AVX-512 tables share. The file that includes this supplies `counts_of` and
// `sums_of`, which become `byte_counts` and `lane_sums`.
//
// The forms with a full mask compile to the plain instructions, about which GCC 12 warns wrongly.
#pragma once

#include "avx512_cells.hpp"
#include "avx512_lists.hpp"
#include "pdep.hpp"

namespace fastball {
namespace {

struct Lanes {
  __m512i v;
};
constexpr std::size_t lane_count = 8;

FASTBALL_INLINE Lanes operator&(Lanes a, Lanes b) { return {_mm512_and_si512(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator|(Lanes a, Lanes b) { return {_mm512_or_si512(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator^(Lanes a, Lanes b) { return {_mm512_xor_si512(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator+(Lanes a, Lanes b) { return {_mm512_add_epi64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator<<(Lanes a, Lanes by) {
  return {_mm512_maskz_sllv_epi64(0xFF, a.v, by.v)};
}
FASTBALL_INLINE Lanes operator>>(Lanes a, Lanes by) {
  return {_mm512_maskz_srlv_epi64(0xFF, a.v, by.v)};
}

FASTBALL_INLINE Lanes load(const void* from) { return {_mm512_loadu_si512(from)}; }
FASTBALL_INLINE void store(void* to, Lanes a) { _mm512_storeu_si512(to, a.v); }
FASTBALL_INLINE Lanes splat(Word word) { return {_mm512_set1_epi64(static_cast<long long>(word))}; }
FASTBALL_INLINE Lanes shifted(Lanes a, Index by) { return a >> splat(by); }
FASTBALL_INLINE Lanes operator<<(Lanes a, int by) { return a << splat(static_cast<Word>(by)); }
FASTBALL_INLINE Lanes operator>>(Lanes a, int by) { return a >> splat(static_cast<Word>(by)); }

FASTBALL_INLINE Lanes add_three(Lanes& sum, Lanes a, Lanes b) {
  const Lanes carry{_mm512_ternarylogic_epi64(a.v, b.v, sum.v, 0xE8)};
  sum.v = _mm512_ternarylogic_epi64(sum.v, a.v, b.v, 0x96);
  return carry;
}

FASTBALL_INLINE Lanes byte_counts(Lanes a) { return {counts_of(a.v)}; }
FASTBALL_INLINE Lanes lane_sums(Lanes counts) { return {sums_of(counts.v)}; }

// The lanes are narrowed to 16 bits, and a product adds each four of those.
FASTBALL_INLINE Index total(Lanes counts) {
  const __m128i eight = _mm512_maskz_cvtepi64_epi16(0xFF, lane_sums(counts).v);
  const __m128i four = _mm_add_epi64(eight, _mm_unpackhi_epi64(eight, eight));
  return static_cast<Index>(static_cast<Word>(_mm_cvtsi128_si64(four)) * 0x0001000100010001 >> 48);
}

FASTBALL_INLINE Lanes first_bits(Index n, std::size_t word) {
  const Lanes ends =
      Lanes{_mm512_set_epi64(512, 448, 384, 320, 256, 192, 128, 64)} + splat(64 * word);
  return splat(~Word{0}) >> Lanes{_mm512_subs_epu16(ends.v, splat(n).v)};
}

constexpr auto award = award_by_pdep;

}  // namespace
}  // namespace fastball

#include "../generic/table.hpp"

namespace fastball {
namespace {

inline Kernels avx512_table(const char* name) {
  Kernels table = generic_table(name);
  table.split = split;
  table.hand_out = hand_out;
  table.read_cells[0] = read_masks<1>;
  table.read_cells[3] = read_masks<8>;
  table.write_cells[0] = write_masks<1>;
  table.write_cells[3] = write_masks<8>;
  return table;
}

}  // namespace
}  // namespace fastball
