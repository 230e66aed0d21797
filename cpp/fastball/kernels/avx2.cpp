// Kernels for x86-64 with AVX2 and BMI2.
#include "target.hpp"

#ifdef FASTBALL_X86
FASTBALL_BEGIN_TARGET("avx2,bmi,bmi2,popcnt")

#include "x86/avx2_cells.hpp"
#include "x86/avx2_lists.hpp"

namespace fastball {
namespace {

struct Lanes {
  __m256i v;
};
constexpr std::size_t lane_count = 4;

FASTBALL_INLINE Lanes operator&(Lanes a, Lanes b) { return {_mm256_and_si256(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator|(Lanes a, Lanes b) { return {_mm256_or_si256(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator^(Lanes a, Lanes b) { return {_mm256_xor_si256(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator+(Lanes a, Lanes b) { return {_mm256_add_epi64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator<<(Lanes a, int by) { return {_mm256_slli_epi64(a.v, by)}; }
FASTBALL_INLINE Lanes operator>>(Lanes a, int by) { return {_mm256_srli_epi64(a.v, by)}; }

FASTBALL_INLINE Lanes load(const void* from) { return {load_four(from)}; }
FASTBALL_INLINE void store(void* to, Lanes a) { store_four(to, a.v); }
FASTBALL_INLINE Lanes splat(Word word) {
  return {_mm256_set1_epi64x(static_cast<long long>(word))};
}
FASTBALL_INLINE Lanes shifted(Lanes a, Index by) { return {_mm256_srlv_epi64(a.v, splat(by).v)}; }

// A byte's popcount is looked up a nibble at a time.
FASTBALL_INLINE Lanes byte_counts(Lanes a) {
  const __m256i bits_in =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const Lanes low = splat(0x0F0F0F0F0F0F0F0F);
  return Lanes{_mm256_shuffle_epi8(bits_in, (a & low).v)} +
         Lanes{_mm256_shuffle_epi8(bits_in, ((a >> 4) & low).v)};
}

FASTBALL_INLINE Lanes lane_sums(Lanes counts) { return {_mm256_sad_epu8(counts.v, __m256i{})}; }

FASTBALL_INLINE Index total(Lanes counts) {
  const __m256i four = lane_sums(counts).v;
  const __m128i two =
      _mm_add_epi64(_mm256_castsi256_si128(four), _mm256_extracti128_si256(four, 1));
  return static_cast<Index>(_mm_cvtsi128_si32(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two))));
}

FASTBALL_INLINE Lanes first_bits(Index n, std::size_t word) {
  const Lanes ends = Lanes{_mm256_setr_epi64x(64, 128, 192, 256)} + splat(64 * word);
  return {_mm256_srlv_epi64(splat(~Word{0}).v, _mm256_subs_epu16(ends.v, splat(n).v))};
}

constexpr auto award = award_by_pdep;

}  // namespace
}  // namespace fastball

#include "generic/adder.hpp"
#include "generic/table.hpp"

FASTBALL_END_TARGET

fastball::Kernels fastball::avx2_kernels() {
  Kernels table = generic_table("avx2");
  table.split = split;
  table.read_cells[3] = read_wide_cells;
  table.write_cells[3] = write_wide_cells;
  return table;
}
#endif
