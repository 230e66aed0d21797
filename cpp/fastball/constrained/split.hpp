// Splits a matrix under constraints into its blocks.
//
// Where a stratum of rows meets one of columns, the cells keep their own row and column sums. Each
// such rectangle is split further into its components, and a component with more than one line is a
// block. The blocks and their order depend on the sums and the constraints, and not on the cells.
#pragma once

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "../support/interrupt.hpp"
#include "blocks.hpp"
#include "components.hpp"

namespace fastball {

// What every random matrix must keep, besides the row and column sums.
struct Constraints {
  std::vector<Index> row_strata, column_strata;  // By line, numbered from 0 with no gaps.
  std::optional<Matrix> fixed;                   // Has a 1 for each cell that stays as it is.
};

class Splitter {
 public:
  Splitter(const Matrix& matrix, const Constraints& constraints, Layout layout,
           const Kernels& kernels)
      : matrix_(matrix),
        constraints_(constraints),
        layout_(layout),
        kernels_(kernels),
        places_(column_count(matrix), absent) {}

  Blocks split(Interrupt& interrupt) && {
    std::vector<Rectangle> rectangles(group(constraints_.column_strata).size());
    for (const auto& rows : group(constraints_.row_strata)) {
      std::vector<Index> occupied;
      for (const Index i : rows) deal_row(i, rectangles, occupied, interrupt);
      for (const Index stratum : occupied) {
        interrupt.tick(rectangles[stratum].ones.entries.size());
        split_rectangle(std::exchange(rectangles[stratum], {}), stratum);
      }
    }
    std::sort(blocks_.begin(), blocks_.end(), [](const Block& a, const Block& b) {
      return std::tie(a.column_stratum, a.rows[0]) < std::tie(b.column_stratum, b.rows[0]);
    });
    return {matrix_, constant_ones(), std::move(blocks_), kernels_};
  }

 private:
  static constexpr Index absent = ~Index{0};

  // The rows that have a free 1 in it, with their cells there by column of the whole matrix.
  struct Rectangle {
    std::vector<Index> rows;
    ListBuilder ones, fixed;
  };

  // For each number, the places that have it.
  static std::vector<std::vector<Index>> group(const std::vector<Index>& numbers) {
    std::vector<std::vector<Index>> members;
    for (Index place = 0; place < numbers.size(); ++place) {
      members.resize(std::max(members.size(), numbers[place] + std::size_t{1}));
      members[numbers[place]].push_back(place);
    }
    return members;
  }

  // Gives each stratum of columns its part of a row. `occupied` lists those that have any row.
  void deal_row(Index i, std::vector<Rectangle>& rectangles, std::vector<Index>& occupied,
                Interrupt& interrupt) {
    const auto for_each_in = [i](const Matrix& matrix, auto visit) {
      std::visit([&](const auto& rows) { rows.for_each_in_row(i, visit); }, matrix);
    };
    const auto has_row = [i](const Rectangle& at) {
      return !at.rows.empty() && at.rows.back() == i;
    };
    fixed_in_row_.clear(), joined_.clear();
    if (constraints_.fixed) {
      for_each_in(*constraints_.fixed, [&](Index c) { fixed_in_row_.push_back(c); });
    }
    for_each_in(matrix_, [&](Index c) {
      if (std::binary_search(fixed_in_row_.begin(), fixed_in_row_.end(), c)) return keep(i, c);
      const Index stratum = constraints_.column_strata[c];
      Rectangle& rectangle = rectangles[stratum];
      if (rectangle.rows.empty()) occupied.push_back(stratum);
      if (!has_row(rectangle)) rectangle.rows.push_back(i), joined_.push_back(&rectangle);
      rectangle.ones.entries.push_back(c);
    });
    for (const Index c : fixed_in_row_) {
      Rectangle& rectangle = rectangles[constraints_.column_strata[c]];
      if (has_row(rectangle)) rectangle.fixed.entries.push_back(c);
    }
    for (Rectangle* rectangle : joined_) rectangle->ones.end_row(), rectangle->fixed.end_row();
    interrupt.tick(words_for(places_.size()) + fixed_in_row_.size());
  }

