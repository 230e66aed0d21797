// Picks k winners among a few places by lot.
//
// The winners lie between a set of fewer places and a set of more. In each round a fair coin for
// each open place makes a set between the two, which replaces one of them. All places are treated
// alike, so every subset is exactly as likely as any other, even though a draw that takes too long
// is given up.
#pragma once

#include "table.hpp"

namespace fastball::lots {

inline Index within_word(const Word* random, Index n, Index k, Word& winners) {
  Word fewer = 0, open = last_word_mask(n);
  for (Index used = 8; used <= 16; used += 8) {
    for (Index round = 0; round < 8; ++round, ++random) {
      const Word heads = open & *random, between = fewer | heads;
      const Word fits = 0 - Word{popcount(between) < k + 1};
      fewer |= heads & fits;
      open &= *random ^ fits;
    }
    winners = fewer;
    if (popcount(fewer) == k) return used;
  }
  return 0;
}

// Plays until the undecided places should fit in one word, and finishes there.
template <class Isa, std::size_t words>
Index across_words(const Word* random, Index n, Index k, Word* victory) {
  using Lanes = typename Isa::Lanes;
  constexpr std::size_t width = sizeof(Lanes) / sizeof(Word), vectors = words / width;
  Lanes fewer[vectors]{}, more[vectors], between[vectors];
  for (std::size_t v = 0; v < vectors; ++v) Isa::set_below(more[v], n, v * width);
  Index fewer_size = 0, more_size = n;
  const Index rounds = n <= 416 ? 3 : n <= 832 ? 4 : 5;
  for (Index round = 0; round < rounds; ++round) {
    Lanes sizes{};
    for (std::size_t v = 0; v < vectors; ++v, random += width) {
      Isa::load(between[v], random);
      between[v] = fewer[v] | (more[v] & between[v]);
      Isa::add_bits(sizes, between[v]);
    }
    const Index size = Isa::sum(sizes);
    const Word fits = 0 - Word{size < k + 1};
    for (std::size_t v = 0; v < vectors; ++v) {
      more[v] &= between[v] | fits;
      fewer[v] |= between[v] & fits;
    }
    more_size ^= (more_size ^ size) & static_cast<Index>(~fits);
    fewer_size ^= (fewer_size ^ size) & static_cast<Index>(fits);
  }
  if (more_size - fewer_size > 64) return 0;
  Word last, open[words];
  for (std::size_t v = 0; v < vectors; ++v) {
    more[v] ^= fewer[v];
    Isa::store(open + v * width, more[v]);
    Isa::store(victory + v * width, fewer[v]);
  }
  const Index used = within_word(random, more_size - fewer_size, k - fewer_size, last);
  // The volatiles keep the words in memory: moving them between registers costs more.
  const volatile Word* const places = open;
  volatile Word* const out = victory;
  for (std::size_t w = 0, before = 0; w < words; ++w) {
    const Word these = places[w];
    out[w] = out[w] | Isa::deposit(last >> before % 64, these);
    before += popcount(these);
  }
  return used == 0 ? 0 : rounds * Index{words} + used;
}

template <class Isa>
Index draw(const Word* random, Index n, Index k, Word* victory) {
  if (n <= 64) return within_word(random, n, k, *victory);
  if (n <= 512) return across_words<Isa, 8>(random, n, k, victory);
  return across_words<Isa, 16>(random, n, k, victory);
}

}  // namespace fastball::lots
