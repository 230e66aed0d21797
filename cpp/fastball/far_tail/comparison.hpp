// Compares the formula's law with a pair class's own trials. Python decides what to trust.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "formula.hpp"

namespace fastball {

// What a pair class's trials show.
struct SampledLaw {
  double draws, effective_size, mean, variance;
  // By bin edge: its weight, the draws at or above it, and their autocorrelation time.
  std::size_t edge_count;
  const Weight *edges, *exceedances;
  const double* times;
};

// The law, followed far enough to give the tails at these two weights and between them.
inline std::optional<Law> find_law_between(const Formula::Parts& parts,
                                           std::array<Weight, 2> ends) {
  constexpr double first_depth = 24;  // Beyond what the longest run of trials can reach.
  constexpr double deepest = 700;     // Near the smallest double.
  constexpr double margin = 8;        // What lies this far below a tail adds under 0.1% to it.
  Depths depths{first_depth, first_depth};
  for (;;) {
    const auto law = parts.find_law(depths);
    if (!law) return law;
    const Tails tails(*law);
    const Depths before = depths, reached{tails.at_most(ends[0]), tails.at_least(ends[1])};
    for (const unsigned side : {0u, 1u}) {
      if (reached[side] < std::exp(margin - depths[side])) {
        depths[side] = std::min(4 * depths[side], deepest);
      }
    }
    if (depths == before) return law;
  }
}

// The law times e^(tilt k), with the tilt that brings its mean to the sampled one.
struct TiltedLaw {
  Law law;
  double error;  // The tilt's standard error.

  TiltedLaw(const Law& plain, const SampledLaw& sampled) : law(plain) {
    // The tilt's likely size. This prior keeps a weight that hardly varies from being tilted by
    // noise.
    constexpr double prior = 0.1, prior_information = 1 / (prior * prior);
    // Newton's method needs no more steps for any tilt that is small enough to be trusted.
    constexpr int steps = 4;
    const double widest = 300.0 / static_cast<double>(plain.chances.size());  // Short of overflow.
    double tilt = 0, information = prior_information;
    for (int step = 0; step < steps; ++step) {
      const double excess = law.moment(sampled.mean, 1);
      information =
          sampled.effective_size * law.moment(sampled.mean + excess, 2) + prior_information;
      const double slope = -sampled.effective_size * excess - tilt * prior_information;
      tilt = std::clamp(tilt + std::clamp(slope / information, -1.0, 1.0), -widest, widest);
      double factor = 1;
      const double ratio = std::exp(tilt);
      for (std::size_t k = 0; k < law.chances.size(); ++k, factor *= ratio) {
        law.chances[k] = plain.chances[k] * factor;
      }
      law.normalize();
    }
    error = 1 / std::sqrt(information);
  }
};

// Standard errors by which the trials differ from the law at worst, beyond what is allowed.
inline double measure_misfit(const Law& law, const SampledLaw& sampled) {
  // A tail may be out by this factor,
  constexpr double tail_allowance = 1.1;
  // and the variance by this one, which moves a normal tail of 1% by as much.
  constexpr double variance_allowance = 1.04;

  // Between an effective count and its expectation: the root of the Poisson deviance.
  const auto compare = [](double count, double expected, double allowance) {
    expected = std::clamp(count, expected / allowance, expected * allowance);
    if (count == expected) return 0.0;
    const double term = count == 0 ? 0 : count * std::log(count / expected);
    return std::sqrt(std::max(2 * (term - count + expected), 0.0));
  };

  // The squared deviations count as so many events, which have the same relative error.
  const double mean = law.moment(0, 1), variance = law.moment(mean, 2);
  const double events = sampled.effective_size * variance * variance / law.moment(mean, 4);
  double worst = compare(events * sampled.variance / variance, events, variance_allowance);

  const Tails tails(law);
  for (std::size_t e = 0; e < sampled.edge_count; ++e) {
    const double above = tails.at_least(sampled.edges[e]);
    const auto count = static_cast<double>(sampled.exceedances[e]);
    const double rarer = above < 0.5 ? count : sampled.draws - count;
    const double share = above < 0.5 ? above : tails.at_most(sampled.edges[e] - 1);
    const double time = sampled.times[e];
    worst = std::max(worst, compare(rarer / time, share * sampled.draws / time, tail_allowance));
  }
  return worst;
}

}  // namespace fastball
