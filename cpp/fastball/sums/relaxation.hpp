// How fast weighted trades between rows forget where a column's 1s were.
//
// In the maximum-entropy model, a trade gives each contested column to one row or the other by
// their odds. So a column's 1s hop between rows at known rates. Time is in *rounds*, in which each
// row starts one trade.
#pragma once

#include <vector>

#include "maximum_entropy.hpp"

namespace fastball {

// A number for each two classes of rows.
using ByTwoClasses = std::vector<std::vector<double>>;

// For a row of one class, the chance that the partner it draws is of another. This follows
// `PairWeights`: seven draws in eight go by weight, and the rest to one of four neighbours by sum.
inline ByTwoClasses find_partner_chances(const SumClasses& rows, double width) {
  const std::size_t size = rows.size();
  const double height = count_lines(rows), ones = count_ones(rows);
  const bool by_zeros = 2 * ones > height * width;
  double total = by_zeros ? height * width - ones : ones;
  std::vector<double> weights;
  for (const SumClass& row : rows) weights.push_back(by_zeros ? width - row.sum : row.sum);
  if (const std::size_t top = by_zeros ? size - 1 : 0; 2 * weights[top] > total) {
    weights[top] = total - weights[top], total = 2 * weights[top];
  }

  ByTwoClasses neighbours(size, std::vector<double>(size)), chances = neighbours;
  std::vector<std::size_t> class_of;
  for (std::size_t a = 0; a < size; ++a) {
    class_of.resize(class_of.size() + static_cast<std::size_t>(rows[a].count), a);
  }
  for (std::size_t i = 0; i < class_of.size(); ++i) {
    for (std::size_t j = i + 1; j < std::min(i + 3, class_of.size()); ++j) {
      ++neighbours[class_of[i]][class_of[j]], ++neighbours[class_of[j]][class_of[i]];
    }
  }
  for (std::size_t a = 0; a < size; ++a) {
    // Within a class, neighbours only pass 1s along the order of its rows. They span four rows, so
    // like any random walk they need (rows / 4)^2 steps to do what one random partner does.
    const double along_the_order = std::min(1.0, 16 / (rows[a].count * rows[a].count));
    double accepted = 0;  // A row that draws itself, or a neighbour that it lacks, draws again.
    for (std::size_t h = 0; h < size; ++h) {
      const double by_weight = 7.0 / 8 * (rows[h].count - (h == a)) * weights[h] / total;
      const double as_neighbour = neighbours[a][h] / 32 / rows[a].count;
      accepted += by_weight + as_neighbour;
      chances[a][h] = by_weight + as_neighbour * (h == a ? along_the_order : 1);
    }
    for (double& chance : chances[a]) chance /= accepted;
  }
  return chances;
}

// For a 1 in a row of one class, the rate at which it hops to another class whose rows all lack it.
inline ByTwoClasses find_hop_rates(const MaximumEntropy& model) {
  const SumClasses &rows = model.rows(), &columns = model.columns();
  const ByTwoClasses partners = find_partner_chances(rows, count_lines(columns));
  ByTwoClasses rates = partners;
  for (std::size_t a = 0; a < rows.size(); ++a) {
    for (std::size_t h = a; h < rows.size(); ++h) {
      double contested = 0;
      for (std::size_t c = 0; c < columns.size(); ++c) {
        contested += columns[c].count *
                     (model.ones(a)[c] * model.zeros(h)[c] + model.zeros(a)[c] * model.ones(h)[c]);
      }
      // A column moves only if another is contested too. Their number is taken as Poisson.
      const double can_move = 1 + std::expm1(-contested) / contested;
      const double meetings = rows[a].count * partners[a][h] + rows[h].count * partners[h][a];
      const auto [to_h, to_a] = chances_at(model.row_effect(h) - model.row_effect(a));
      rates[a][h] = meetings / rows[a].count * can_move * to_h;
      rates[h][a] = meetings / rows[h].count * can_move * to_a;
    }
  }
  return rates;
}

// The *relaxation time*: that of the slowest cell, or of the slowest flow of a column's 1s across a
// cut between two classes of rows. Either is a variance, over the rate at which 1s leave.
inline double find_relaxation_time(const MaximumEntropy& model, Interrupt& interrupt) {
  const SumClasses& rows = model.rows();
  const std::size_t size = rows.size();
  const ByTwoClasses hops = find_hop_rates(model);
  double slowest = 0;
  for (std::size_t c = 0; c < model.columns().size(); ++c) {
    // By cut, which lies before the class of its number: the flow down across it, and the variance
    // of the column's 1s above it and below it.
    std::vector<double> flows(size), above(size + 1), below(size + 1);
    for (std::size_t a = 0; a < size; ++a) {
      const double ones = rows[a].count * model.ones(a)[c];
      double leaving = 0;
      for (std::size_t h = size; h-- != 0;) {
        leaving += hops[a][h] * model.zeros(h)[c];
        if (h > a) flows[h] += ones * leaving;
      }
      slowest = std::max(slowest, model.zeros(a)[c] / leaving);
      above[a + 1] = above[a] + (below[a] = ones * model.zeros(a)[c]);
    }
    for (std::size_t cut = size - 1; cut != 0; --cut) {
      below[cut] += below[cut + 1];
      slowest = std::max(slowest, 1 / (1 / above[cut] + 1 / below[cut]) / flows[cut]);
    }
    interrupt.tick(size * size);
  }
  return slowest;
}

// The same for a tier's sums. It is infinite if the tier is too large and too nested to model.
inline double find_relaxation_time(const Tier& tier, Interrupt& interrupt) {
  // The cost is the cube of the classes. With this many it nears that of a search by sampling.
  constexpr std::size_t most_classes = 256;
  const SumClasses rows = join_like_sums(tier.rows, tier.columns);
  const SumClasses columns = join_like_sums(tier.columns, tier.rows);
  if (rows.size() * columns.size() > most_classes * most_classes) return HUGE_VAL;
  return find_relaxation_time(MaximumEntropy(rows, columns, interrupt), interrupt);
}

}  // namespace fastball
