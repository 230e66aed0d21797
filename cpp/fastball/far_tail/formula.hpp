// The null distribution of any pair's weight, from the sums and the constraints alone.
//
// In each stratum of columns, a row is free in at most one block. The strata are independent, so
// the weight's law is the convolution of one saddlepoint law for each.
#pragma once

#include <optional>
#include <vector>

#include "../constrained/blocks.hpp"
#include "groups.hpp"

namespace fastball {

class Formula {
 public:
  // Interchangeable columns have equal numbers. These run from 0, and rise with the stratum.
  Formula(const Blocks& blocks, const std::vector<Index>& class_of_column,
          const std::vector<Index>& stratum_of_column, const Kernels& kernels,
          Interrupt& interrupt) {
    for (Index c = 0; c < class_of_column.size(); ++c) {
      classes_.resize(std::max(classes_.size(), class_of_column[c] + std::size_t{1}));
      ColumnClass& own = classes_[class_of_column[c]];
      own = {own.count + 1, stratum_of_column[c], c};
    }
    const auto is_example = [&](Index c) { return classes_[class_of_column[c]].example == c; };

    rows_.resize(row_count(blocks.start()));
    for (const Block& block : blocks.each()) {
      const BlockModel& model = blocks_.emplace_back(block, kernels, interrupt).model();
      auto& columns = columns_of_block_.emplace_back();
      for (Index c = 0; c < block.columns.size(); ++c) {
        if (!is_example(block.columns[c])) continue;
        columns.push_back({class_of_column[block.columns[c]], model.class_of_column(c)});
      }
      const auto number = static_cast<Index>(blocks_.size() - 1);
      for (Index i = 0; i < block.rows.size(); ++i) {
        rows_[block.rows[i]].blocks.push_back({number, model.class_of_row(i)});
      }
    }
    for (Index i = 0; i < rows_.size(); ++i) {
      const auto add = [&](Index c) {
        if (is_example(c)) rows_[i].always_held.push_back(class_of_column[c]);
      };
      std::visit([&](const auto& ones) { ones.for_each_in_row(i, add); }, blocks.constant());
    }
  }

  std::size_t height() const { return rows_.size(); }

  // A pair's weight is a constant, plus a part for each stratum in which it can vary.
  struct Parts {
    struct Part {
      std::vector<ColumnGroup> groups;
      Weight first_sum, second_sum;
    };
    Weight constant = 0;
    std::vector<Part> parts;
    // The worst of their blocks. One of two rows is passed over, since the formula is exact there.
    double relaxation_time = 0, height = HUGE_VAL;

    void add_block(const ConditionedBlock* block) {
      if (!block || block->height() == 2) return;
      relaxation_time = std::max(relaxation_time, block->relaxation_time());
      height = std::min(height, static_cast<double>(block->height()));
    }

    std::optional<Law> find_law(Depths depths) const {
      Law law{constant};
      for (const auto& [groups, first_sum, second_sum] : parts) {
        const auto own = Saddlepoint(groups, first_sum, second_sum).find_law(depths);
        if (!own) return std::nullopt;
        law = convolve(law, *own, depths);
      }
      return law;
    }
  };

  // The two rows may be the same one, which then stands for two that are interchangeable.
  // Nothing if a model that they need was not fitted.
  std::optional<Parts> find_parts(Index i, Index j) const {
    const auto first = list_cells(i), second = list_cells(j);
    if (!first || !second) return std::nullopt;
    Parts found;
    ColumnGrouper grouper;
    for (std::size_t c = 0; c < classes_.size();) {
      RowInStratum one, other;
      for (const Index stratum = classes_[c].stratum;
           c < classes_.size() && classes_[c].stratum == stratum; ++c) {
        const Cell &x = (*first)[c], &y = (*second)[c];
        const Index count = classes_[c].count;
        if (x.block || y.block) {
          one.add(x, count), other.add(y, count), grouper.add(x, y, count);
        } else if (x.always_one && y.always_one) {
          found.constant += count;
        }
      }
      Parts::Part part{grouper.take_groups(), one.sum(), other.sum()};
      const Saddlepoint weights(part.groups, part.first_sum, part.second_sum);
      if (weights.can_vary()) {
        found.parts.push_back(std::move(part));
        found.add_block(one.block), found.add_block(other.block);
      } else {
        found.constant += weights.least();
      }
    }
    return found;
  }

 private:
  struct ColumnClass {
    Index count = 0, stratum = 0, example = 0;
  };
  struct Row {
    std::vector<std::array<Index, 2>> blocks;  // Each block's number, and the row's class there.
    std::vector<Index> always_held;            // Classes of columns.
  };

  // Totals a row's cells in the columns of a stratum where it, or the other row, is free.
  struct RowInStratum {
    Weight free_ones = 0, constant_ones = 0;
    const ConditionedBlock* block = nullptr;

    void add(const Cell& cell, Index count) {
      constant_ones += cell.always_one * Weight{count};
      if (!cell.block) return;
      free_ones = cell.block->model().rows()[cell.row].sum;
      block = cell.block;
    }
    Weight sum() const { return free_ones + constant_ones; }
  };

  // By class of columns.
  std::optional<std::vector<Cell>> list_cells(Index i) const {
    std::vector<Cell> cells(classes_.size());
    for (const auto [number, row] : rows_[i].blocks) {
      const ConditionedBlock& block = blocks_[number];
      if (!block.model().fitted()) return std::nullopt;
      for (const auto [in_matrix, column] : columns_of_block_[number]) {
        if (block.model().is_free(row, column)) cells[in_matrix] = {&block, row, column};
      }
    }
    for (const Index c : rows_[i].always_held) cells[c].always_one = true;
    return cells;
  }

  std::vector<ColumnClass> classes_;
  std::vector<Row> rows_;
  std::vector<ConditionedBlock> blocks_;
  // By block: each class of the matrix's columns that lies in it, and the block's own class for it.
  std::vector<std::vector<std::array<Index, 2>>> columns_of_block_;
};

}  // namespace fastball
