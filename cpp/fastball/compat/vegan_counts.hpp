// vegan's tables of counts with fixed totals, and the swaps that start from them. They were written
// from Patefield (1981), Miklos and Podani (2004), and vegan's observed behaviour.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../streams/picks.hpp"

namespace fastball::vegan {

// As in R, the cells are numbered down each column in turn.
struct Counts {
  Index rows, columns;
  std::vector<std::int32_t> cells;
};

// Draws tables in which each individual's row and column are independent: R's r2dtable.
class Patefield {
 public:
  Patefield(std::vector<Index> row_totals, std::vector<Index> column_totals)
      : row_totals_(std::move(row_totals)),
        column_totals_(std::move(column_totals)),
        total_(std::accumulate(row_totals_.begin(), row_totals_.end(), Index{0})),
        log_factorial_(std::size_t{total_} + 1) {
    for (Index n = 2; n <= total_; ++n) log_factorial_[n] = log_factorial_[n - 1] + std::log(n);
  }

  Counts draw(Twister& uniform, Interrupt& interrupt) const {
    const std::size_t rows = row_totals_.size(), columns = column_totals_.size();
    Counts table{static_cast<Index>(rows), static_cast<Index>(columns), {}};
    table.cells.resize(rows * columns);
    std::vector<Index> column_needs = column_totals_;
    Index all_need = total_;
    for (std::size_t i = 0; i < rows; all_need -= row_totals_[i++], interrupt.tick(columns)) {
      Index row_needs = row_totals_[i], later_need = all_need;
      for (std::size_t c = 0; c < columns && later_need != 0; ++c) {
        const bool is_last = i + 1 == rows || c + 1 == columns;
        const Index cell = is_last ? std::min(row_needs, column_needs[c])
                                   : draw_cell(row_needs, column_needs[c], later_need, uniform);
        table.cells[c * rows + i] = static_cast<std::int32_t>(cell);
        later_need -= column_needs[c];
        column_needs[c] -= cell;
        row_needs -= cell;
      }
    }
    return table;
  }

 private:
  // Hypergeometric: how many of the row's individuals fall in this column, among `all`. The chances
  // are added up from the mean outwards, one further up and one further down by turns.
  Index draw_cell(Index row, Index column, Index all, Twister& uniform) const {
    double target = uniform();
    if (row == 0 || column == 0) return 0;
    const auto middle = static_cast<Index>(times(row, 1.0 * column / all) + 0.5);
    const double a = row, d = column, rest = all - a - d, *const f = log_factorial_.data();
    const double at_middle =
        std::exp(f[row] + f[all - row] + f[all - column] + f[column] - f[middle] -
                 f[column - middle] - f[row - middle] - f[all - row + middle - column] - f[all]);
    for (;;) {
      double sum = at_middle, above = at_middle, below = at_middle, high = middle, low = middle;
      if (sum >= target) return middle;
      for (double up = 1, down = 1; up != 0 || down != 0;) {
        if ((up = (d - high) * (a - high)) != 0) {
          ++high;
          sum += above = above * up / (high * (rest + high));
          if (sum >= target) return static_cast<Index>(high);
        }
        if ((down = low * (rest + low)) != 0) {
          --low;
          sum += below = below * down / ((d - low) * (a - low));
          if (sum >= target) return static_cast<Index>(low);
        }
      }
      target = sum * uniform();  // Rounding left the sum of all the chances below the target.
    }
  }

  std::vector<Index> row_totals_, column_totals_;
  Index total_;
  std::vector<double> log_factorial_;
};

// Swaps a table of counts until it is one of 0s and 1s. That is looked at after every `thin`
// attempts. Each swap lowers the sum of the squared cells, or leaves it as it is.
inline ListRows quasiswap(Counts table, std::uint64_t thin, Twister& uniform,
                          const Kernels& kernels, Interrupt& interrupt) {
  std::int32_t* const cells = table.cells.data();
  const Word rows = table.rows, size = table.cells.size();
  std::int64_t excess = 0;  // Of the squares over the cells themselves.
  for (const std::int64_t cell : table.cells) excess += cell * (cell - 1);
  const auto swap = [&](std::int32_t& a, std::int32_t& d, std::int32_t& b, std::int32_t& c) {
    const std::int64_t gain = std::int64_t{a} + d - b - c - 2;
    if ((a > 0) & (d > 0) & (gain >= 0)) --a, --d, ++b, ++c, excess -= 2 * gain;
    return gain >= 0;
  };
  picks::QuickPicker pick(uniform);
  while (excess != 0) {
    for (std::uint64_t attempt = 0; attempt < thin; ++attempt, interrupt.tick(0)) {
      const Word first = pick.below(size), column = first / rows, i = first % rows;
      const Word j = pick.other_than(i, rows);
      std::int32_t* const left = cells + column * rows;
      if ((left[i] | left[j]) == 0) continue;
      std::int32_t* const right = cells + pick.other_than(column, table.columns) * rows;
      if (!swap(left[i], right[j], left[j], right[i])) swap(left[j], right[i], left[i], right[j]);
    }
  }
  ListBuilder by_column;
  for (Word column = 0; column < table.columns; ++column, by_column.end_row()) {
    for (Index i = 0; i < rows; ++i) {
      if (cells[column * rows + i] != 0) by_column.entries.push_back(i);
    }
  }
  return by_column.finish(table.rows).transposed(kernels);
}

// Swaps a table of counts until so many of its cells are `filled`.
inline void quasiswap_count(Counts& table, std::int64_t filled, Twister& uniform,
                            Interrupt& interrupt) {
  std::int32_t* const cells = table.cells.data();
  const Word rows = table.rows, size = table.cells.size();
  std::int64_t surplus = -filled;
  for (const std::int32_t cell : table.cells) surplus += cell > 0;
  // Empties the smaller of a and d into b and c, unless that takes the fill away from its goal.
  const auto empty = [&](std::int32_t& a, std::int32_t& d, std::int32_t& b, std::int32_t& c) {
    const std::int32_t moved = std::min(a, d);
    const int change = (b == 0) + (c == 0) - (a == moved) - (d == moved);
    if (moved == 0 || change * surplus > 0) return;
    a -= moved, d -= moved, b += moved, c += moved, surplus += change;
  };
  picks::QuickPicker pick(uniform);
  while (surplus != 0) {
    interrupt.tick(0);
    const Word first = pick.below(size), i = first % rows;
    Word second, j;
    do second = pick.below(size), j = second % rows;
    while (j == i || second - j == first - i);
    std::int32_t &a = cells[first], &d = cells[second];
    std::int32_t &b = cells[first - i + j], &c = cells[second - j + i];
    b > 0 && c > 0 ? empty(b, c, a, d) : empty(a, d, b, c);
  }
}

}  // namespace fastball::vegan
