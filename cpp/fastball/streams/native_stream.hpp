// The native stream: the same random step as R's, from far fewer random bits. It uses integers
// only, so a key gives one result on every CPU.
#pragma once

#include <algorithm>

#include "../trades/contest.hpp"
#include "generator.hpp"

namespace fastball {

class NativeStream {
 public:
  static constexpr std::size_t pairs_ahead = 128;

  NativeStream(const Key& key, std::uint64_t number, const Kernels& kernels)
      : generator_(key, number, kernels), kernels_(kernels) {}

  Index between(Index low, Index end) { return low + generator_.below(end - low, coins()); }

  // 32 fair bits.
  Index coins() { return static_cast<Index>(*generator_.take(1)); }

  // For streams that branch off this one.
  Key key() {
    const Word* const random = generator_.take(4);
    return {random[0], random[1], random[2], random[3]};
  }

  Pair pair(Index rows) {
    const Word random = *generator_.take(1);
    const Index i = generator_.below(rows, static_cast<Index>(random));
    const Index j = generator_.below(rows - 1, static_cast<Index>(random >> 32));
    return {i, j + (j >= i)};
  }

  // Every subset of k places is exactly as likely as any other. Bits from n on are left undefined.
  void deal(Contest contest, Word* victory) {
    if (contest.n > most_halving_places) return deal_many(contest, victory);
    for (;;) {
      const Word* const random = generator_.take(halving_random_words);
      const Index used = kernels_.subset_by_halving(random, contest.n, contest.k, victory);
      if (used != 0) return generator_.give_back(halving_random_words - used);
    }
  }

  void skip_deal(Contest) {}

 private:
  // Sets every bit with one common probability, then flips uniformly chosen bits until the count is
  // right. Each step treats all n places alike, so the probability affects only the speed.
  void deal_many(Contest contest, Word* victory) {
    const Index n = contest.n, rare = std::min(contest.k, n - contest.k);
    correct(victory, n, rare, bernoulli_fill(victory, n, rare));
    if (rare == contest.k) return;
    for (std::size_t w = 0; w < words_for(n); ++w) victory[w] = ~victory[w];
  }

  // Sets about `wanted` of `n` bits, at most half, and returns how many it set. The probability
  // errs low when set bits are rare, because a flip that must find one of them takes many tries.
  Index bernoulli_fill(Word* bits, Index n, Index wanted) {
    constexpr Index stretch = 2048;
    const Index log_spread = highest_bit(wanted) / 2;
    const Index aim = wanted < n / 4 ? wanted - (Index{1} << log_spread) : wanted;
    Index depth = std::min<Index>(highest_bit(n) - log_spread, 8);
    auto numerator = static_cast<Index>(((Word{aim} << depth) + wanted) / n);
    for (; depth != 0 && numerator % 2 == 0; --depth) numerator /= 2;
    Index set = 0;
    for (Index done = 0; done < n; done += stretch) {
      const Index count = std::min(stretch, n - done);
      const Word* const random = generator_.take(depth * whole_blocks(words_for(count)));
      set += kernels_.bernoulli_fill(random, count, numerator, depth, bits + done / 64);
    }
    return set;
  }

  void correct(Word* bits, Index n, Index wanted, Index set) {
    do {
      constexpr Index offered = 32;
      const Word* const random = generator_.take(offered);
      generator_.give_back(offered - kernels_.correct(random, offered, n, wanted, &set, bits));
    } while (set != wanted);
  }

  Generator generator_;
  const Kernels& kernels_;
};

}  // namespace fastball
