// What every random matrix must keep, besides the row and column sums.
#pragma once

#include <optional>
#include <vector>

#include "../layouts/matrix.hpp"

namespace fastball {

// Groups of rows, within each of which the column sums hold; or the same for columns.
struct Strata {
  std::vector<Index> of;                    // By line, numbered from 0 with no gaps.
  std::vector<std::vector<Index>> members;  // By stratum, in rising order.

  explicit Strata(std::vector<Index> numbers) : of(std::move(numbers)), members(1) {
    for (Index line = 0; line < of.size(); ++line) {
      if (of[line] >= members.size()) members.resize(of[line] + std::size_t{1});
      members[of[line]].push_back(line);
    }
  }
};

struct Constraints {
  Strata rows, columns;
  std::optional<Matrix> fixed;  // Has a 1 for each cell that stays as it is.

  // Strata of rows only restrict the choice of pairs. The others change the trade itself.
  bool change_the_trade() const { return fixed || columns.members.size() > 1; }

  bool is_fixed(Index i, Index c) const {
    return fixed && std::visit([&](const auto& cells) { return cells.holds(i, c); }, *fixed);
  }
};

}  // namespace fastball
