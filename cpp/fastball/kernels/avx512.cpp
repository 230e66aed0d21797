// Kernels for x86-64 with AVX-512.
#include "target.hpp"

#ifdef FASTBALL_X86
FASTBALL_BEGIN_TARGET("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")

namespace fastball {
namespace {

// A byte's popcount is looked up a nibble at a time.
FASTBALL_INLINE __m512i counts_of(__m512i x) {
  const __m512i bits_in = _mm512_set4_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100);
  const __m512i low = _mm512_set1_epi8(15), high = _mm512_and_si512(_mm512_srli_epi16(x, 4), low);
  return _mm512_add_epi8(_mm512_shuffle_epi8(bits_in, _mm512_and_si512(x, low)),
                         _mm512_shuffle_epi8(bits_in, high));
}
FASTBALL_INLINE __m512i sums_of(__m512i counts) { return _mm512_sad_epu8(counts, __m512i{}); }

}  // namespace
}  // namespace fastball

#include "x86/avx512.hpp"

FASTBALL_END_TARGET

fastball::Kernels fastball::avx512_kernels() { return avx512_table("avx512"); }
#endif
