// The row and column sums of a matrix, by class of equal or like sums.
#pragma once

#include <algorithm>
#include <vector>

#include "../support/bits.hpp"

namespace fastball {

// So many rows, or columns, that each have this sum. In a class of like sums, it is their mean.
struct SumClass {
  double sum, count;
};

using SumClasses = std::vector<SumClass>;  // By falling sum.

inline SumClasses classes_of(const std::vector<Index>& sums) {
  std::vector<Index> counts(sums.empty() ? 0 : *std::max_element(sums.begin(), sums.end()) + 1);
  for (const Index sum : sums) ++counts[sum];
  SumClasses classes;
  for (auto sum = static_cast<Index>(counts.size()); sum-- != 0;) {
    if (counts[sum] != 0) classes.push_back({1.0 * sum, 1.0 * counts[sum]});
  }
  return classes;
}

inline double count_lines(const SumClasses& classes) {
  double count = 0;
  for (const SumClass& each : classes) count += each.count;
  return count;
}

inline double count_ones(const SumClasses& classes) {
  double ones = 0;
  for (const SumClass& each : classes) ones += each.sum * each.count;
  return ones;
}

// The slack of the Gale-Ryser inequality after each class of rows: how many more 1s the columns
// could give to the rows so far than those rows hold. A small slack means a nearly nested matrix.
inline std::vector<double> find_slacks(const SumClasses& rows, const SumClasses& columns) {
  std::vector<double> slacks;
  double so_far = 0, held = 0, longer_columns = count_lines(columns), in_shorter_columns = 0;
  auto column = columns.rbegin();
  for (const SumClass& row : rows) {
    so_far += row.count, held += row.sum * row.count;
    for (; column != columns.rend() && column->sum <= so_far; ++column) {
      longer_columns -= column->count, in_shorter_columns += column->sum * column->count;
    }
    slacks.push_back(in_shorter_columns + so_far * longer_columns - held);
  }
  return slacks;
}

// Some rows and columns in which every cell can change, with their sums there.
struct Tier {
  SumClasses rows, columns;
  // Its first classes in the whole matrix. Its rows hold all earlier columns, and no later ones.
  std::size_t first_row, first_column;
};

// A slack of 0 forces some cells to be 1 and others 0, and so ends a tier. A tier has no columns if
// its rows cannot change at all.
inline std::vector<Tier> split_into_tiers(const SumClasses& rows, const SumClasses& columns) {
  const auto slacks = find_slacks(rows, columns);
  std::vector<Tier> tiers;
  double above = 0, so_far = 0;
  for (std::size_t first = 0, last = 0; last < rows.size(); ++last) {
    so_far += rows[last].count;
    if (slacks[last] != 0) continue;
    Tier& tier = tiers.emplace_back(Tier{{}, {}, first, 0});
    double full_columns = 0;
    for (const auto [sum, count] : columns) {
      if (sum <= above) break;
      if (sum < so_far) {
        tier.columns.push_back({sum - above, count});
      } else {
        full_columns += count, ++tier.first_column;
      }
    }
    for (; first <= last; ++first) {
      tier.rows.push_back({rows[first].sum - full_columns, rows[first].count});
    }
    above = so_far;
  }
  return tiers;
}

inline double count_movable_rows(const SumClasses& rows, const SumClasses& columns) {
  double count = 0;
  for (const Tier& tier : split_into_tiers(rows, columns)) {
    if (!tier.columns.empty()) count += count_lines(tier.rows);
  }
  return count;
}

// Joins the classes of a tier's rows that have like sums, so that few are left.
//
// Their mean hides how nested they are: it adds up to a quarter of their number, times the spread
// of their sums, to the slack among them. So where the slack is small they are left apart.
inline SumClasses join_like_sums(const SumClasses& rows, const SumClasses& columns) {
  // In a class, neither the 1s nor the 0s of two rows differ by more than this factor. That is
  // about the error in the rate of any one row, and leaves some ten classes for each power of ten.
  constexpr double widest_ratio = 1.25;
  // Nor does the slack grow by more than this share, which changes the rates as little.
  constexpr double most_added_slack = 0.25;

  const auto slacks = find_slacks(rows, columns);
  const double width = count_lines(columns);
  SumClasses joined;
  for (std::size_t first = 0, next; first < rows.size(); first = next) {
    double count = rows[first].count, ones = count * rows[first].sum, slack = slacks[first];
    for (next = first + 1; next < rows.size(); slack = std::min(slack, slacks[next++])) {
      const double high = rows[first].sum, low = rows[next].sum;
      const bool alike = high <= widest_ratio * low && width - low <= widest_ratio * (width - high);
      const double added_slack = (count + rows[next].count) * (high - low) / 4;
      if (!alike || added_slack > most_added_slack * slack) break;
      count += rows[next].count, ones += rows[next].count * low;
    }
    joined.push_back({ones / count, count});
  }
  return joined;
}

}  // namespace fastball
