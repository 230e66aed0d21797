// The deal on 128-bit vectors, without PDEP. It works on eight fields of 16 bits, and needs:
//
//   pair_of     a vector of two words
//   looked_up   for each byte, that byte of a table; 0 for 128
//   times       each field's product
//   moved_up    the fields, moved so many places up
//   last_of     the last field
//   pair_sums   the sum of each field's two bytes
#pragma once

#include "adder.hpp"
#include "marks.hpp"

namespace fastball {
namespace {

constexpr std::size_t lane_count = 2;

FASTBALL_INLINE Lanes splat(Word word) { return pair_of(word, word); }
FASTBALL_INLINE Lanes fields(Word field) { return splat(field * 0x0001000100010001); }

FASTBALL_INLINE Lanes first_bits(Index n, std::size_t word) {
  // A window on all 1s, one byte with the odd bits, and all 0s.
  struct Windows {
    Byte bytes[8][2 * most_halving_places / 8 + 1];
    constexpr Windows() : bytes{} {
      for (Index odd = 0; odd < 8; ++odd) {
        for (Index b = 0; b < most_halving_places / 8; ++b) bytes[odd][b] = 0xFF;
        bytes[odd][most_halving_places / 8] = static_cast<Byte>((1 << odd) - 1);
      }
    }
  };
  static constexpr Windows windows;
  return load(windows.bytes[n % 8] + (most_halving_places / 8 - n / 8) + 8 * word);
}

// Where `mask` is set, takes the bit from `by` places lower.
FASTBALL_INLINE Lanes lifted(Lanes bits, int by, Lanes mask) {
  return bits ^ ((bits ^ (bits << by)) & mask);
}

// For each nibble of places: which of its bits must rise by `step` on the way there, the steps of 2
// coming before those of 1. This is the half of the table for the nibbles from `first` on.
constexpr Word risers(Index step, Index first) {
  Word table = 0;
  for (Index nibble = 0; nibble < 8; ++nibble) {
    for (Index place = 0, rank = 0; place < 4; ++place) {
      if (((first + nibble) >> place & 1) == 0) continue;
      const Index rise = place - rank++;
      if (rise & step) table |= Word{1} << (8 * nibble + place - rise % step);
    }
  }
  return table;
}

template <Index step>
FASTBALL_INLINE Lanes risen(Lanes bits, Lanes low, Lanes high) {
  constexpr Word front = risers(step, 0), back = risers(step, 8);
  const Lanes rising =
      looked_up(pair_of(front, back), low) | looked_up(pair_of(front << 4, back << 4), high);
  return lifted(bits, step, rising);
}

// Moves the bits of `source` from `dealt` on onto the set bits of `places`, and counts them in
// `dealt`. It reads 17 bytes of the source.
FASTBALL_INLINE Lanes deposit(const Word* source, std::size_t& dealt, Lanes places) {
  const Lanes low = places & fields(0x0F0F), high = (places >> 4) & fields(0x0F0F);
  Lanes ends = pair_sums(byte_counts(places));
  ends = ends + moved_up<1>(ends);
  ends = ends + moved_up<2>(ends);
  ends = ends + moved_up<4>(ends);

  // Each field fetches the 16 bits that are next when its turn comes. Products do the shifting.
  const Lanes starts = moved_up<1>(ends) + fields(dealt % 8), low_byte = fields(0xFF);
  const Lanes at = times((starts >> 3) & fields(15), fields(0x0101)) + fields(0x0100);
  const Lanes scale = looked_up(splat(0x0102040810204080), (starts & fields(7)) | fields(0x8000));
  const Byte* const first = reinterpret_cast<const Byte*>(source) + dealt / 8;
  const Lanes next = ((times(looked_up(load(first), at), scale) >> 7) & low_byte) |
                     ((times(looked_up(load(first + 1), at), scale) << 1) & fields(0xFF00));
  dealt += last_of(ends);

  // Each nibble's bits then move past the 0s of the nibbles before it, and to their own places.
  const Lanes two_to_zeros = pair_of(0x0204040804080810, 0x0102020402040408);
  const Lanes past_low = looked_up(two_to_zeros, low), past_high = looked_up(two_to_zeros, high);
  const Lanes second = times(next, past_low & low_byte);
  const Lanes third = times(second, past_high & low_byte);
  const Lanes fourth = times(third, (past_low >> 8) & low_byte);
  const Lanes nibbles = (next & fields(0xF)) | (second & fields(0xF0)) | (third & fields(0xF00)) |
                        (fourth & fields(0xF000));
  return risen<1>(risen<2>(nibbles, low, high), low, high) & places;
}

template <std::size_t words>
FASTBALL_INLINE void spread(Word bits, const Word* places, Word* out) {
  const Word source[4] = {bits};
  for (std::size_t w = 0, dealt = 0; w < words; w += 2) {
    store(out + w, load(out + w) | deposit(source, dealt, load(places + w)));
  }
}

inline void award(Word* a, Word* b, std::size_t words, Index, const Word* victory) {
  std::size_t dealt = 0, w = 0;
  for (; w + 2 <= words; w += 2) {
    const Lanes x = load(a + w), y = load(b + w), won = (x & y) | deposit(victory, dealt, x ^ y);
    store(a + w, won);
    store(b + w, won ^ x ^ y);
  }
  if (w == words) return;
  const Word contested = a[w] ^ b[w];
  Word won[2];
  store(won, deposit(victory, dealt, pair_of(contested, 0)));
  a[w] = (a[w] & b[w]) | won[0];
  b[w] = a[w] ^ contested;
}

}  // namespace
}  // namespace fastball
