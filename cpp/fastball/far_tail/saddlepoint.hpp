// The law of two rows' weight among independent columns, given the two rows' sums.
//
// A column is in one of four states. The sums and a weight fix how many columns are in each, and
// the chance of those four counts is found by a saddlepoint approximation: tilt the states until
// the counts are the expected ones, and take their distribution there to be normal.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "law.hpp"

namespace fastball {

// For the columns that neither row holds, the first alone, the second alone, and both.
using ByState = std::array<double, 4>;

// Columns with like odds.
struct ColumnGroup {
  double count;
  ByState odds;
  // Summed over its columns: the squared deviation of the first row's log-odds from the group's,
  // that of the second row's, and the product of the two deviations.
  std::array<double, 3> scatter;
};

class Saddlepoint {
 public:
  Saddlepoint(const std::vector<ColumnGroup>& groups, Weight first_sum, Weight second_sum)
      : groups_(groups), most_(std::min(first_sum, second_sum)) {
    double columns = 0;
    for (const ColumnGroup& group : groups) columns += group.count;
    const auto a = static_cast<double>(first_sum), b = static_cast<double>(second_sum);
    counts_at_zero_ = {columns - a - b, a, b, 0};
    narrow_to_possible_weights();
  }

  bool can_vary() const { return least_ < most_; }
  Weight least() const { return least_; }

  // Nothing if Newton's method fails, which is not a chance of 0.
  std::optional<Law> find_law(Depths depths) const {
    const Moments usual = find_moments({}, {1, 1, 1, 1});
    const Weight centre = std::clamp<Weight>(std::llround(usual.means[3]), least_, most_);
    const std::optional<Point> start = solve(centre, Point{0, usual.means});
    if (!start) return std::nullopt;
    std::vector<double> logs{start->log_chance};
    if (!extend(logs, *start, least_, depths[0])) return std::nullopt;
    Law law{centre + 1 - static_cast<Weight>(logs.size()), {}};
    std::reverse(logs.begin(), logs.end());
    if (!extend(logs, *start, most_, depths[1])) return std::nullopt;

    const double peak = *std::max_element(logs.begin(), logs.end());
    for (const double each : logs) law.chances.push_back(std::exp(each - peak));
    law.normalize();
    return law;
  }

 private:
  // What one more shared column does to the four counts.
  static constexpr ByState per_weight{1, -1, -1, 1};
  // Added to the covariance between each two states, so that each state's variance gains 1/6. That
  // turns Stirling's formula into Gosper's, which holds for counts of 0, 1 and 2 as well.
  static constexpr double lattice_variance = 1.0 / 18;
  // Added in the same way for Newton's step, since a state may be cut off from the others.
  static constexpr double ridge = 1e-9;
  // Newton's method ends when it has twice this left to gain in the log-chance.
  static constexpr double tolerance = 1e-3;
  // It takes two or three steps from a near weight, and some tens at the last possible one.
  static constexpr int most_steps = 200;

  struct Point {
    Weight weight;
    ByState counts, tilt{};
    double log_chance = 0;
    double curvature = 0;  // Of minus the log-chance, by weight.
  };

  // Of the four counts, under some tilt.
  struct Moments {
    double log_total = 0;    // The cumulant generating function.
    double for_scatter = 0;  // What the groups' scatter adds to it, to second order.
    ByState means{};
    std::array<ByState, 4> links{};  // Minus the covariances, above the diagonal.
  };

  // The counts' covariance without that of "neither", which the other three fix.
  class Covariance {
   public:
    // As in an electrical network, a state is eliminated by adding links between the others.
    Covariance(const Moments& moments, double added) : links_(moments.links) {
      for (unsigned s = 3; s > 0; --s) {
        for (unsigned t = 0; t < s; ++t) pivots_[s] += links_[t][s] += added;
        for (unsigned t = 0; t < s; ++t) {
          for (unsigned u = t + 1; u < s; ++u)
            links_[t][u] += links_[t][s] * links_[u][s] / pivots_[s];
        }
      }
    }

    double determinant() const { return pivots_[1] * pivots_[2] * pivots_[3]; }

    // The tilt that changes the expected counts by so much, to first order.
    ByState solve(ByState change) const {
      ByState tilt{};
      for (unsigned s = 3; s > 0; --s) {
        for (unsigned t = 0; t < s; ++t) change[t] += links_[t][s] / pivots_[s] * change[s];
      }
      for (unsigned s = 1; s < 4; ++s) {
        for (unsigned t = 0; t < s; ++t) change[s] += links_[t][s] * tilt[t];
        tilt[s] = change[s] / pivots_[s];
      }
      return tilt;
    }

   private:
    std::array<ByState, 4> links_;
    ByState pivots_{};
  };

  static double dot(const ByState& x, const ByState& y) {
    return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
  }

