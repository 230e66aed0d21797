// Sorted lists with AVX2, eight columns to a vector.
#pragma once

#include "pdep.hpp"

namespace fastball {
namespace {

// The columns from `first` on of a list of `size`. Lanes beyond its end have every bit set.
inline __m256i eight_of(const Index* list, Index size, int first) {
  const __m256i held = _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int>(size) - first),
                                          _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
  return _mm256_or_si256(_mm256_maskload_epi32(reinterpret_cast<const int*>(list) + first, held),
                         _mm256_cmpeq_epi32(held, __m256i{}));
}

inline void order(__m256i& low, __m256i& high) {
  const __m256i least = _mm256_min_epu32(low, high);
  high = _mm256_max_epu32(low, high);
  low = least;
}

template <int upper>
__m256i ordered(__m256i x, __m256i partners) {
  order(x, partners);
  return _mm256_blend_epi32(x, partners, upper);
}

// Sorts a vector that rises and then falls, or a rotation of one (Batcher's bitonic merge).
inline __m256i untangled(__m256i x) {
  x = ordered<0xF0>(x, _mm256_permute2x128_si256(x, x, 1));
  x = ordered<0xCC>(x, _mm256_shuffle_epi32(x, 0x4E));
  return ordered<0xAA>(x, _mm256_shuffle_epi32(x, 0xB1));
}

inline void gather(const Index* from, Word places, Index* to) {
  for (; places != 0; places &= places - 1) *to++ = from[lowest_bit(places)];
}

// Two short lists are merged whole. A column that then equals its neighbour is shared.
inline Index split(const Index* a, Index a_size, const Index* b, Index b_size, Index* contested,
                   Index* shared) {
  if (a_size > 16 || b_size > 16 || a_size + b_size < 8) {
    return sorted::split(a, a_size, b, b_size, contested, shared);
  }
  const __m256i backwards = _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0);
  __m256i x[] = {eight_of(a, a_size, 0), eight_of(a, a_size, 8),
                 _mm256_permutevar8x32_epi32(eight_of(b, b_size, 8), backwards),
                 _mm256_permutevar8x32_epi32(eight_of(b, b_size, 0), backwards)};
  order(x[0], x[2]);
  order(x[1], x[3]);
  order(x[0], x[1]);
  order(x[2], x[3]);
  Index twins = 0;
  __m256i before = _mm256_set1_epi32(-1);
  for (Index v = 0; v < 4; ++v) {
    const __m256i merged = untangled(x[v]);
    const __m256i turned =
        _mm256_permutevar8x32_epi32(merged, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
    const __m256i same = _mm256_cmpeq_epi32(merged, _mm256_blend_epi32(turned, before, 1));
    twins |= static_cast<Index>(_mm256_movemask_ps(_mm256_castsi256_ps(same))) << 8 * v;
    before = turned;
    store_four(contested + 8 * v, merged);
  }
  const Index held = _bzhi_u32(~Index{0}, a_size + b_size);
  if ((twins &= held) == 0) return 0;
  gather(contested, twins, shared);
  gather(contested, held & ~(twins | twins >> 1), contested);
  return popcount(twins);
}

}  // namespace
}  // namespace fastball
