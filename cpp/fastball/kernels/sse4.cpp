// The 128-bit kernels on x86-64.
#include "target.hpp"

#ifdef FASTBALL_X86
FASTBALL_BEGIN_TARGET("ssse3,sse4.1,sse4.2,popcnt")

namespace fastball {
namespace {

struct Lanes {
  __m128i v;
};

FASTBALL_INLINE Lanes operator&(Lanes a, Lanes b) { return {_mm_and_si128(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator|(Lanes a, Lanes b) { return {_mm_or_si128(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator^(Lanes a, Lanes b) { return {_mm_xor_si128(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator+(Lanes a, Lanes b) { return {_mm_add_epi64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator<<(Lanes a, int by) { return {_mm_slli_epi64(a.v, by)}; }
FASTBALL_INLINE Lanes operator>>(Lanes a, int by) { return {_mm_srli_epi64(a.v, by)}; }
FASTBALL_INLINE Lanes shifted(Lanes a, Index by) { return a >> static_cast<int>(by); }

FASTBALL_INLINE Lanes load(const void* from) {
  return {_mm_loadu_si128(static_cast<const __m128i*>(from))};
}
FASTBALL_INLINE void store(void* to, Lanes a) { _mm_storeu_si128(static_cast<__m128i*>(to), a.v); }
FASTBALL_INLINE Lanes pair_of(Word low, Word high) {
  return {_mm_set_epi64x(static_cast<long long>(high), static_cast<long long>(low))};
}

FASTBALL_INLINE Lanes looked_up(Lanes table, Lanes at) { return {_mm_shuffle_epi8(table.v, at.v)}; }
FASTBALL_INLINE Lanes times(Lanes a, Lanes b) { return {_mm_mullo_epi16(a.v, b.v)}; }
template <int by>
FASTBALL_INLINE Lanes moved_up(Lanes a) {
  return {_mm_slli_si128(a.v, 2 * by)};
}
FASTBALL_INLINE Index last_of(Lanes a) { return static_cast<Index>(_mm_extract_epi16(a.v, 7)); }
FASTBALL_INLINE Lanes pair_sums(Lanes a) { return {_mm_maddubs_epi16(a.v, _mm_set1_epi8(1))}; }

FASTBALL_INLINE Lanes byte_counts(Lanes a) {
  const Lanes bits_in = pair_of(0x0302020102010100, 0x0403030203020201), low{_mm_set1_epi8(15)};
  return looked_up(bits_in, a & low) + looked_up(bits_in, (a >> 4) & low);
}
FASTBALL_INLINE Lanes lane_sums(Lanes counts) {
  return {_mm_sad_epu8(counts.v, _mm_setzero_si128())};
}
FASTBALL_INLINE Index total(Lanes counts) {
  const __m128i two = lane_sums(counts).v;
  return static_cast<Index>(_mm_cvtsi128_si32(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two))));
}

}  // namespace
}  // namespace fastball

#include "generic/narrow.hpp"
#include "generic/table.hpp"

FASTBALL_END_TARGET

fastball::Kernels fastball::sse4_kernels() { return generic_table("sse4"); }
#endif
