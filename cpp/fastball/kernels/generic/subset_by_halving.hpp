// Picks a uniformly random subset of k winners among a few places, by repeated halving.
//
// The winners lie between a set of fewer places and a set of more. In each round a fair coin for
// each open place makes a set between the two, which replaces one of them. All places are treated
// alike, so every subset is exactly as likely as any other, even though a draw that takes too long
// is given up.
#pragma once

namespace fastball {
namespace {

// All 1s or all 0s. The condition is a coin toss, so the compiler must not make a branch of it.
FASTBALL_INLINE Word mask_if(bool condition) {
  Word mask = 0 - Word{condition};
#if defined(__GNUC__)
  __asm__("" : "+r"(mask));
#endif
  return mask;
}

FASTBALL_INLINE Index within_word(const Word* random, Word n, Word k, Word& winners) {
  Word fewer = 0, open = last_word_mask(n), left = k + 1;  // One more than are wanted.
  for (Index used = 8; used <= 16; used += 8) {
    for (Index round = 0; round < 8; ++round, ++random) {
      const Word heads = open & *random, size = popcount(heads);
      const Word fits = mask_if(size < left);
      fewer |= heads & fits;
      left -= size & fits;
      open = heads ^ (open & fits);
    }
    winners = fewer;
    if (left == 1) return used;
  }
  return 0;
}

// Plays until the undecided places should fit in one word, and finishes there.
template <std::size_t words>
Index across_words(const Word* random, Index n, Index k, Word* victory) {
  constexpr std::size_t vectors = words / lane_count;
  Lanes fewer[vectors], open[vectors], heads[vectors];
  for (std::size_t v = 0; v < vectors; ++v) {
    fewer[v] = splat(0);
    open[v] = first_bits(n, v * lane_count);
  }
  Word wanted = k, open_size = n;
  const Index rounds = n <= 416 ? 3 : n <= 832 ? 4 : 5;
  for (Index round = 0; round < rounds; ++round) {
    Lanes counts = splat(0);
    for (std::size_t v = 0; v < vectors; ++v, random += lane_count) {
      heads[v] = open[v] & load(random);
      counts = counts + byte_counts(heads[v]);
    }
    const Word size = total(counts), fits = mask_if(size <= wanted);
    const Lanes all_fit = splat(fits);
    for (std::size_t v = 0; v < vectors; ++v) {
      fewer[v] = fewer[v] | (heads[v] & all_fit);
      open[v] = heads[v] ^ (open[v] & all_fit);
    }
    wanted -= size & fits;
    open_size = size + ((open_size - 2 * size) & fits);
  }
  if (open_size > 64) return 0;
  Word last, places[words];
  for (std::size_t v = 0; v < vectors; ++v) {
    store(places + v * lane_count, open[v]);
    store(victory + v * lane_count, fewer[v]);
  }
  const Index used = within_word(random, open_size, wanted, last);
  spread<words>(last, places, victory);
  return used == 0 ? 0 : rounds * Index{words} + used;
}

inline Index subset_by_halving(const Word* random, Index n, Index k, Word* victory) {
  if (n <= 64) return within_word(random, n, k, *victory);
  if (n <= 512) return across_words<8>(random, n, k, victory);
  return across_words<16>(random, n, k, victory);
}

}  // namespace
}  // namespace fastball
