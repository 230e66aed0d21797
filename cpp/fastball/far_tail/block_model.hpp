// The maximum-entropy model of one block, which may have fixed cells.
//
// A free cell is 1 with odds u v, for its row's u and its column's v. Interchangeable rows make a
// class, and so do interchangeable columns.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "../constrained/block.hpp"
#include "../support/interrupt.hpp"

namespace fastball {

struct LineClass {
  Index count = 0, sum = 0;  // Its lines, and the free 1s of each.
  double odds = 1;
};

// The change in a line's log-odds that makes up its lack of 1s, given the variance of its sum.
inline double take_newton_step(double lack, double variance) {
  constexpr double longest = 1.5;  // A longer step could overshoot for ever.
  return std::clamp(lack / std::max(variance, 1e-300), -longest, longest);
}

class BlockModel {
 public:
  BlockModel(const Block& block, const Kernels& kernels, Interrupt& interrupt) {
    for (const bool axis : {false, true}) list_classes(block.side(axis), axis, kernels);
    if (rows().size() * columns().size() > most_cells) return;
    mark_fixed_cells(block.side(false));
    for (int sweep = 0; sweep < most_sweeps && !fitted_; ++sweep) {
      const double row_error = improve<false>(interrupt), column_error = improve<true>(interrupt);
      fitted_ = std::max(row_error, column_error) < tolerance;
    }
  }

  bool fitted() const { return fitted_; }
  const std::vector<LineClass>& rows() const { return classes_[0]; }
  const std::vector<LineClass>& columns() const { return classes_[1]; }
  Index class_of_row(Index i) const { return class_of_line_[0][i]; }
  Index class_of_column(Index c) const { return class_of_line_[1][c]; }

  // For a class of rows and one of columns.
  bool is_free(std::size_t a, std::size_t c) const {
    return fixed_.empty() || !fixed_[a * columns().size() + c];
  }
  double chance(std::size_t a, std::size_t c) const {
    const double odds = rows()[a].odds * columns()[c].odds;
    return odds / (1 + odds);
  }

 private:
  // Classes of rows times classes of columns. So many take some seconds to fit and to condition.
  static constexpr std::size_t most_cells = std::size_t{1} << 24;
  // Standard deviations between a line's expected sum and its own. The formula then conditions on
  // the sums exactly, so it needs no closer fit.
  static constexpr double tolerance = 1e-3;
  // Most blocks take about ten. One that takes this many is too nearly nested for the formula.
  static constexpr int most_sweeps = 1000;

  void list_classes(const BlockSide& side, bool axis, const Kernels& kernels) {
    const auto& numbers = class_of_line_[axis] = side.number_interchangeable_rows(0, kernels);
    const auto sums = row_sums(side.start);
    const double root_of_ones = std::sqrt(static_cast<double>(count_ones(side.start)));
    classes_[axis].resize(*std::max_element(numbers.begin(), numbers.end()) + std::size_t{1});
    for (std::size_t line = 0; line < numbers.size(); ++line) {
      LineClass& own = classes_[axis][numbers[line]];
      own = {own.count + 1, sums[line], sums[line] / root_of_ones};
    }
  }

  void mark_fixed_cells(const BlockSide& side) {
    if (!side.fixed) return;
    fixed_.resize(rows().size() * columns().size());
    for (Index i = 0; i < row_count(side.start); ++i) {
      std::uint8_t* const row = fixed_.data() + class_of_row(i) * columns().size();
      const auto mark = [&](Index c) { row[class_of_column(c)] = 1; };
      std::visit([&](const auto& cells) { cells.for_each_in_row(i, mark); }, *side.fixed);
    }
  }

  // One step of Newton's method for each line of one side, and the worst error before it.
  //
  // `MaximumEntropy` steps both sides at once, which suits nested tables but costs the cube of the
  // classes. With scattered fixed cells, every line is a class.
  template <bool by_columns>
  double improve(Interrupt& interrupt) {
    std::vector<LineClass>& lines = classes_[by_columns];
    std::vector<double> means(lines.size()), variances(lines.size());
    for (std::size_t a = 0; a < rows().size(); ++a) {
      for (std::size_t c = 0; c < columns().size(); ++c) {
        const double p = chance(a, c);
        const double ones = (by_columns ? rows()[a] : columns()[c]).count * is_free(a, c) * p;
        means[by_columns ? c : a] += ones, variances[by_columns ? c : a] += ones * (1 - p);
      }
      interrupt.tick(columns().size());
    }
    double worst = 0;
    for (std::size_t at = 0; at < lines.size(); ++at) {
      const double lack = lines[at].sum - means[at];
      lines[at].odds *= std::exp(take_newton_step(lack, variances[at]));
      worst = std::max(worst, std::abs(lack) / std::sqrt(variances[at]));
    }
    return worst;
  }

  std::array<std::vector<Index>, 2> class_of_line_;
  std::array<std::vector<LineClass>, 2> classes_;
  std::vector<std::uint8_t> fixed_;  // Empty if no cell is fixed.
  bool fitted_ = false;
};

}  // namespace fastball
