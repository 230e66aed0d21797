// Counts the bits that one row shares with many. Each lane of a vector works on a row of its own,
// so no sum is ever taken across lanes.
#pragma once

#include "table.hpp"

namespace fastball::panels {

// Adds 2^level words into `digits`, which hold a binary count for each bit position, and sets
// `carry` to what overflows them. Only the carry then needs a popcount (the Harley-Seal method).
template <class Isa, int level, class Lanes>
void add_words(const Word* row, const Word* panel, Lanes* digits, Lanes& carry) {
  if constexpr (level == 0) {
    Isa::load(carry, panel);
    carry &= *row;
  } else {
    constexpr std::size_t half = std::size_t{1} << (level - 1);
    Lanes first, second;
    add_words<Isa, level - 1>(row, panel, digits, first);
    add_words<Isa, level - 1>(row + half, panel + half * panel_rows, digits, second);
    const Lanes before = digits[level - 1], between = before ^ first, after = between ^ second;
    carry = (before & ~between) | (between & ~after);
    digits[level - 1] = after;
  }
}

template <class Isa>
void count_shared(const Word* row, const Word* panel, std::size_t words, std::size_t panels,
                  Index* shared) {
  using Lanes = typename Isa::Lanes;
  constexpr std::size_t width = sizeof(Lanes) / sizeof(Word);
  for (; panels != 0; --panels, panel += words * panel_rows, shared += panel_rows) {
    Word totals[panel_rows];
    for (std::size_t lane = 0; lane < panel_rows; lane += width) {
      Lanes total{}, digits[3]{}, carry;
      std::size_t w = 0;
      for (; w + 8 <= words; w += 8) {
        add_words<Isa, 3>(row + w, panel + w * panel_rows + lane, digits, carry);
        Isa::add_bits(total, carry);
      }
      for (int level = 2; w != 0 && level >= 0; --level)
        Isa::add_bits(total += total, digits[level]);
      for (; w < words; ++w) {
        add_words<Isa, 0>(row + w, panel + w * panel_rows + lane, digits, carry);
        Isa::add_bits(total, carry);
      }
      Isa::store(totals + lane, total);
    }
    for (std::size_t r = 0; r < panel_rows; ++r) shared[r] = static_cast<Index>(totals[r]);
  }
}

}  // namespace fastball::panels
