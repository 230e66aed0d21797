// How much of its start a chain still shows.
#pragma once

#include <mutex>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../support/parallel.hpp"
#include "../support/unfused.hpp"

namespace fastball {

// Measures matrices that have the margins and the layout of `start`. A line is a row or a column;
// the rows come first.
//
// Reordering the rows, or the columns, that have equal sums leaves the uniform law unchanged. So in
// a mixed chain an overlap has the same mean as its mean over all such reorderings.
class OverlapGauge {
 public:
  using Matrices = std::vector<const Matrix*>;
  using Counts = std::vector<std::uint64_t>;

  // Of each line's overlap in one matrix.
  struct Moments {
    std::vector<double> mean, variance;
  };

  OverlapGauge(const Matrix& start, const Kernels& kernels)
      : start_(start),
        kernels_(kernels),
        row_group_(row_sums(start)),
        column_group_(column_sums(start, kernels)),
        heights_(number_groups(row_group_)),
        widths_(number_groups(column_group_)),
        fill_(heights_.size() * widths_.size()) {
    for_each_one(start, [&](Index i, Index c) { ++fill_[block(i, c)]; });
    for (std::size_t b = 0; b < fill_.size(); ++b) fill_[b] /= cells_in(b);
  }

  // The number of the start's 1s that are in place.
  std::size_t overlap(const Matrix& matrix) const {
    return std::visit([&](const auto& rows) { return rows.overlap(start_like(rows), kernels_); },
                      matrix);
  }

  // Its mean over the reorderings.
  double reordered_overlap(const Matrix& matrix) const {
    double total = 0;
    for_each_one(matrix, [&](Index i, Index c) { total += fill_[block(i, c)]; });
    return total;
  }

  // Each line's overlap, summed over the matrices.
  Counts line_overlaps(const Matrices& matrices, std::size_t threads, Interrupt& host) const {
    return summed(lines(), matrices, threads, host, [&](const Matrix& matrix, Counts& counts) {
      const auto add = [&](Index i, Index c) { ++counts[i], ++counts[row_group_.size() + c]; };
      std::visit([&](const auto& rows) { rows.for_each_common(start_like(rows), add); }, matrix);
    });
  }

  // For each matrix, the overlap of each of `count` bands of lines. `bands` gives each line's.
  Counts band_overlaps(const Matrices& matrices, const std::vector<Index>& bands, std::size_t count,
                       std::size_t threads, Interrupt& host) const {
    Counts found(matrices.size() * count);
    share_jobs(matrices.size(), threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      for (std::uint64_t job; jobs.next(job); interrupt.check()) {
        Counts own(count);
        const auto add = [&](Index i, Index c) {
          ++own[bands[i]], ++own[bands[row_group_.size() + c]];
        };
        std::visit([&](const auto& rows) { rows.for_each_common(start_like(rows), add); },
                   *matrices[job]);
        std::copy(own.begin(), own.end(), found.data() + job * count);
      }
    });
    return found;
  }

  // Each line's overlap over the matrices and their reorderings. The variance is that of
  // independent cells, given the line's sum.
  Moments reordered_lines(const Matrices& matrices, std::size_t threads, Interrupt& host) const {
    const Counts ones =
        summed(fill_.size(), matrices, threads, host, [&](const Matrix& matrix, Counts& counts) {
          for_each_one(matrix, [&](Index i, Index c) { ++counts[block(i, c)]; });
        });
    std::vector<double> fill(ones.size()), across(heights_.size()), down(widths_.size());
    for (std::size_t b = 0; b < fill.size(); ++b) {
      const std::size_t g = b / widths_.size(), h = b % widths_.size();
      fill[b] = static_cast<double>(ones[b]) / (cells_in(b) * static_cast<double>(matrices.size()));
      across[g] += times(fill[b] * (1 - fill[b]), widths_[h]);
      down[h] += times(fill[b] * (1 - fill[b]), heights_[g]);
    }
    const std::size_t rows = row_group_.size();
    Moments made{std::vector<double>(lines()), std::vector<double>(lines())};
    for_each_one(start_, [&](Index i, Index c) {
      const double p = fill[block(i, c)];
      for (const std::size_t line : {std::size_t{i}, rows + c}) {
        made.mean[line] += p;
        made.variance[line] += times(p, 1 - p);
      }
    });
    for (std::size_t line = 0; line < lines(); ++line) {
      const double all = line < rows ? across[row_group_[line]] : down[column_group_[line - rows]];
      if (all > 0) made.variance[line] *= std::max(0.0, 1 - made.variance[line] / all);
    }
    return made;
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

  // What `add(matrix, counts)` adds up to over the matrices.
  template <class Add>
  static Counts summed(std::size_t size, const Matrices& matrices, std::size_t threads,
                       Interrupt& host, Add add) {
    Counts total(size);
    std::mutex mutex;
    share_jobs(matrices.size(), threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      Counts own(size);
      for (std::uint64_t job; jobs.next(job); interrupt.check()) add(*matrices[job], own);
      const std::lock_guard<std::mutex> lock(mutex);
      for (std::size_t at = 0; at < size; ++at) total[at] += own[at];
    });
    return total;
  }

  template <class Rows>
  const Rows& start_like(const Rows&) const {
    return std::get<Rows>(start_);
  }

  std::size_t lines() const { return row_group_.size() + column_group_.size(); }

  // A block is the cells where a group of rows meets a group of columns.
  std::size_t block(Index i, Index c) const {
    return row_group_[i] * widths_.size() + column_group_[c];
  }
  double cells_in(std::size_t b) const {
    return heights_[b / widths_.size()] * widths_[b % widths_.size()];
  }

  const Matrix& start_;
  const Kernels& kernels_;
  std::vector<Index> row_group_, column_group_;
  std::vector<double> heights_, widths_;
  std::vector<double> fill_;  // The share of each block's cells that the start fills.
};

}  // namespace fastball
