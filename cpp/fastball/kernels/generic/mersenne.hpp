// R's generator and R's shuffle, many words at a time.
#pragma once

namespace fastball {
namespace {

// MT19937 (Matsumoto and Nishimura 1998), in three stretches so that no index wraps.
inline void twist(std::uint32_t* state) {
  constexpr std::size_t n = twister_words, m = 397;
  const auto step = [](std::uint32_t here, std::uint32_t next, std::uint32_t far) {
    const std::uint32_t joined = (here & 0x80000000u) | (next & 0x7FFFFFFFu);
    return far ^ (joined >> 1) ^ ((0 - (next & 1)) & 0x9908B0DFu);
  };
  for (std::size_t i = 0; i < n - m; ++i) state[i] = step(state[i], state[i + 1], state[i + m]);
  for (std::size_t i = n - m; i < n - 1; ++i) {
    state[i] = step(state[i], state[i + 1], state[i + m - n]);
  }
  state[n - 1] = step(state[n - 1], state[0], state[m - 1]);
}

inline void temper(const std::uint32_t* state, std::uint32_t* out) {
  for (std::size_t i = 0; i < twister_words; ++i) {
    std::uint32_t y = state[i];
    y ^= y >> 11;
    y ^= (y << 7) & 0x9D2C5680u;
    y ^= (y << 15) & 0xEFC60000u;
    out[i] = y ^ (y >> 18);
  }
}

// Eight steps of the shuffle, from place `p`. The settled marks are stored together, since storing
// each would stall the load of its neighbour.
template <bool leaving_are_set>
FASTBALL_INLINE void settle_eight(Byte* marks, std::size_t p, const Index* other) {
  const Index at[8] = {other[p],     other[p + 1], other[p + 2], other[p + 3],
                       other[p + 4], other[p + 5], other[p + 6], other[p + 7]};
  Word settled = 0;
  for (std::size_t s = 0; s < 8; ++s) {
    const Byte leaving = leaving_are_set ? Byte{1} : marks[p + s];
    settled |= Word{marks[at[s]]} << (8 * s);
    marks[at[s]] = leaving;
  }
  store_bytes(settled, marks + p);
}

inline void shuffle(Byte* marks, Index n, Index k, const std::uint32_t* random, Index count) {
  Index other[twister_words];
  for (Index p = 0; p < count; ++p) {
    other[p] = p + static_cast<Index>((Word{random[p]} * (n - p)) >> 32);
  }
  // A swap from one of the first k places sends a set mark onward, so each of those is still set
  // when its turn comes, and need not be read.
  std::size_t p = 0;
  for (; p + 8 <= std::min(k, count); p += 8) settle_eight<true>(marks, p, other);
  for (; p + 8 <= count; p += 8) settle_eight<false>(marks, p, other);
  for (; p < count; ++p) std::swap(marks[p], marks[other[p]]);
}

}  // namespace
}  // namespace fastball
