// How many rounds of weighted trades between rows mix a matrix, from its sums alone.
//
// This is a formula of our own, and no proof. validation/burn_in_study.py tests it, and any change
// must meet that study's hard tables.
#pragma once

#include "relaxation.hpp"

namespace fastball {

// `ones` are the 1s that can move, or the 0s if those are fewer.
inline double burn_in_formula(double relaxation_time, double ones) {
  // An extreme start lies about sqrt(ones) standard deviations from random, and that bias falls by
  // a factor of e in each relaxation time. Another 2.5 of them leave under a tenth of one.
  const double relaxation_times = std::max(5.0, 2.5 + std::log(ones) / 2);
  // However quick the cells, about ln(ones) rounds pass before every 1 has had a chance to move.
  const double least = std::max(12.0, 4 + std::log(ones));
  return std::max(least, relaxation_time * relaxation_times);
}

// A whole number, so that the last bits of another machine's arithmetic do not change it. It is 0
// if nothing can move, and infinite if the matrix is too large and too nested for the formula.
inline double count_burn_in_rounds(const std::vector<Index>& row_sums,
                                   const std::vector<Index>& column_sums, Interrupt& interrupt) {
  // Symmetric sums can give a whole number exactly, and rounding error must not raise that.
  constexpr double rounding_error = 1e-6;

  double slowest = 0, movable = 0;
  for (const Tier& tier : split_into_tiers(classes_of(row_sums), classes_of(column_sums))) {
    if (tier.columns.empty()) continue;
    slowest = std::max(slowest, find_relaxation_time(tier, interrupt));
    const double ones = count_ones(tier.rows);
    movable += std::min(ones, count_lines(tier.rows) * count_lines(tier.columns) - ones);
  }
  return movable == 0 ? 0 : std::ceil(burn_in_formula(slowest, movable) - rounding_error);
}

}  // namespace fastball
