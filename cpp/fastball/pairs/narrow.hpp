// Pairs through narrow columns: those in which at most a quarter of the cells are free.
//
// A trade contests a column only if both rows are free in it, so ordinary pairs would all but pass
// over a column that is free in a few rows. So each of those rows has a further turn, in which it
// draws one of its narrow columns and then a partner that is free there. This looks at the fixed
// cells alone, and keeps the uniform law.
#pragma once

#include <vector>

#include "../layouts/matrix.hpp"

namespace fastball {

class NarrowColumns {
 public:
  // A row has a turn for each size class of its narrow columns. With only one, a few very narrow
  // columns would be lost among many wider ones.
  struct Turn {
    Index row, size_class;
  };

  // A wider line is in a quarter of the ordinary trades, and has its own on the other side. At a
  // half, the further turns took a third of the time on the 109th Senate's votes.
  static bool is_narrow(Index free_cells, Index cells) { return free_cells <= cells / 4; }

  NarrowColumns() = default;

  // Every column must have at least two free cells.
  NarrowColumns(const ListRows& fixed_by_column, const Kernels& kernels) {
    const Index rows = fixed_by_column.columns(), columns = fixed_by_column.rows();
    std::vector<std::vector<Index>> members;
    ListBuilder lists;
    for (Index c = 0; c < columns; ++c) {
      const Index free = rows - fixed_by_column.row_sum(c);
      if (!is_narrow(free, rows)) {
        lists.end_row();
        continue;
      }
      add_free_cells(fixed_by_column, c, lists);
      members.resize(std::max<std::size_t>(members.size(), size_class(free) + 1));
      members[size_class(free)].push_back(c);
    }
    free_rows_ = lists.finish(rows);
    for (const auto& narrow : members) {
      if (narrow.empty()) continue;
      const ListRows free_rows = free_rows_.only(narrow);
      size_classes_.push_back({free_rows, free_rows.transposed(kernels)});
    }
    for (Index i = 0; i < rows && !size_classes_.empty(); ++i) {
      for_each_turn_of(i, [&](Turn turn) { turns_.push_back(turn); });
    }
  }

  // By column: the rows in which it is free if it is narrow, and otherwise none.
  const ListRows& free_rows() const { return free_rows_; }

  const std::vector<Turn>& turns() const { return turns_; }

  template <class Visit>
  void for_each_turn_of(Index row, Visit visit) const {
    for (Index s = 0; s < size_classes_.size(); ++s) {
      if (size_classes_[s].columns_of_row.row_sum(row) != 0) visit(Turn{row, s});
    }
  }

  template <class Stream>
  Pair matched(Turn turn, Stream& stream) const {
    const auto& [free_rows, columns_of_row] = size_classes_[turn.size_class];
    const Index c =
        columns_of_row.row(turn.row)[stream.between(0, columns_of_row.row_sum(turn.row))];
    const Index partner = free_rows.row(c)[stream.between(1, free_rows.row_sum(c))];
    return {turn.row, partner == turn.row ? free_rows.row(c)[0] : partner};
  }

  // Adds a list of the cells of a line that are not fixed.
  static void add_free_cells(const ListRows& fixed, Index line, ListBuilder& lists) {
    const Index *next_fixed = fixed.row(line), *const end = fixed.row(line + 1);
    for (Index cell = 0; cell < fixed.columns(); ++cell) {
      const bool is_fixed = next_fixed != end && *next_fixed == cell;
      next_fixed += is_fixed;
      if (!is_fixed) lists.entries.push_back(cell);
    }
    lists.end_row();
  }

 private:
  // Within a class, the numbers of free cells differ by less than four times.
  static Index size_class(Index free_cells) { return highest_bit(free_cells) / 2; }

  // Its columns are numbered among themselves.
  struct SizeClass {
    ListRows free_rows, columns_of_row;
  };

  ListRows free_rows_ = ListBuilder().finish(0);
  std::vector<SizeClass> size_classes_;
  std::vector<Turn> turns_;
};

}  // namespace fastball
