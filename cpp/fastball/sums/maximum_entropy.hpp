// The maximum-entropy model of a matrix's sums, also called the bipartite configuration model
// (Saracco and others 2015).
//
// Cells are independent, with log-odds that are a row's effect plus a column's. The effects make
// the expected sums the observed ones. Rows with equal sums have equal effects, and so do columns.
#pragma once

#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "../support/interrupt.hpp"
#include "margins.hpp"

namespace fastball {

// The chances of a 1 and of a 0 at some log-odds. Either is precise even if it is tiny.
inline std::pair<double, double> chances_at(double log_odds) {
  const double odds = std::exp(-std::abs(log_odds)), likelier = 1 / (1 + odds);
  return log_odds < 0 ? std::pair{odds * likelier, likelier} : std::pair{likelier, odds * likelier};
}

class MaximumEntropy {
 public:
  // Fits the sums of one tier, by Newton's method.
  MaximumEntropy(const SumClasses& rows, const SumClasses& columns, Interrupt& interrupt)
      : rows_(rows), columns_(columns), height_(count_lines(rows)), width_(count_lines(columns)) {
    const auto log_odds = [](double ones, double cells) { return std::log(ones / (cells - ones)); };
    const double overall = log_odds(count_ones(rows), height_ * width_);
    for (const SumClass& row : rows) effects_.push_back(log_odds(row.sum, width_));
    for (const SumClass& column : columns) {
      effects_.push_back(log_odds(column.sum, height_) - overall);
    }
    double error = evaluate(interrupt);
    for (int step = 0; step < most_steps && error > tolerance; ++step) {
      if (!improve(error, interrupt)) break;
    }
    if (!(error < loosest_tolerance)) {
      throw std::domain_error(
          "the maximum-entropy model could not be fitted to these row and column sums");
    }
  }

  const SumClasses& rows() const { return rows_; }
  const SumClasses& columns() const { return columns_; }
  double row_effect(std::size_t a) const { return effects_[a]; }
  double column_effect(std::size_t c) const { return effects_[rows_.size() + c]; }

  // For a class of rows: by class of columns, the chance that a cell is 1, and that it is 0.
  const double* ones(std::size_t a) const { return ones_.data() + a * columns_.size(); }
  const double* zeros(std::size_t a) const { return zeros_.data() + a * columns_.size(); }

 private:
  // The fit ends when the expected sums are within this share of the observed ones, which is about
  // a thousand times the rounding error.
  static constexpr double tolerance = 1e-12;
  // If rounding stops it sooner, they must be within this share, as in R's backbone.
  static constexpr double loosest_tolerance = 1e-8;
  // Newton's method takes about six steps, and some tens if the matrix is very nearly nested.
  static constexpr int most_steps = 500;
  // A step is halved until it helps. One this small cannot, so only rounding error is left.
  static constexpr double smallest_step = 0x1p-30;
  // A variance below this is lost in the rounding of any sum. In a large nested matrix most are.
  static constexpr double negligible = 1e-30;

  // Sets the chances and each class's excess of 1s. Returns the root mean square relative error.
  double evaluate(Interrupt& interrupt) {
    const std::size_t height = rows_.size(), width = columns_.size();
    ones_.resize(height * width), zeros_.resize(height * width);
    excess_.assign(height + width, 0);
    for (std::size_t a = 0; a < height; ++a) {
      for (std::size_t c = 0; c < width; ++c) {
        const auto [one, zero] = chances_at(row_effect(a) + column_effect(c));
        ones_[a * width + c] = one, zeros_[a * width + c] = zero;
        excess_[a] += one * columns_[c].count, excess_[height + c] += one * rows_[a].count;
      }
      interrupt.tick(width);
    }
    double squares = 0;
    for (std::size_t at = 0; at < height + width; ++at) {
      const auto [sum, count] = at < height ? rows_[at] : columns_[at - height];
      const double relative = excess_[at] / sum - 1;
      squares += relative * relative;
      excess_[at] = count * (excess_[at] - sum);
    }
    return std::sqrt(squares / static_cast<double>(height + width));
  }

