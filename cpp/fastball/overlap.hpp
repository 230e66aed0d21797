// How much of its start a chain still shows.
#pragma once

#include <vector>

#include "layouts/matrix.hpp"

namespace fastball {

// Measures matrices that have the margins and the layout of `start`.
class OverlapGauge {
 public:
  OverlapGauge(const Matrix& start, const Kernels& kernels) : start_(start), kernels_(kernels) {
    std::visit([&](const auto& rows) { group(rows); }, start);
  }

  // The number of the start's 1s that are in place.
  std::size_t overlap(const Matrix& matrix) const {
    const auto count = [&](const auto& rows) {
      return rows.overlap(std::get<std::decay_t<decltype(rows)>>(start_), kernels_);
    };
    return std::visit(count, matrix);
  }

  // The mean overlap over all reorderings of the rows, and of the columns, that have equal sums.
  // These leave the uniform law unchanged, so in a mixed chain the two overlaps have one mean.
  double reordered_overlap(const Matrix& matrix) const {
    double total = 0;
    const auto add = [&](const auto& rows) {
      for_each_block(rows, [&](std::size_t block) { total += fill_[block]; });
    };
    std::visit(add, matrix);
    return total;
  }

 private:
  // Replaces each sum with the number of its group, and returns the groups' sizes.
  static std::vector<double> number_groups(std::vector<Index>& sums) {
    std::vector<Index> distinct = sums;
    std::sort(distinct.begin(), distinct.end());
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    std::vector<double> sizes(distinct.size());
    for (Index& sum : sums) {
      sum = static_cast<Index>(std::lower_bound(distinct.begin(), distinct.end(), sum) -
                               distinct.begin());
      ++sizes[sum];
    }
    return sizes;
  }

  template <class Rows>
  void group(const Rows& rows) {
    row_group_ = row_sums(rows);
    column_group_ = column_sums(rows);
    const auto heights = number_groups(row_group_), widths = number_groups(column_group_);
    column_groups_ = widths.size();
    fill_.resize(heights.size() * column_groups_);
    for_each_block(rows, [&](std::size_t block) { ++fill_[block]; });
    for (std::size_t block = 0; block < fill_.size(); ++block) {
      fill_[block] /= heights[block / column_groups_] * widths[block % column_groups_];
    }
  }

  // Calls `visit` with the block of every 1.
  template <class Rows, class Visit>
  void for_each_block(const Rows& rows, Visit visit) const {
    for (Index i = 0; i < rows.rows(); ++i) {
      const std::size_t first = row_group_[i] * column_groups_;
      rows.for_each_in_row(i, [&](Index c) { visit(first + column_group_[c]); });
    }
  }

  const Matrix& start_;
  const Kernels& kernels_;
  std::vector<Index> row_group_, column_group_;
  std::size_t column_groups_ = 0;
  std::vector<double> fill_;  // The share of each block's cells that the start fills.
};

}  // namespace fastball
