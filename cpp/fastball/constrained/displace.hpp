// A second start for a chain, in which some chosen lines differ from the first.
//
// If chains from the two starts end alike, then a line that seldom changes does so by the law, and
// not because the moves cannot reach it.
#pragma once

#include <vector>

#include "../support/interrupt.hpp"
#include "block.hpp"

namespace fastball {

// Flips a shortest loop of free 1s and free 0s through a row of a block, which always has one. It
// is found by a breadth-first search.
template <class Rows>
void flip_a_loop_through(Index first, Rows& rows, const BlockSide& side, Interrupt& interrupt) {
  constexpr Index none = ~Index{0};
  std::vector<Index> row_before(rows.columns(), none), column_before(rows.rows(), none);
  std::vector<Index> queue{first}, unreached(rows.rows());
  std::iota(unreached.begin(), unreached.end(), Index{0});
  for (std::size_t next = 0; column_before[first] == none; ++next) {
    const Index i = queue.at(next);
    rows.for_each_in_row(i, [&](Index c) {
      if (row_before[c] != none) return;
      row_before[c] = i;
      const auto reach = [&](Index j) {
        if (rows.holds(j, c) || (side.fixed && side.is_fixed(j, c))) return false;
        column_before[j] = c;
        queue.push_back(j);
        return true;
      };
      unreached.erase(std::remove_if(unreached.begin(), unreached.end(), reach), unreached.end());
      interrupt.tick(unreached.size());
    });
  }
  // Going back round the loop, each row gives up the column after it for the one before.
  for (Index after = column_before[first];;) {
    const Index i = row_before[after];
    rows.replace(i, after, column_before[i]);
    if (i == first) return;
    after = column_before[i];
  }
}

// Changes each of those rows that still has the cells of the start.
inline void displace_rows(Matrix& state, const BlockSide& side, const std::vector<Index>& chosen,
                          Interrupt& interrupt) {
  const auto displace = [&](auto& rows) {
    const auto& start = std::get<std::decay_t<decltype(rows)>>(side.start);
    for (const Index i : chosen) {
      if (std::equal(start.row(i), start.row(i + 1), rows.row(i)))
        flip_a_loop_through(i, rows, side, interrupt);
    }
  };
  std::visit(displace, state);
}

// A state of the block by rows, in which those of the given lines of the whole that it has are
// changed.
inline Matrix displaced(const Block& block, const std::array<std::vector<Index>, 2>& lines,
                        const Kernels& kernels, Interrupt& interrupt) {
  Matrix state = block.side(false).start;
  for (const bool by_columns : {false, true}) {
    const auto& own = by_columns ? block.columns : block.rows;
    std::vector<Index> chosen;
    for (const Index line : lines[by_columns]) {
      const auto at = std::lower_bound(own.begin(), own.end(), line);
      if (at != own.end() && *at == line) chosen.push_back(static_cast<Index>(at - own.begin()));
    }
    displace_rows(state, block.side(by_columns), chosen, interrupt);
    state = block.side(!by_columns).turned_from(state, kernels);
  }
  return state;
}

}  // namespace fastball
