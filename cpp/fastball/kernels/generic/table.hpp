// The kernels that are written once, for any instruction set. The file that includes this supplies:
//
//   Lanes, lane_count    a vector of words, with & | ^ + << >>, and how many it has
//   load, store, splat   between it and memory or a word
//   shifted              >> by an amount that is not a constant
//   add_three            adds two vectors to a third bit by bit, and returns the carries
//   byte_counts          counts whose lane_sums are the lanes' popcounts; 31 of them may be added
//   total                the sum of such counts
//   first_bits           the words, from a given one on, of a string whose first n bits are set
//   spread               ORs a word's low bits onto the set places of several words
//   pack, unpack         whole words of marks to bits, and back
//   award                as in Kernels
#pragma once

#include "cells.hpp"
#include "mersenne.hpp"
#include "panels.hpp"
#include "random_bits.hpp"
#include "subset_by_halving.hpp"
#include "transpose.hpp"

namespace fastball {
namespace {

inline std::size_t count_shared(const Word* a, const Word* b, std::size_t words) {
  std::size_t shared = 0, w = 0;
  while (words - w >= 3 * lane_count) {
    Lanes counts = splat(0);
    const std::size_t end = w + std::min<std::size_t>((words - w) / lane_count, 31) * lane_count;
    for (; w != end; w += lane_count) counts = counts + byte_counts(load(a + w) & load(b + w));
    shared += total(counts);
  }
  for (; w < words; ++w) shared += popcount(a[w] & b[w]);
  return shared;
}

inline void compare(const Index* weights, const Index* observed, std::size_t count, Byte* upper,
                    Byte* lower) {
  for (std::size_t p = 0; p < count; ++p) {
    const Index weight = weights[p], seen = observed[p];
    upper[p] = static_cast<Byte>(upper[p] + (weight >= seen));
    lower[p] = static_cast<Byte>(lower[p] + (weight <= seen));
  }
}

inline Kernels generic_table(const char* name) {
  return {name,
          lane_count,
          count_shared,
          count_panels,
          count_stripes,
          award,
          transpose,
          sorted::split,
          sorted::hand_out,
          compare,
          generate,
          subset_by_halving,
          bernoulli_fill,
          correct,
          twist,
          temper,
          shuffle,
          pack,
          {read_cells<Byte>, read_cells<std::uint16_t>, read_cells<Index>, read_cells<Word>},
          {write_cells<Byte>, write_cells<std::uint16_t>, write_cells<Index>, write_cells<Word>}};
}

}  // namespace
}  // namespace fastball