  // Hall's condition: any set of states must have room for the columns that can take no other.
  void narrow_to_possible_weights() {
    std::array<double, 16> with_states{};
    for (const ColumnGroup& group : groups_) {
      unsigned states = 0;
      for (unsigned s = 0; s < 4; ++s) states |= unsigned{group.odds[s] > 0} << s;
      with_states[states] += group.count;
    }
    for (unsigned set = 1; set < 16; ++set) {
      double room = 0, slope = 0;
      for (unsigned s = 0; s < 4; ++s) {
        if (set >> s & 1) room += counts_at_zero_[s], slope += per_weight[s];
      }
      for (unsigned states = 1; states < 16; ++states)
        room -= with_states[states] * !(states & ~set);
      if (slope > 0) least_ = std::max(least_, static_cast<Weight>(std::ceil(-room / slope)));
      if (slope < 0) most_ = std::min(most_, static_cast<Weight>(std::floor(-room / slope)));
    }
  }

  // A state whose count must be 0 is left out, which is the limit of its tilt.
  Moments find_moments(const ByState& tilt, const ByState& counts) const {
    ByState factors;
    for (unsigned s = 0; s < 4; ++s) factors[s] = counts[s] > 0 ? std::exp(tilt[s]) : 0;
    Moments moments;
    for (const auto& [count, odds, scatter] : groups_) {
      const double total = dot(odds, factors), share = 1 / total;
      ByState p;
      for (unsigned s = 0; s < 4; ++s) p[s] = odds[s] * factors[s] * share;
      for (unsigned s = 0; s < 4; ++s) {
        moments.means[s] += count * p[s];
        for (unsigned t = s + 1; t < 4; ++t) moments.links[s][t] += count * p[s] * p[t];
      }
      moments.log_total += count * std::log(total);
      const double first = p[1] + p[3], second = p[2] + p[3];
      moments.for_scatter += scatter[0] * first * (1 - first) / 2 +
                             scatter[1] * second * (1 - second) / 2 +
                             scatter[2] * (p[3] - first * second);
    }
    return moments;
  }

  // The saddlepoint at a weight, by Newton's method from that at a near one.
  std::optional<Point> solve(Weight weight, const Point& near) const {
    Point point{weight, {}};
    for (unsigned s = 0; s < 4; ++s) {
      point.counts[s] = counts_at_zero_[s] + per_weight[s] * static_cast<double>(weight);
      // This would be exact if all the columns were alike. Half stands for a count of 0.
      point.tilt[s] =
          near.tilt[s] + std::log(std::max(point.counts[s], 0.5) / std::max(near.counts[s], 0.5));
    }
    ByState step{};
    double lowest = HUGE_VAL;
    for (int steps = 0; steps < most_steps; ++steps) {
      const Moments moments = find_moments(point.tilt, point.counts);
      const double exponent = moments.log_total - dot(point.tilt, point.counts);
      if (!(exponent <= lowest)) {  // The step went too far, so half of it is taken back.
        for (unsigned s = 0; s < 4; ++s) point.tilt[s] -= step[s] /= 2;
        continue;
      }
      lowest = exponent;
      ByState lack;
      for (unsigned s = 0; s < 4; ++s) lack[s] = point.counts[s] - moments.means[s];
      step = Covariance(moments, ridge).solve(lack);
      const double gain = dot(step, lack) / 2;
      const auto [low, high] = std::minmax_element(step.begin(), step.end());
      const double shrink = std::max(1.0, (*high - *low) / 3);  // No odds change over 20-fold.
      for (unsigned s = 0; s < 4; ++s) point.tilt[s] += step[s] /= shrink;
      if (gain < tolerance) {
        const Covariance spread(moments, lattice_variance);
        point.log_chance =
            exponent - gain + moments.for_scatter - std::log(spread.determinant()) / 2;
        point.curvature = dot(spread.solve(per_weight), per_weight);
        return point;
      }
    }
    return std::nullopt;
  }

  // Appends the log-chances from `from` towards `end`, until they have fallen by `depth`.
  bool extend(std::vector<double>& logs, Point from, Weight end, double depth) const {
    const double lowest = from.log_chance - depth;
    while (from.weight != end && from.log_chance > lowest) {
      // A wide law is smooth, so between two saddlepoints a parabola is within about 1%.
      const double variance = 1 / from.curvature, left = static_cast<double>(end - from.weight);
      const double stride = std::floor(
          std::max(1.0, std::min({2 * std::sqrt(variance), variance / 3, std::abs(left) / 2})));
      const auto to = solve(from.weight + std::llround(std::copysign(stride, left)), from);
      if (!to) return false;
      const double slope = (to->log_chance - from.log_chance) / stride;
      const double bend = (from.curvature + to->curvature) / 4;
      for (double k = 1; k <= stride; ++k) {
        logs.push_back(from.log_chance + k * (slope + bend * (stride - k)));
      }
      from = *to;
    }
    return true;
  }

  const std::vector<ColumnGroup>& groups_;
  ByState counts_at_zero_;
  Weight least_ = 0, most_;
};

}  // namespace fastball
