// R's stream: uniforms spent exactly as backbone::fastball() spends them.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "../support/unfused.hpp"
#include "../trades/contest.hpp"
#include "twister.hpp"

namespace fastball {

// `Uniform` returns doubles in (0, 1): a Twister, or a running R's own generator.
template <class Uniform>
class RStream {
 public:
  // Which draws pick the next pair depends on the trade before it.
  static constexpr std::size_t pairs_ahead = 1;

  RStream(Uniform& uniform, const Kernels& kernels) : uniform_(uniform), kernels_(kernels) {}

  // floor(low + u * (end - low)) in doubles. In millions of columns, rounding can reach `end`.
  Index between(Index low, Index end) {
    return std::min(static_cast<Index>(low + times(uniform_(), end - low)), end - 1);
  }

  Pair pair(Index rows) {
    const Index i = between(0, rows);
    Index j = between(0, rows);
    while (j == i) j = between(0, rows);
    return {i, j};
  }

  void deal(Contest contest, Word* victory) {
    const std::size_t words = words_for(contest.n);
    if (marks_.size() < words * 64) marks_.resize(words * 64);
    Byte* const marks = marks_.data();
    std::fill(marks, marks + contest.k, Byte{1});
    std::fill(marks + contest.k, marks + contest.n, Byte{0});
    shuffle(marks, contest.n, contest.k);
    kernels_.pack(marks, words, victory);
  }

  // R shuffles even when all the marks are alike.
  void skip_deal(Contest contest) {
    for (Index p = 1; p < contest.n; ++p) uniform_();
  }

 private:
  void shuffle(Byte* marks, Index n, Index k) {
    Index p = 0;
    // A 32-bit uniform times at most 2^21 is exact in a double, so integers give the same places.
    if constexpr (std::is_same_v<Uniform, Twister>) {
      while (n <= (Index{1} << 21) && p + 1 < n) {
        Index count = n - 1 - p;
        const std::uint32_t* const random = uniform_.take(count);
        kernels_.shuffle(marks + p, n - p, k - std::min(k, p), random, count);
        p += count;
      }
    }
    for (; p + 1 < n; ++p) std::swap(marks[p], marks[between(p, n)]);
  }

  Uniform& uniform_;
  const Kernels& kernels_;
  std::vector<Byte> marks_;
};

}  // namespace fastball
