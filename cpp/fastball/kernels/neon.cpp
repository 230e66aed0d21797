// The 128-bit kernels on 64-bit ARM, where every CPU has them.
#include "target.hpp"

#ifdef FASTBALL_NEON

namespace fastball {
namespace {

struct Lanes {
  uint64x2_t v;
};

FASTBALL_INLINE uint8x16_t bytes(Lanes a) { return vreinterpretq_u8_u64(a.v); }
FASTBALL_INLINE uint16x8_t shorts(Lanes a) { return vreinterpretq_u16_u64(a.v); }
FASTBALL_INLINE Lanes of_bytes(uint8x16_t a) { return {vreinterpretq_u64_u8(a)}; }
FASTBALL_INLINE Lanes of_shorts(uint16x8_t a) { return {vreinterpretq_u64_u16(a)}; }

FASTBALL_INLINE Lanes operator&(Lanes a, Lanes b) { return {vandq_u64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator|(Lanes a, Lanes b) { return {vorrq_u64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator^(Lanes a, Lanes b) { return {veorq_u64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator+(Lanes a, Lanes b) { return {vaddq_u64(a.v, b.v)}; }
FASTBALL_INLINE Lanes operator<<(Lanes a, int by) { return {vshlq_u64(a.v, vdupq_n_s64(by))}; }
FASTBALL_INLINE Lanes operator>>(Lanes a, int by) { return a << -by; }
FASTBALL_INLINE Lanes shifted(Lanes a, Index by) { return a >> static_cast<int>(by); }

FASTBALL_INLINE Lanes load(const void* from) {
  return of_bytes(vld1q_u8(static_cast<const Byte*>(from)));
}
FASTBALL_INLINE void store(void* to, Lanes a) { vst1q_u8(static_cast<Byte*>(to), bytes(a)); }
FASTBALL_INLINE Lanes pair_of(Word low, Word high) {
  return {vcombine_u64(vcreate_u64(low), vcreate_u64(high))};
}

FASTBALL_INLINE Lanes looked_up(Lanes table, Lanes at) {
  return of_bytes(vqtbl1q_u8(bytes(table), bytes(at)));
}
FASTBALL_INLINE Lanes times(Lanes a, Lanes b) { return of_shorts(vmulq_u16(shorts(a), shorts(b))); }
template <int by>
FASTBALL_INLINE Lanes moved_up(Lanes a) {
  return of_shorts(vextq_u16(vdupq_n_u16(0), shorts(a), 8 - by));
}
FASTBALL_INLINE Index last_of(Lanes a) { return vgetq_lane_u16(shorts(a), 7); }
FASTBALL_INLINE Lanes pair_sums(Lanes a) { return of_shorts(vpaddlq_u8(bytes(a))); }

FASTBALL_INLINE Lanes byte_counts(Lanes a) { return of_bytes(vcntq_u8(bytes(a))); }
FASTBALL_INLINE Lanes lane_sums(Lanes counts) {
  return {vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(bytes(counts))))};
}
FASTBALL_INLINE Index total(Lanes counts) { return vaddlvq_u8(bytes(counts)); }

}  // namespace
}  // namespace fastball

#include "generic/narrow.hpp"
#include "generic/table.hpp"

fastball::Kernels fastball::neon_kernels() { return generic_table("neon"); }
#endif
