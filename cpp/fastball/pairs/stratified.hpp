// Pairs within strata of rows.
#pragma once

#include <vector>

#include "../constrained/constraints.hpp"
#include "weighted.hpp"

namespace fastball {

// Any row that is not alone in its stratum, and then any other row there.
class StratifiedPairs {
 public:
  explicit StratifiedPairs(const Strata& strata) : strata_(strata) {
    for (const auto& rows : strata.members) {
      if (rows.size() > 1) rows_.insert(rows_.end(), rows.begin(), rows.end());
    }
  }

  bool exist() const { return !rows_.empty(); }

  template <class Stream>
  Pair next(Stream& stream) const {
    const Index i = rows_[stream.between(0, static_cast<Index>(rows_.size()))];
    const auto& others = strata_.members[strata_.of[i]];
    const Index j = others[stream.between(1, static_cast<Index>(others.size()))];
    return {i, j == i ? others[0] : j};
  }

 private:
  const Strata& strata_;
  std::vector<Index> rows_;
};

// Each stratum is weighed as a matrix of its own.
inline PairWeights pair_weights(const Matrix& matrix, const Strata& strata) {
  PairWeights weights;
  const auto sums = row_sums(matrix);
  std::vector<Index> counts(column_count(matrix)), held;
  const auto count = [&](Index c) {
    if (counts[c]++ == 0) held.push_back(c);
  };
  for (const auto& members : strata.members) {
    for (const Index i : members) {
      std::visit([&](const auto& rows) { rows.for_each_in_row(i, count); }, matrix);
    }
    for (Index& column : held) column = std::exchange(counts[column], 0);
    weights.add_rows(members, sums, held);
    held.clear();
  }
  return weights;
}

}  // namespace fastball
