// Ecologists' statistics of a whole matrix.
#pragma once

#include <numeric>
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
