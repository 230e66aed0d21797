// A matrix under constraints: independent blocks, and the 1s that never move.
//
// The uniform law on the whole is that of each block, independently. So each is sampled as a matrix
// of its own, and a small one has its turns whatever the size of the rest.
#pragma once

#include <algorithm>
#include <vector>

#include "block.hpp"

namespace fastball {

class Blocks {
 public:
  // `constant` has the 1s of `start` that are in no block, or are fixed.
  Blocks(Matrix start, const ListRows& constant, std::vector<Block> blocks, const Kernels& kernels)
      : start_(std::move(start)),
        constant_(arranged(constant, layout_of(start_), kernels)),
        blocks_(std::move(blocks)) {
    for (Block& block : blocks_) block.find_column_bits();
  }

  const Matrix& start() const { return start_; }
  const Matrix& constant() const { return constant_; }
  const std::vector<Block>& each() const { return blocks_; }

  // Some of the blocks alone, down the diagonal of a matrix. Each of its lines lies in one block.
  Blocks diagonal(const std::vector<Index>& chosen, Layout layout, const Kernels& kernels) const {
    std::vector<Block> blocks;
    ListBuilder ones, none;
    RowWriter writer(kernels);
    Index rows = 0, columns = 0;
    for (const Index number : chosen) {
      Block& block = blocks.emplace_back(blocks_.at(number));
      for (Index& row : block.rows) row = rows++;
      for (Index& column : block.columns) column = columns++;
      const auto add_rows = [&](const auto& part) {
        for (Index i = 0; i < part.rows(); ++i) {
          ones.entries.resize(ones.entries.size() + part.row_sum(i));
          writer.write(block, part, i, ones.entries.data() + ones.starts.back());
          ones.end_row(), none.end_row();
        }
      };
      std::visit(add_rows, block.side(false).start);
    }
    return {arranged(ones.finish(columns), layout, kernels), none.finish(columns),
            std::move(blocks), kernels};
  }

  // A block's state within a state of the whole, with the given side as its rows.
  static Matrix read(const Block& block, const Matrix& whole, bool by_columns,
                     const Kernels& kernels) {
    const BlockSide& by_rows = block.side(false);
    const auto& columns = block.columns;
    const bool adjacent = columns.back() - columns.front() + 1 == columns.size();
    ListBuilder ones;
    ones.entries.reserve(count_ones(by_rows.start));
    for (Index i = 0; i < block.rows.size(); ++i) {
      const auto add = [&](Index column) {
        const auto c =
            adjacent ? column - columns.front()
                     : static_cast<Index>(std::lower_bound(columns.begin(), columns.end(), column) -
                                          columns.begin());
        if (c >= columns.size() || columns[c] != column) return;
        if (!by_rows.fixed || !by_rows.is_fixed(i, c)) ones.entries.push_back(c);
      };
      std::visit([&](const auto& rows) { rows.for_each_in_row(block.rows[i], add); }, whole);
      ones.end_row();
    }
    Matrix part = ones.finish(static_cast<Index>(columns.size()));
    if (by_columns) return block.side(true).turned_from(part, kernels);
    return arranged(std::move(part), layout_of(by_rows.start), kernels);
  }

  // The whole matrix, in the layout of the start. `state_of(b)` gives each block's state by rows.
  template <class StateOf>
  Matrix assemble(StateOf state_of, const Kernels& kernels) const {
    RowWriter writer(kernels);
    const auto write_blocks = [&](auto& ends) {
      for (std::size_t b = 0; b < blocks_.size(); ++b) {
        const auto write_rows = [&](const auto& part) {
          for (Index i = 0; i < part.rows(); ++i) {
            auto& end = ends[blocks_[b].rows[i]];
            end = writer.write(blocks_[b], part, i, end);
          }
        };
        std::visit(write_rows, state_of(b));
      }
    };
    if (const auto* constant = std::get_if<BitRows>(&constant_)) {
      BitRows whole = *constant;
      std::vector<Word*> rows(whole.rows());
      for (Index i = 0; i < whole.rows(); ++i) rows[i] = whole.row(i);
      write_blocks(rows);
      whole.count_rows(kernels);
      return whole;
    }
    ListRows whole = std::get<ListRows>(start_);
    const ListRows& constant = std::get<ListRows>(constant_);
    std::vector<Index*> ends(whole.rows());
    for (Index i = 0; i < whole.rows(); ++i) {
      ends[i] = std::copy(constant.row(i), constant.row(i + 1), whole.row(i));
    }
    write_blocks(ends);
    for (Index i = 0; i < whole.rows(); ++i) {
      if (!std::is_sorted(whole.row(i), ends[i])) std::sort(whole.row(i), ends[i]);
    }
    return whole;
  }

 private:
  Matrix start_, constant_;
  std::vector<Block> blocks_;
};

}  // namespace fastball
