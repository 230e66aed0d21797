// Nestedness temperature (Rodriguez-Girones and Santamaria 2006), packed as vegan packs it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <tuple>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../streams/twister.hpp"
#include "../support/interrupt.hpp"

namespace fastball {

// The line that parts the 1s from the 0s in a perfectly nested table, drawn in a unit square:
// (1 - x)^p + (1 - y)^p = 1, with p such that the area below it is the table's fill.
class FillLine {
 public:
  explicit FillLine(double fill) {
    // These powers span any fill from 10^-20 to all but 10^-29.
    for (double low = 0.02, high = 1e10; high > low * (1 + 1e-14);) {
      power_ = std::sqrt(low * high);
      const double above = std::pow(std::tgamma(1 + 1 / power_), 2) / std::tgamma(1 + 2 / power_);
      (1 - above > fill ? low : high) = power_;
    }
  }

  double x_at(double y) const { return 1 - std::pow(1 - std::pow(1 - y, power_), 1 / power_); }

  // From a point to the line, along the diagonal through it, as a share of that diagonal. It is
  // found by Newton's method, or by halving where that would leave the bracket.
  double distance(double x, double y) const {
    double low = -std::min(x, y), high = 1 - std::max(x, y), step = 0;
    for (double change = 1; std::abs(change) > 1e-12;) {
      const double u = 1 - x - step, v = 1 - y - step;
      const double u_power = std::pow(u, power_), v_power = std::pow(v, power_);
      const double miss = u_power + v_power - 1;
      (miss > 0 ? low : high) = step;
      change = miss / (power_ * (u_power / u + v_power / v));
      const bool is_inside = low < step + change && step + change < high;
      if (!is_inside && miss != 0) change = (low + high) / 2 - step;
      step += change;
    }
    return step / (1 - std::abs(x - y));
  }

 private:
  double power_ = 1;
};

// Measures matrices of one shape, which has at least two rows and two columns.
class Thermometer {
 public:
  explicit Thermometer(const Matrix& like) : rows_(row_count(like)), columns_(column_count(like)) {}

  // Ties between rows, and between columns, are broken by uniforms.
  double operator()(const Matrix& matrix, Twister& uniform, Interrupt& interrupt) {
    ones_.clear();
    for_each_one(matrix, [&](Index i, Index c) { ones_.push_back({i, c}); });
    pack(uniform, interrupt);
    const double cells = 1.0 * rows_ * columns_, fill = static_cast<double>(ones_.size()) / cells;
    if (fill == 0 || fill == 1) return 0;
    if (fill != fill_) fit(fill);

    for (Cell& one : ones_) {
      one = {static_cast<Index>(ranks_[0][one[0]] / 2 - 1),
             static_cast<Index>(ranks_[1][one[1]] / 2 - 1)};
    }
    // The surprises are the 1s beyond the line, and the 0s within it.
    double sum = 0;
    is_filled_.assign(starts_.back(), false);
    for (const auto [i, c] : ones_) {
      if (starts_[i] + c < starts_[i + 1]) {
        is_filled_[starts_[i] + c] = true;
      } else {
        sum += surprise(i, c, interrupt);
      }
    }
    for (Index i = 0; i < rows_; ++i) {
      for (Index c = 0; starts_[i] + c < starts_[i + 1]; ++c) {
        if (!is_filled_[starts_[i] + c]) sum += surprise(i, c, interrupt);
      }
    }
    return 100 * sum / cells / most_disorder;
  }

 private:
  using Cell = std::array<Index, 2>;

  // The mean surprise of the most disordered table, by Atmar and Patterson (1993).
  static constexpr double most_disorder = 0.04145;
  // vegan ranks each side so many times.
  static constexpr int rounds = 8;
  // Surprises are remembered for tables of up to so many cells, which takes 8 MB.
  static constexpr std::size_t most_remembered = 1 << 20;

  // Ranks each side in turn by the other's ranks, starting from the shorter side's sums. Ranks are
  // doubled, so that those of tied sums, which are averaged, are whole too.
  void pack(Twister& uniform, Interrupt& interrupt) {
    std::size_t side = rows_ > columns_;
    const int steps = 2 * rounds + 2 * (rows_ > columns_);
    std::vector<Word> sums(side ? columns_ : rows_);
    for (const Cell& one : ones_) ++sums[one[side]];
    ranks_[side] = sums;
    std::sort(sums.begin(), sums.end(), std::greater<>());
    for (Word& rank : ranks_[side]) {
      const auto [first, end] = std::equal_range(sums.begin(), sums.end(), rank, std::greater<>());
      rank = static_cast<Word>((first - sums.begin()) + (end - sums.begin()) + 1);
    }
    for (int step = 0; step < steps; ++step, interrupt.tick(ones_.size())) {
      side ^= 1;
      // The paper's score of a row is a constant, plus a multiple of the ranks of its 1s.
      order_.resize(side ? columns_ : rows_);
      for (Index at = 0; at < order_.size(); ++at) order_[at] = {0, uniform(), at};
      for (const Cell& one : ones_) order_[one[side]].score += ranks_[side ^ 1][one[side ^ 1]];
      std::sort(order_.begin(), order_.end(), [](const Entry& a, const Entry& b) {
        return std::tie(b.score, a.lot, a.at) < std::tie(a.score, b.lot, b.at);
      });
      ranks_[side].resize(order_.size());
      for (Word rank = 0; rank < order_.size(); ++rank)
        ranks_[side][order_[rank].at] = 2 * rank + 2;
    }
  }

  void fit(double fill) {
    line_ = FillLine(fill_ = fill);
    starts_.assign(1, 0);
    for (Index i = 0; i < rows_; ++i) {
      const double within = std::ceil(line_.x_at((i + 0.5) / rows_) * columns_ - 0.5);
      starts_.push_back(starts_.back() + static_cast<std::size_t>(std::max(within, 0.0)));
    }
    const std::size_t cells = std::size_t{rows_} * columns_;
    surprises_.assign(cells <= most_remembered ? cells : 1, -1);
  }

  double surprise(Index i, Index c, Interrupt& interrupt) {
    const bool remembers = surprises_.size() > 1;
    double& known = surprises_[remembers ? std::size_t{i} * columns_ + c : 0];
    if (remembers && known >= 0) return known;
    interrupt.tick(256);
    const double distance = line_.distance((c + 0.5) / columns_, (i + 0.5) / rows_);
    return known = distance * distance;
  }

  struct Entry {
    Word score;
    double lot;
    Index at;
  };

  Index rows_, columns_;
  std::vector<Cell> ones_;
  std::vector<Word> ranks_[2];  // Of the rows, and of the columns.
  std::vector<Entry> order_;
  double fill_ = 0;
  FillLine line_{0.5};
  std::vector<std::size_t> starts_;  // By ranked row, among the cells that lie within the line.
  std::vector<bool> is_filled_;      // Of those cells.
  std::vector<double> surprises_;
};

}  // namespace fastball
