// The native stream: the same random step as R's, from far fewer random bits. It uses integers only,
// so a key gives one result on every CPU.
#pragma once

#include <algorithm>

#include "../contest.hpp"
#include "generator.hpp"

namespace fastball {

class NativeStream {
 public:
  static constexpr std::size_t pairs_ahead = 128;

  NativeStream(const Key& key, std::uint64_t number, const Kernels& kernels)
      : generator_(key, number, kernels), kernels_(kernels) {}

  Index between(Index low, Index end) {
    return low + generator_.below(end - low, static_cast<Index>(*generator_.take(1)));
  }

  Pair pair(Index rows) {
    const Word random = *generator_.take(1);
    const Index i = generator_.below(rows, static_cast<Index>(random));
    const Index j = generator_.below(rows - 1, static_cast<Index>(random >> 32));
    return {i, j + (j >= i)};
  }

  // Sets every bit with one common probability, then flips uniformly chosen bits until the count is
  // right. Each step treats all n places alike, so every subset is exactly as likely as any other.
  // The probability affects only the speed. Bits from n on are left undefined.
  void deal(Contest contest, Word* victory) {
    const Index n = contest.n;
    if (n <= 64) return correct(victory, n, contest.k, sprinkle_word(victory, n, contest.k));
    const Index rare = std::min(contest.k, n - contest.k);
    correct(victory, n, rare, sprinkle(victory, n, rare));
    const Word invert = 0 - Word{rare != contest.k};
    for (std::size_t w = 0; w < words_for(n); w += 4) {
      for (std::size_t v = w; v < w + 4; ++v) victory[v] ^= invert;
    }
  }

  void skip_deal(Contest) {}

 private:
  // Sets about `wanted` of `n` bits in one word, and returns how many it set.
  Index sprinkle_word(Word* bits, Index n, Index wanted) {
    const Word* const random = generator_.take(3);
    const Index eighths = (8 * wanted + n / 2) / n;
    Word word = 0;
    for (Index level = 0; level < 3; ++level) fold_in(word, random[level], eighths >> level);
    *bits = (word | (0 - Word{eighths / 8})) & last_word_mask(n);
    return static_cast<Index>(kernels_.count_shared(bits, bits, 1));
  }

  // The same for any `n`, where `wanted` is at most half of it. The probability errs low when set
  // bits are rare, because a flip that must find one of them takes many tries.
  Index sprinkle(Word* bits, Index n, Index wanted) {
    constexpr Index stretch = 2048;
    Index depth = 4, aim = wanted;
    if (n > stretch / 2) {
      const Index log_spread = highest_bit(wanted) / 2;
      depth = std::min<Index>(highest_bit(n) - log_spread, 8);
      if (wanted < n / 4) aim -= Index{1} << log_spread;
    }
    auto numerator = static_cast<Index>(((Word{aim} << depth) + wanted) / n);
    for (; n > stretch / 2 && depth != 0 && numerator % 2 == 0; --depth) numerator /= 2;
    Index set = 0;
    for (Index done = 0; done < n; done += stretch) {
      const Index count = std::min(stretch, n - done);
      const Word* const random = generator_.take(depth * whole_blocks(words_for(count)));
      set += kernels_.sprinkle(random, count, numerator, depth, bits + done / 64);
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
