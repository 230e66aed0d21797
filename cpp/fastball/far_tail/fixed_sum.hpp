// Which of one or two cells of a row or column are 1, given the sum of all its cells.
//
// If they hold m of its s 1s, the other cells must hold s - m, and their sum is Poisson-binomial.
// Its chances come from the characteristic function of the whole sum, divided by those of the one
// or two cells. About ten frequencies give them, however many cells there are.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <initializer_list>
#include <vector>

#include "../support/bits.hpp"

namespace fastball {

// So many independent cells, each with this chance of a 1.
struct LikeCells {
  double chance;
  Index count;
};

class FixedSum {
 public:
  // The cells' expected sum must be near `ones`.
  FixedSum(const std::vector<LikeCells>& cells, Index ones) : ones_(ones) {
    for (const auto [p, count] : cells) cells_ += count, variance_ += count * p * (1 - p);
    list_frequencies();
    for (const auto [p, count] : cells) {
      for (Frequency& at : frequencies_) at.value *= power(at.of_cell(p), count);
    }
  }

  Index ones() const { return ones_; }
  Index zeros() const { return cells_ - ones_; }
  double variance() const { return variance_; }

  // For m = 0, 1 and 2: in proportion to the chance that the others hold all but m of the 1s.
  // The given chances are those of the cells that are set apart.
  std::array<double, 3> find_rest(std::initializer_list<double> apart) const {
    std::array<double, 3> rest{1, 1, 1};
    for (const Frequency& at : frequencies_) {
      Complex own = 1;
      for (const double p : apart) own *= at.of_cell(p);
      Complex others = at.value * std::conj(own) * (2 / std::norm(own));
      for (double& each : rest) each += others.real(), others *= at.turn;
    }
    for (Index m = 0; m < rest.size(); ++m) {
      const bool possible = m <= ones_ && m <= apart.size() && apart.size() - m <= zeros();
      rest[m] = possible ? std::max(rest[m], rounding_error) : 0;
    }
    return rest;
  }

  // The odds of a 1 in one cell, given the sum.
  double find_odds(double chance) const {
    const auto rest = find_rest({chance});
    return chance * rest[1] / (std::max(1 - chance, rounding_error) * rest[0]);
  }

 private:
  using Complex = std::complex<double>;

  // What is possible is never put below this, which is the least that the sums above can resolve.
  static constexpr double rounding_error = 1e-11;

  struct Frequency {
    Complex turn, value;  // e^(i t), and there the characteristic function of the sum less `ones`.
    Complex of_cell(double p) const { return 1 - p + p * turn; }
  };

  static Complex power(Complex base, Index exponent) {
    Complex result = exponent & 1 ? base : 1;
    while ((exponent >>= 1) != 0) {
      base *= base;
      if (exponent & 1) result *= base;
    }
    return result;
  }

  void list_frequencies() {
    // Sums that differ by the period are confounded, so it is far beyond their spread. It is odd,
    // which avoids the one frequency at which a cell's function can be 0.
    const int half_period = 7 + static_cast<int>(3.5 * std::sqrt(variance_));
    const double step = 2 * std::acos(-1.0) / (2 * half_period + 1);
    for (int number = 1; number <= half_period; ++number) {
      const double t = number * step;
      // The function is under e^(-variance (1 - cos t)), and e^-20 is negligible.
      if (variance_ * (1 - std::cos(t)) > 20) break;
      frequencies_.push_back({std::polar(1.0, t), std::polar(1.0, -t * ones_)});
    }
  }

  Index ones_, cells_ = 0;
  double variance_ = 0;
  std::vector<Frequency> frequencies_;
};

}  // namespace fastball
