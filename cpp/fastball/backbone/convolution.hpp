// The tails of a pair's weight as a sum of independent parts, one for each stratum of columns.
//
// Every sum here has positive terms alone, so a tiny tail keeps its precision, and no product is
// fused with a sum, so that every machine rounds alike.
#pragma once

#include <algorithm>
#include <vector>

#include "../support/bits.hpp"
#include "../support/unfused.hpp"

namespace fastball {

// The distributions of the parts, end to end. Law p gives the chance of each weight from 0 on, at
// `chances[starts[p]]` up to `chances[starts[p + 1]]`.
struct PartLaws {
  const std::int64_t* starts;
  const double* chances;
};

// The chances of at least and at most a weight; or the variances of their estimates.
struct Tails {
  double upper = 0, lower = 0;
};

class Convolver {
 public:
  // Of the sum of the given parts.
  Tails tails(PartLaws laws, const std::vector<Index>& parts, Index weight) {
    width_ = std::size_t{weight} + 2;
    own_.assign(parts.size() * width_, 0);
    before_.assign((parts.size() + 1) * width_, 0);
    before_[0] = 1;
    for (std::size_t p = 0; p < parts.size(); ++p) {
      const auto first = static_cast<std::size_t>(laws.starts[parts[p]]);
      const auto end = static_cast<std::size_t>(laws.starts[parts[p] + 1]);
      for (std::size_t k = first; k < end; ++k) at(own_, p)[capped(k - first)] += laws.chances[k];
      convolve(at(own_, p), at(before_, p), at(before_, p + 1));
    }
    return tails_of(at(before_, parts.size()), 0);
  }

  // For the latest `tails`, if the laws were counted from draws. By the delta method, each part
  // adds the variance of the tail given that part's weight, over its effective sample size.
  Tails variances(const std::vector<Index>& parts, const double* effective_sizes) {
    const Tails mean = tails_of(at(before_, parts.size()), 0);
    Tails total;
    after_.assign(width_, 0), others_.resize(width_);
    after_[0] = 1;
    for (std::size_t p = parts.size(); p-- != 0;) {
      const double* const own = at(own_, p);
      convolve(after_.data(), at(before_, p), others_.data());
      for (std::size_t k = 0; k < width_; ++k) {
        if (own[k] == 0) continue;
        const Tails given = tails_of(others_.data(), k);
        const double share = own[k] / effective_sizes[parts[p]];
        const double up = given.upper - mean.upper, down = given.lower - mean.lower;
        total.upper += times(share, up * up), total.lower += times(share, down * down);
      }
      convolve(own, after_.data(), others_.data());
      after_.swap(others_);
    }
    return total;
  }

 private:
  // A distribution here has a chance for each weight up to the one in question, and then one for
  // all that are larger.
  std::size_t capped(std::size_t weight) const { return std::min(weight, width_ - 1); }
  double* at(std::vector<double>& laws, std::size_t p) const { return laws.data() + p * width_; }

  void convolve(const double* first, const double* second, double* out) const {
    std::fill_n(out, width_, 0.0);
    for (std::size_t j = 0; j < width_; ++j) {
      if (first[j] == 0) continue;
      for (std::size_t k = 0; k < width_; ++k) out[capped(j + k)] += times(first[j], second[k]);
    }
  }

  // Of a distribution that is moved up by `shift`.
  Tails tails_of(const double* law, std::size_t shift) const {
    Tails found;
    for (std::size_t k = 0; k < width_; ++k) {
      if (k + shift >= width_ - 2) found.upper += law[k];
      if (k + shift <= width_ - 2) found.lower += law[k];
    }
    return found;
  }

  std::size_t width_ = 0;
  std::vector<double> own_, before_;  // By part: its law, and that of the sum of those before it.
  std::vector<double> after_, others_;
};

}  // namespace fastball