  // Takes as much of Newton's step as lowers the error, and says whether any did.
  bool improve(double& error, Interrupt& interrupt) {
    const std::vector<double> start = effects_, step = find_step(interrupt);
    for (double size = 1; size >= smallest_step; size /= 2) {
      for (std::size_t at = 0; at < start.size(); ++at) effects_[at] = start[at] + size * step[at];
      if (const double lower = evaluate(interrupt); lower < error) return error = lower, true;
    }
    return false;
  }

  // The change in the effects that removes every excess, to first order.
  //
  // The equations are those of an electrical network, with a node for each class and the cells'
  // variances as conductances. The columns' nodes are eliminated, and then the rows' one by one.
  // That only adds conductances, so the tiny ones of a nearly nested matrix stay precise.
  std::vector<double> find_step(Interrupt& interrupt) const {
    const std::size_t height = rows_.size(), width = columns_.size();
    const auto variance = [&](std::size_t a, std::size_t c) {
      const double each = ones(a)[c] * zeros(a)[c];
      return each < negligible ? 0 : each * rows_[a].count * columns_[c].count;
    };
    std::vector<double> links(height * height), totals(height + width), step(height + width);
    for (std::size_t a = 0; a < height; ++a) step[a] = -excess_[a];

    // Takes out a node, whose links to the rows from `first` on are `own`. Returns their total.
    const auto eliminate = [&](const double* own, std::size_t first, double current) {
      double total = 0;
      for (std::size_t a = first; a < height; ++a) total += own[a];
      for (std::size_t a = first; a < height; ++a) {
        if (own[a] == 0) continue;
        const double share = own[a] / total;
        step[a] += share * current;
        for (std::size_t h = a + 1; h < height; ++h) links[a * height + h] += share * own[h];
        interrupt.tick(height - a);
      }
      return total;
    };
    std::vector<double> of_column(height);
    for (std::size_t c = 0; c < width; ++c) {
      for (std::size_t a = 0; a < height; ++a) of_column[a] = variance(a, c);
      totals[height + c] = eliminate(of_column.data(), 0, excess_[height + c]);
    }
    for (std::size_t a = 0; a < height; ++a) {
      totals[a] = eliminate(links.data() + a * height, a + 1, step[a]);
    }

    // The last row has no links left, and is held: a constant can pass from rows to columns.
    for (std::size_t a = height; a-- != 0;) {
      for (std::size_t h = a + 1; h < height; ++h) step[a] += links[a * height + h] * step[h];
      step[a] = totals[a] > 0 ? step[a] / totals[a] : 0;
    }
    for (std::size_t c = 0; c < width; ++c) {
      double excess = excess_[height + c];
      for (std::size_t a = 0; a < height; ++a) excess += variance(a, c) * step[a];
      step[height + c] = totals[height + c] > 0 ? -excess / totals[height + c] : 0;
    }
    return step;
  }

  SumClasses rows_, columns_;
  double height_, width_;
  std::vector<double> effects_, excess_;  // By class, the rows' first.
  std::vector<double> ones_, zeros_;
};

// The chance of a 1 for each class of rows and, within that, of columns. A forced cell has 0 or 1.
inline std::vector<double> fit_chances(const SumClasses& rows, const SumClasses& columns,
                                       Interrupt& interrupt) {
  std::vector<double> chances(rows.size() * columns.size());
  for (const Tier& tier : split_into_tiers(rows, columns)) {
    const auto row = [&](std::size_t a) {
      return chances.data() + (tier.first_row + a) * columns.size();
    };
    for (std::size_t a = 0; a < tier.rows.size(); ++a) std::fill_n(row(a), tier.first_column, 1.0);
    if (tier.columns.empty()) continue;
    const MaximumEntropy model(tier.rows, tier.columns, interrupt);
    for (std::size_t a = 0; a < tier.rows.size(); ++a) {
      std::copy_n(model.ones(a), tier.columns.size(), row(a) + tier.first_column);
    }
  }
  return chances;
}

}  // namespace fastball
