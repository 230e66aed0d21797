// Ecologists' statistics of a whole matrix.
#pragma once

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "../backbone/projection.hpp"

namespace fastball {

// Counts the 2 x 2 submatrices that are checkerboards, in matrices with the margins of `like`. Two
// rows with sums r and r' that share s columns have (r - s)(r' - s) of them. The transpose has as
// many, so the count is made on the side that is cheaper to project.
class Checkerboards {
 public:
  Checkerboards(const Matrix& like, Layout layout, const Kernels& kernels)
      : kernels_(kernels), sums_(row_sums(like)) {
    projector_.emplace(like, layout, kernels);
    const Matrix other = transposed(like, kernels);
    const Projector across(other, layout, kernels);
    flipped_ = 2 * across.cost() < projector_->cost();
    if (!flipped_) return;
    projector_.emplace(across);
    sums_ = row_sums(other);
  }

  Word operator()(const Matrix& matrix, Interrupt& interrupt) {
    return flipped_ ? count(transposed(matrix, kernels_), interrupt) : count(matrix, interrupt);
  }

 private:
  Word count(const Matrix& matrix, Interrupt& interrupt) {
    Word total = 0, later_ones = 0;
    projector_->project(matrix, interrupt, [&](Index i) {
      const Word sum = sums_[i];
      total += sum * later_ones;
      later_ones += sum;
      projector_->candidates(i, false, others_);
      for (const Index j : others_) {
        const Word shared = projector_->shared()[j];
        total -= shared * (sum + sums_[j] - shared);
      }
    });
    return total;
  }

  const Kernels& kernels_;
  std::optional<Projector> projector_;
  std::vector<Index> sums_, others_;
  bool flipped_;
};

// The same where some cells are missing, counting only the checkerboards whose four cells are
// known. A row's 1s that lie in the other row's missing cells are then left out, as the shared ones
// are. To count those too, each row is followed by a row of its missing cells, and all are
// projected.
class KnownCheckerboards {
 public:
  KnownCheckerboards(const Matrix& like, const Matrix& missing, Layout layout,
                     const Kernels& kernels)
      : missing_(missing),
        sums_(row_sums(like)),
        in_missing_(sums_.size()),
        projector_(interleaved(like), layout, kernels) {}

  Word operator()(const Matrix& matrix, Interrupt& interrupt) {
    Word total = 0, later_ones = 0;
    projector_.project(interleaved(matrix), interrupt, [&](Index at) {
      const Index i = at / 2, *const shared = projector_.shared();
      projector_.candidates(at, false, others_);
      if (at % 2) {  // The missing cells of row i, which come up just before its 1s.
        met_.clear();
        for (const Index other : others_) {
          if (other % 2 == 0) in_missing_[met_.emplace_back(other / 2)] = shared[other];
        }
        return;
      }
      for (Index& other : others_) other /= 2;
      merged_.clear();
      std::merge(met_.begin(), met_.end(), others_.begin(), others_.end(),
                 std::back_inserter(merged_));
      met_.assign(merged_.begin(), std::unique(merged_.begin(), merged_.end()));
      total += sums_[i] * later_ones;
      later_ones += sums_[i];
      for (const Index j : met_) {
        if (j == i) continue;
        const Word own = sums_[i] - shared[2 * j] - shared[2 * j + 1];
        const Word others = sums_[j] - shared[2 * j] - std::exchange(in_missing_[j], 0);
        total -= Word{sums_[i]} * sums_[j] - own * others;
      }
    });
    return total;
  }

 private:
  Matrix interleaved(const Matrix& matrix) const {
    ListBuilder lists;
    for (Index i = 0; i < sums_.size(); ++i) {
      for (const Matrix* part : {&matrix, &missing_}) {
        const auto add = [&](Index c) { lists.entries.push_back(c); };
        std::visit([&](const auto& rows) { rows.for_each_in_row(i, add); }, *part);
        lists.end_row();
      }
    }
    return lists.finish(column_count(matrix));
  }

  const Matrix& missing_;
  std::vector<Index> sums_;
  std::vector<Index> in_missing_;  // By later row: its 1s in the missing cells of this one.
  std::vector<Index> others_, met_, merged_;
  Projector projector_;
};

// The sum, over pairs of rows with unequal sums, of the share of the shorter row that lies within
// the longer (Almeida-Neto and others 2008). Going from long rows to short, it is enough to know
// how many longer rows hold each column.
template <class Rows>
double nested_shares(const Rows& rows) {
  std::vector<Index> order(rows.rows()), longer(rows.columns());
  std::iota(order.begin(), order.end(), Index{0});
  std::sort(order.begin(), order.end(),
            [&](Index i, Index j) { return rows.row_sum(i) > rows.row_sum(j); });
  double total = 0;
  for (auto first = order.begin(); first != order.end() && rows.row_sum(*first) != 0;) {
    const Index sum = rows.row_sum(*first);
    auto end = first;
    Word within = 0;
    for (; end != order.end() && rows.row_sum(*end) == sum; ++end) {
      rows.for_each_in_row(*end, [&](Index c) { within += longer[c]; });
    }
    for (; first != end; ++first) rows.for_each_in_row(*first, [&](Index c) { ++longer[c]; });
    total += static_cast<double>(within) / sum;
  }
  return total;
}

}  // namespace fastball
