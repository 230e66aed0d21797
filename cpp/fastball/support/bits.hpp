// Words, and the few things that are done to single words.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(_MSC_VER) && !defined(__GNUC__)
#include <intrin.h>
#endif

namespace fastball {

using Word = std::uint64_t;
using Index = std::uint32_t;  // A row, a column or a count of either.
using Byte = std::uint8_t;    // Often holds a single bit, where bytes are quicker to move.

inline constexpr Index max_side = 0x7FFFFFFF;

constexpr std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

// The bits in use in the last word of a string of `bits` bits.
constexpr Word last_word_mask(std::size_t bits) { return ~Word{0} >> ((0 - bits) % 64); }

#if defined(__GNUC__)
inline Index popcount(Word word) { return static_cast<Index>(__builtin_popcountll(word)); }
inline Index lowest_bit(Word word) { return static_cast<Index>(__builtin_ctzll(word)); }
inline Index highest_bit(Word word) { return static_cast<Index>(63 - __builtin_clzll(word)); }
inline void prefetch(const void* address) { __builtin_prefetch(address, 1); }
#else
inline Index popcount(Word word) { return static_cast<Index>(std::bitset<64>(word).count()); }
inline Index lowest_bit(Word word) {
  unsigned long place;
  _BitScanForward64(&place, word);
  return place;
}
inline Index highest_bit(Word word) {
  unsigned long place;
  _BitScanReverse64(&place, word);
  return place;
}
inline void prefetch(const void*) {}
#endif

// The 64 bits from `position` on. Reads one word past the word that holds `position`.
inline Word bits_from(const Word* words, std::size_t position) {
  const Word* at = words + position / 64;
  const std::size_t shift = position % 64;
  return (at[0] >> shift) | ((at[1] << 1) << (63 - shift));
}

// Stores a word's bytes lowest first, whatever the CPU's byte order.
inline void store_bytes(Word word, Byte* out) {
  const Word lowest_first = 1;
  if (*reinterpret_cast<const Byte*>(&lowest_first) == 1) {
    std::memcpy(out, &word, sizeof word);
  } else {
    for (int byte = 0; byte < 8; ++byte) out[byte] = static_cast<Byte>(word >> (8 * byte));
  }
}

// Calls `visit` with the position of every set bit, in rising order.
template <class Visit>
void for_each_bit(const Word* words, std::size_t count, Visit visit) {
  for (std::size_t w = 0; w < count; ++w) {
    for (Word rest = words[w]; rest != 0; rest &= rest - 1) {
      visit(static_cast<Index>(w * 64 + lowest_bit(rest)));
    }
  }
}

}  // namespace fastball
