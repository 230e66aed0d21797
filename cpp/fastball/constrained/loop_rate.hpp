// How many loops a block with fixed cells needs. This looks at its mask and its sums alone.
//
// A mask can close into a circle, as seasons do across New Year. No trade then changes how far the
// 1s have shifted round it, and loops must do that. But if any three rows are free together in many
// columns, trades through those columns can do the work of any loop. The same holds for columns.
#pragma once

#include <algorithm>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../streams/native_stream.hpp"

namespace fastball {

struct LoopRate {
  Word in_a_round = 0, most_steps = 0;

  // A chain that is burnt in needs fewer, since a slow shift then costs precision and brings no
  // bias. At this share the loops take about as long as the trades between two trials.
  Word in_a_round_of_thinning() const { return (in_a_round + 15) / 16; }
};

// The rows that lie far apart in the mask, as found among random sets of three. Returns the mean
// number of their free 1s, or of their free 0s where those are fewer. It is 0 if there are none.
inline Word mean_ones_of_distant_rows(const ListRows& ones, const ListRows& fixed,
                                      const Kernels& kernels) {
  // Each row is in a set, and a small block has this many, so that no common kind is missed.
  constexpr Index fewest_sets = 256;
  // The three are far apart if under one in so many of the narrowest's free columns is free in all.
  // Scattered gaps then give no such set until they are most of the cells.
  constexpr Index share_in_common = 6;

  NativeStream stream({0x6C6F6F7073, 1, 2, 3}, 0, kernels);  // Any key would do.
  const auto free_cells = [&](Index i) { return fixed.columns() - fixed.row_sum(i); };
  std::vector<Index> last_fixed_in(fixed.columns(), max_side);
  Word total = 0, sets = 0;
  for (Index set = 0; set < std::max(fixed.rows(), fewest_sets); ++set) {
    const auto [second, third] = stream.pair(fixed.rows());
    Index common = fixed.columns(), narrowest = second;
    for (const Index i : {set % fixed.rows(), second, third}) {
      fixed.for_each_in_row(
          i, [&](Index c) { common -= std::exchange(last_fixed_in[c], set) != set; });
      if (free_cells(i) < free_cells(narrowest)) narrowest = i;
    }
    if (Word{common} * share_in_common >= free_cells(narrowest)) continue;
    total += std::min(ones.row_sum(narrowest), free_cells(narrowest) - ones.row_sum(narrowest));
    ++sets;
  }
  return sets == 0 ? 0 : (total + sets - 1) / sets;
}

// For loops that start from a block's rows, given that function's value for each of its sides.
inline LoopRate choose_loop_rate(Index rows, Word of_rows, Word of_columns) {
  // A loop visits each row about once, and so costs about as much as a round of trades. But in a
  // nearly nested block it may take ages to come back, so it is given up after so many visits.
  constexpr Word usual_visits = 8;
  if (of_rows == 0 || of_columns == 0) return {1, usual_visits * rows};
  // A visit moves one 1, and the shift round a circle loses about half of its bias whenever each 1
  // has been moved. An extreme start needs some thirty halvings, within the shortest plan.
  constexpr Word loops_for_each_one = 3;
  // A loop goes round by a random walk. In a thin circle, that takes up to as many visits to each
  // row as there are rows.
  constexpr Word visits_in_a_circle = 256;
  return {loops_for_each_one * of_rows, visits_in_a_circle * rows};
}

}  // namespace fastball
