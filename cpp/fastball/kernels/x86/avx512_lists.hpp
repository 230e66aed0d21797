// Sorted lists with AVX-512, sixteen columns to a vector.
#pragma once

namespace fastball {
namespace {

inline __mmask16 first_lanes(Index count) {
  return static_cast<__mmask16>(_bzhi_u32(0xFFFF, count));
}

// Lane p takes lane p ^ flip.
inline __m512i flipped(__m512i x, Index flip) {
  const __m512i places = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  return _mm512_maskz_permutexvar_epi32(
      0xFFFF, _mm512_xor_si512(places, _mm512_set1_epi32(static_cast<int>(flip))), x);
}

// Sorts a vector that rises and then falls, or a rotation of one (Batcher's bitonic merge).
inline __m512i untangled(__m512i x) {
  constexpr __mmask16 upper[] = {0xFF00, 0xF0F0, 0xCCCC, 0xAAAA};
  for (Index step = 0; step < 4; ++step) {
    const __m512i other = flipped(x, 8u >> step);
    x = _mm512_mask_max_epu32(_mm512_maskz_min_epu32(0xFFFF, x, other), upper[step], x, other);
  }
  return x;
}

// Writes the chosen lanes one after another, and returns where they end.
inline Index* append(Index* out, Index chosen, __m512i x) {
  const auto lanes = static_cast<__mmask16>(chosen);
  _mm512_mask_storeu_epi32(out, first_lanes(popcount(lanes)),
                           _mm512_maskz_compress_epi32(lanes, x));
  return out + popcount(lanes);
}

// Two short lists are merged whole. A column that then equals its neighbour is shared.
inline Index split(const Index* a, Index a_size, const Index* b, Index b_size, Index* contested,
                   Index* shared) {
  if (a_size > 16 || b_size > 16) return sorted::split(a, a_size, b, b_size, contested, shared);
  const __m512i beyond = _mm512_set1_epi32(-1);
  const __m512i rising = _mm512_mask_loadu_epi32(beyond, first_lanes(a_size), a);
  const __m512i falling = flipped(_mm512_mask_loadu_epi32(beyond, first_lanes(b_size), b), 15);
  const __m512i low = untangled(_mm512_maskz_min_epu32(0xFFFF, rising, falling));
  const __m512i high = untangled(_mm512_maskz_max_epu32(0xFFFF, rising, falling));
  const Index held = _bzhi_u32(~Index{0}, a_size + b_size);
  const Index low_twins =
      _mm512_cmpeq_epi32_mask(low, _mm512_maskz_alignr_epi32(0xFFFF, high, low, 1));
  const Index high_twins =
      _mm512_cmpeq_epi32_mask(high, _mm512_maskz_alignr_epi32(0xFFFF, beyond, high, 1));
  const Index twins = (low_twins | high_twins << 16) & held, alone = held & ~(twins | twins << 1);
  append(append(contested, alone, low), alone >> 16, high);
  if (twins != 0) append(append(shared, twins, low), twins >> 16, high);
  return popcount(twins);
}

inline void hand_out(const Index* columns, Index n, Index, const Word* victory, Index* a,
                     Index* b) {
  for (Index done = 0; done < n; done += 16) {
    const __mmask16 lanes = first_lanes(std::min<Index>(16, n - done));
    const __m512i some = _mm512_maskz_loadu_epi32(lanes, columns + done);
    const auto won = static_cast<Index>(victory[done / 64] >> done % 64);
    a = append(a, lanes & won, some);
    b = append(b, lanes & ~won, some);
  }
}

}  // namespace
}  // namespace fastball
