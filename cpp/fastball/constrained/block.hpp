// A block: some rows and columns whose cells change independently of all the others.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "../pairs/narrow.hpp"
#include "../pairs/weighted.hpp"
#include "loop_rate.hpp"

namespace fastball {

// A block as a matrix of its own, with one of its sides as the rows. Its 1s are the free 1s alone,
// so every fixed cell is a 0 here.
struct BlockSide {
  // The trades in a round are never fewer, since a tiny block's trades often change nothing.
  static constexpr Index shortest_round = 12;

  Matrix start;
  std::optional<Matrix> fixed;  // It is in bits if `start` is.
  PairWeights weights;
  NarrowColumns narrow;
  LoopRate loops;

  BlockSide(const ListRows& ones, const ListRows& fixed_cells, LoopRate loop_rate, Layout layout,
            const Kernels& kernels)
      : start(ones), loops(loop_rate) {
    const auto sums = row_sums(start);
    const bool automatic = layout == Layout::automatic;
    const std::size_t usual_sum = count_ones(ones) / ones.rows();
    const Layout own = automatic ? faster_layout_for_weighted_pairs(start, usual_sum) : layout;
    if (count_ones(fixed_cells) == 0) {
      weights = PairWeights(sums, column_sums(start, kernels));
    } else {
      std::vector<Index> free_cells(ones.rows());
      for (Index i = 0; i < ones.rows(); ++i)
        free_cells[i] = ones.columns() - fixed_cells.row_sum(i);
      weights = PairWeights::with_fixed_cells(sums, free_cells);
      narrow = NarrowColumns(fixed_cells.transposed(kernels), kernels);
      fixed = arranged(fixed_cells, own == Layout::bits ? own : layout, kernels);
    }
    start = arranged(std::move(start), own, kernels);
  }

  // The trades in which each row has its turn.
  Index round() const { return std::max(row_count(start), shortest_round); }

  bool is_fixed(Index i, Index c) const {
    return std::visit([&](const auto& cells) { return cells.holds(i, c); }, *fixed);
  }

  // A state of the block's other side, as one of this side.
  Matrix turned_from(const Matrix& other, const Kernels& kernels) const {
    return arranged(transposed(other, kernels), layout_of(start), kernels);
  }

  // A number for each row, from `first` on. Rows with equal numbers have the same sum and the same
  // fixed cells, so that exchanging them leaves the uniform law as it is.
  std::vector<Index> number_interchangeable_rows(Index first, const Kernels& kernels) const {
    const auto sums = row_sums(start);
    std::optional<ListRows> cells;
    if (fixed) cells = std::get<ListRows>(arranged(*fixed, Layout::lists, kernels));
    const auto precedes = [&](Index i, Index j) {
      if (sums[i] != sums[j] || !cells) return sums[i] < sums[j];
      return std::lexicographical_compare(cells->row(i), cells->row(i + 1), cells->row(j),
                                          cells->row(j + 1));
    };
    std::vector<Index> order(sums.size()), numbers(sums.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::sort(order.begin(), order.end(), precedes);
    for (std::size_t p = 0; p < order.size(); ++p) {
      numbers[order[p]] = first += p != 0 && precedes(order[p - 1], order[p]);
    }
    return numbers;
  }
};

// By rows, and by columns.
inline std::array<BlockSide, 2> both_sides_of(const ListRows& ones, const ListRows& fixed,
                                              Layout layout, const Kernels& kernels) {
  const ListRows turned = ones.transposed(kernels), turned_fixed = fixed.transposed(kernels);
  std::array<LoopRate, 2> loops;
  if (count_ones(fixed) != 0) {
    const Word of_rows = mean_ones_of_distant_rows(ones, fixed, kernels);
    const Word of_columns = mean_ones_of_distant_rows(turned, turned_fixed, kernels);
    loops = {choose_loop_rate(ones.rows(), of_rows, of_columns),
             choose_loop_rate(ones.columns(), of_columns, of_rows)};
  }
  return {BlockSide(ones, fixed, loops[0], layout, kernels),
          BlockSide(turned, turned_fixed, loops[1], layout, kernels)};
}

struct Block {
  std::vector<Index> rows, columns;  // In the whole matrix, in rising order.
  Index column_stratum;
  std::shared_ptr<const std::array<BlockSide, 2>> sides;  // By rows, and by columns.
  // The columns as bits, from the word of the first. Empty if its rows have too few 1s to gain.
  std::vector<Word> column_bits = {};

  const BlockSide& side(bool by_columns) const { return (*sides)[by_columns]; }

  void find_column_bits() {
    const std::size_t first = columns.front() / 64, words = columns.back() / 64 + 1 - first;
    column_bits.clear();
    // To move a word takes about as long as to move two 1s.
    if (count_ones(side(false).start) < 2 * words * rows.size()) return;
    column_bits.resize(words);
    for (const Index c : columns) column_bits[c / 64 - first] |= Word{1} << c % 64;
  }
};

// Writes a block's rows into rows of the whole matrix.
class RowWriter {
 public:
  explicit RowWriter(const Kernels& kernels) : kernels_(kernels) {}

  // Sets bits in `out`, and returns it.
  template <class Rows>
  Word* write(const Block& block, const Rows& part, Index i, Word* out) {
    if constexpr (std::is_same_v<Rows, BitRows>) {
      if (!block.column_bits.empty()) return spread(block, part, i, out);
    }
    part.for_each_in_row(
        i, [&](Index c) { out[block.columns[c] / 64] |= Word{1} << block.columns[c] % 64; });
    return out;
  }

  // Appends columns at `out`, and returns their end.
  template <class Rows>
  Index* write(const Block& block, const Rows& part, Index i, Index* out) {
    part.for_each_in_row(i, [&](Index c) { *out++ = block.columns[c]; });
    return out;
  }

 private:
  // An empty row wins the block's columns from a full one, with row i as the victory vector.
  Word* spread(const Block& block, const BitRows& part, Index i, Word* out) {
    const std::size_t words = block.column_bits.size(), first = block.columns.front() / 64;
    if (block.columns.back() + std::size_t{1} ==
        64 * first + part.columns()) {  // They are in place.
      for (std::size_t w = 0; w < words; ++w) out[first + w] |= part.row(i)[w];
      return out;
    }
    if (scratch_.size() < 3 * words + victory_slack) scratch_.resize(3 * words + victory_slack);
    Word *const won = scratch_.data(), *const lost = won + words, *const victory = lost + words;
    std::fill_n(won, words, Word{0});
    std::copy_n(block.column_bits.data(), words, lost);
    std::copy_n(part.row(i), part.stride(), victory);
    kernels_.award(won, lost, words, part.columns(), victory);
    for (std::size_t w = 0; w < words; ++w) out[first + w] |= won[w];
    return out;
  }

  const Kernels& kernels_;
  std::vector<Word> scratch_;
};

}  // namespace fastball
