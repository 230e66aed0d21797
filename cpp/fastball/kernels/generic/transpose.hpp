// Transposes 64 x 64 bits. The loops are plain, for the compiler to widen to the set's vectors.
#pragma once

namespace fastball {
namespace {

// Swaps the off-diagonal quarters, then those of each quarter, and so on down.
template <int half = 32>
FASTBALL_INLINE void swap_quarters(Word* block) {
  constexpr Word low = ~Word{0} / ((Word{1} << half) + 1);
  for (int top = 0; top < 64; top += 2 * half) {
    for (int r = top; r < top + half; ++r) {
      const Word moved = ((block[r] >> half) ^ block[r + half]) & low;
      block[r] ^= moved << half;
      block[r + half] ^= moved;
    }
  }
  if constexpr (half > 1) swap_quarters<half / 2>(block);
}

inline void transpose(const Word* from, std::size_t from_stride, Index height, Word* to,
                      std::size_t to_stride, Index width) {
  alignas(64) Word block[64] = {};
  for (std::size_t r = 0; r < height; ++r) block[r] = from[r * from_stride];
  swap_quarters(block);
  for (std::size_t c = 0; c < width; ++c) to[c * to_stride] = block[c];
}

}  // namespace
}  // namespace fastball
