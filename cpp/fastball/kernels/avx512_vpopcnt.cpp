// Kernels for x86-64 with AVX-512's vector popcount, which came later (Ice Lake, Zen 4).
#include "target.hpp"

#ifdef FASTBALL_X86
FASTBALL_BEGIN_TARGET("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq")

namespace fastball {
namespace {

FASTBALL_INLINE __m512i counts_of(__m512i x) { return _mm512_popcnt_epi64(x); }
FASTBALL_INLINE __m512i sums_of(__m512i counts) { return counts; }

}  // namespace
}  // namespace fastball

#include "x86/avx512.hpp"

FASTBALL_END_TARGET

fastball::Kernels fastball::avx512_vpopcnt_kernels() { return avx512_table("avx512-vpopcnt"); }
#endif
