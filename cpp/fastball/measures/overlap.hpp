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
// Permuting the rows of one *group*, or the columns, must leave the uniform law unchanged: without
// constraints, a group is the lines with one sum. So in a mixed chain an overlap has the same mean
// as its mean over all such permutations. A *tile* is the cells where two groups meet.
class OverlapGauge {
 public:
  using Matrices = std::vector<const Matrix*>;
  using Counts = std::vector<std::uint64_t>;

  // Of each line's overlap in one matrix.
  struct Moments {
    std::vector<double> mean, variance;
  };

  // Lines with equal numbers make a group.
  OverlapGauge(const Matrix& start, std::vector<Index> row_groups, std::vector<Index> column_groups,
               const Kernels& kernels)
      : start_(start),
        kernels_(kernels),
        row_group_(std::move(row_groups)),
        column_group_(std::move(column_groups)),
        heights_(number_groups(row_group_)),
        widths_(number_groups(column_group_)),
        tiles_(choose_tiles()),
        fill_(count_ones(tiles_)) {
    for_each_tiled_one(start, [&](Index, Index, std::size_t tile) { ++fill_[tile]; });
    for_each_tile(
        [&](Index g, Index h, std::size_t tile) { fill_[tile] /= heights_[g] * widths_[h]; });
  }

  // The number of the start's 1s that are in place.
  std::size_t overlap(const Matrix& matrix) const {
    return std::visit([&](const auto& rows) { return rows.overlap(start_like(rows), kernels_); },
                      matrix);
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

  // Each line's overlap over the matrices and their permutations. The variance is that of
  // independent cells, given the line's sum.
  Moments permuted_lines(const Matrices& matrices, std::size_t threads, Interrupt& host) const {
    const Counts ones =
        summed(fill_.size(), matrices, threads, host, [&](const Matrix& matrix, Counts& counts) {
          for_each_tiled_one(matrix, [&](Index, Index, std::size_t tile) { ++counts[tile]; });
        });
    // By group: the variance of all the cells of one of its lines, were they independent.
    std::vector<double> fill(ones.size()), across(heights_.size()), down(widths_.size());
    const auto count = static_cast<double>(matrices.size());
    Counts untiled_across(heights_.size()), untiled_down(widths_.size());
    for_each_one(start_, [&](Index i, Index c) {
      untiled_across[row_group_[i]] += matrices.size(),
          untiled_down[column_group_[c]] += matrices.size();
    });
    for_each_tile([&](Index g, Index h, std::size_t tile) {
      const double p = fill[tile] =
          static_cast<double>(ones[tile]) / (heights_[g] * widths_[h] * count);
      across[g] += times(p * (1 - p), widths_[h]);
      down[h] += times(p * (1 - p), heights_[g]);
      untiled_across[g] -= ones[tile], untiled_down[h] -= ones[tile];
    });
    // Outside the tiles that are followed, a cell's variance is at most its mean.
    for (std::size_t g = 0; g < across.size(); ++g)
      across[g] += static_cast<double>(untiled_across[g]) / (heights_[g] * count);
    for (std::size_t h = 0; h < down.size(); ++h)
      down[h] += static_cast<double>(untiled_down[h]) / (widths_[h] * count);

    const std::size_t rows = row_group_.size();
    Moments made{std::vector<double>(lines()), std::vector<double>(lines())};
    for_each_tiled_one(start_, [&](Index i, Index c, std::size_t tile) {
      const double p = fill[tile];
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
  // Numbers the groups from 0, and returns the groups' sizes.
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

  // The tiles to follow, as lists by group of rows: all of them if they are few, as they are
  // without constraints, and else those in which the start has a 1.
  ListRows choose_tiles() const {
    const auto width = static_cast<Index>(widths_.size());
    std::vector<std::vector<Index>> lists(heights_.size());
    // Rows with g different sums hold at least g (g - 1) / 2 ones, and likewise columns.
    if (heights_.size() * widths_.size() <= 4 * count_ones(start_) + 4) {
      for (auto& list : lists) list.resize(width), std::iota(list.begin(), list.end(), Index{0});
    } else {
      for_each_one(start_,
                   [&](Index i, Index c) { lists[row_group_[i]].push_back(column_group_[c]); });
    }
    ListBuilder tiles;
    for (auto& list : lists) {
      std::sort(list.begin(), list.end());
      std::unique_copy(list.begin(), list.end(), std::back_inserter(tiles.entries));
      tiles.end_row();
    }
    return tiles.finish(width);
  }

  // Calls `visit(g, h, tile)` with the two groups of each.
  template <class Visit>
  void for_each_tile(Visit visit) const {
    std::size_t tile = 0;
    for (Index g = 0; g < tiles_.rows(); ++g)
      tiles_.for_each_in_row(g, [&](Index h) { visit(g, h, tile++); });
  }

  // Calls `visit(i, c, tile)` for each 1 that lies in a tile that is followed.
  template <class Visit>
  void for_each_tiled_one(const Matrix& matrix, Visit visit) const {
    if (fill_.size() == heights_.size() * widths_.size()) {
      return for_each_one(matrix, [&](Index i, Index c) {
        visit(i, c, row_group_[i] * widths_.size() + column_group_[c]);
      });
    }
    std::vector<std::vector<Index>> members(heights_.size());
    for (Index i = 0; i < row_group_.size(); ++i) members[row_group_[i]].push_back(i);
    std::vector<std::size_t> tile_after(widths_.size());  // One more than its latest tile.
    for (std::size_t g = 0, end = 0; g < members.size(); ++g) {
      const std::size_t first = end;
      tiles_.for_each_in_row(static_cast<Index>(g), [&](Index h) { tile_after[h] = ++end; });
      const auto visit_rows = [&](const auto& rows) {
        for (const Index i : members[g]) {
          rows.for_each_in_row(i, [&](Index c) {
            if (const std::size_t after = tile_after[column_group_[c]]; after > first)
              visit(i, c, after - 1);
          });
        }
      };
      std::visit(visit_rows, matrix);
    }
  }

  const Matrix& start_;
  const Kernels& kernels_;
  std::vector<Index> row_group_, column_group_;
  std::vector<double> heights_, widths_;
  ListRows tiles_;
  std::vector<double> fill_;  // The share of each tile's cells that the start fills.
};

}  // namespace fastball