  void split_rectangle(Rectangle rectangle, Index stratum) {
    // A column with no free 1 here can never get one, and is left out.
    std::vector<Index> columns, rows(rectangle.rows.size());
    for (const Index c : rectangle.ones.entries) {
      if (std::exchange(places_[c], 0) == absent) columns.push_back(c);
    }
    std::sort(columns.begin(), columns.end());
    std::iota(rows.begin(), rows.end(), Index{0});
    const Index width = column_count(matrix_);
    const auto [ones, fixed] =
        restricted(rectangle.ones.finish(width), rectangle.fixed.finish(width), rows, columns);

    const Components components = find_components(ones, fixed, kernels_);
    for (const Index i : rows) {
      ones.for_each_in_row(i, [&](Index c) {
        if (components.of_row[i] != components.of_column[c]) keep(rectangle.rows[i], columns[c]);
      });
    }
    auto rows_of = group(components.of_row), columns_of = group(components.of_column);
    for (std::size_t k = 0; k < std::min(rows_of.size(), columns_of.size()); ++k) {
      if (rows_of[k].empty() || columns_of[k].empty()) continue;
      const auto [own, own_fixed] = restricted(ones, fixed, rows_of[k], columns_of[k]);
      for (Index& i : rows_of[k]) i = rectangle.rows[i];
      for (Index& c : columns_of[k]) c = columns[c];
      const auto sides = std::make_shared<const std::array<BlockSide, 2>>(
          both_sides_of(own, own_fixed, layout_, kernels_));
      blocks_.push_back({std::move(rows_of[k]), std::move(columns_of[k]), stratum, sides});
    }
  }

  // The cells of two matrices in some rows and rising columns, which are numbered afresh.
  std::pair<ListRows, ListRows> restricted(const ListRows& first, const ListRows& second,
                                           const std::vector<Index>& rows,
                                           const std::vector<Index>& columns) {
    const auto width = static_cast<Index>(columns.size());
    const auto cells_of = [&](const ListRows& matrix) {
      ListBuilder lists;
      for (const Index i : rows) {
        matrix.for_each_in_row(i, [&](Index c) {
          if (places_[c] != absent) lists.entries.push_back(places_[c]);
        });
        lists.end_row();
      }
      return lists.finish(width);
    };
    for (Index p = 0; p < width; ++p) places_[columns[p]] = p;
    std::pair both{cells_of(first), cells_of(second)};
    for (const Index c : columns) places_[c] = absent;
    return both;
  }

  // Notes a 1 that never moves.
  void keep(Index i, Index c) { constant_.push_back(Word{i} << 32 | c); }

  ListRows constant_ones() {
    std::sort(constant_.begin(), constant_.end());
    ListBuilder lists;
    auto cell = constant_.begin();
    for (Index i = 0; i < row_count(matrix_); ++i, lists.end_row()) {
      for (; cell != constant_.end() && *cell >> 32 == i; ++cell) {
        lists.entries.push_back(static_cast<Index>(*cell));
      }
    }
    return lists.finish(column_count(matrix_));
  }

  const Matrix& matrix_;
  const Constraints& constraints_;
  Layout layout_;
  const Kernels& kernels_;
  std::vector<Index> places_;  // By column: its place among those in hand, or else `absent`.
  std::vector<Index> fixed_in_row_;
  std::vector<Rectangle*> joined_;  // Those in which the row in hand has a free 1.
  std::vector<Word> constant_;
  std::vector<Block> blocks_;
};

inline Blocks split_into_blocks(const Matrix& matrix, const Constraints& constraints, Layout layout,
                                const Kernels& kernels, Interrupt& interrupt) {
  return Splitter(matrix, constraints, layout, kernels).split(interrupt);
}

}  // namespace fastball
