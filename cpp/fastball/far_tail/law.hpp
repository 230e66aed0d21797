// The distribution of a pair's weight.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

namespace fastball {

using Weight = std::int64_t;

// How far a law is followed below its peak, in natural logarithms: to the left, and to the right.
using Depths = std::array<double, 2>;

// The chances of consecutive weights. Those beyond are impossible, or too small to matter.
struct Law {
  Weight first = 0;
  std::vector<double> chances{1.0};

  Weight last() const { return first + static_cast<Weight>(chances.size()) - 1; }
  double at(Weight k) const {
    return k < first || k > last() ? 0 : chances[static_cast<std::size_t>(k - first)];
  }

  void normalize() {
    const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
    for (double& chance : chances) chance /= total;
  }

  // The mean of (weight - centre)^power.
  double moment(double centre, int power) const {
    double total = 0, distance = static_cast<double>(first) - centre;
    for (double term : chances) {
      for (int times = 0; times < power; ++times) term *= distance;
      total += term, ++distance;
    }
    return total;
  }
};

// The law of the sum of two independent weights.
inline Law convolve(const Law& one, const Law& other, Depths depths) {
  std::vector<double> sum(one.chances.size() + other.chances.size() - 1);
  for (std::size_t k = 0; k < one.chances.size(); ++k) {
    for (std::size_t m = 0; m < other.chances.size(); ++m) {
      sum[k + m] += one.chances[k] * other.chances[m];
    }
  }
  const double peak = *std::max_element(sum.begin(), sum.end());
  const auto above = [&](double depth) {
    return [least = peak * std::exp(-depth)](double chance) { return chance >= least; };
  };
  const auto begin = std::find_if(sum.begin(), sum.end(), above(depths[0]));
  const auto end = std::find_if(sum.rbegin(), sum.rend(), above(depths[1])).base();
  return {one.first + other.first + (begin - sum.begin()), {begin, end}};
}

// The chance of at least each weight, and of at most each. Both are precise however small.
class Tails {
 public:
  explicit Tails(const Law& law) : upper_(law), lower_(law) {
    std::partial_sum(law.chances.rbegin(), law.chances.rend(), upper_.chances.rbegin());
    std::partial_sum(law.chances.begin(), law.chances.end(), lower_.chances.begin());
  }

  double at_least(Weight k) const { return upper_.at(std::max(k, upper_.first)); }
  double at_most(Weight k) const { return lower_.at(std::min(k, lower_.last())); }

 private:
  Law upper_, lower_;
};

}  // namespace fastball
