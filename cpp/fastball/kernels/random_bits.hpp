// The native stream's generator, and its deal among many places.
#pragma once

#include <algorithm>

#include "table.hpp"

namespace fastball::portable {

// xoshiro256++ (Blackman and Vigna 2021). Word w of lane l is state[w * generator_lanes + l].
template <class Set>
void generate(Word* state, Word* out, std::size_t count) {
  using Lanes = typename Set::Lanes;
  for (std::size_t l = 0; l < generator_lanes; l += sizeof(Lanes) / sizeof(Word)) {
    Lanes s[4];
    for (std::size_t w = 0; w < 4; ++w) Set::load(s[w], state + w * generator_lanes + l);
    auto& [s0, s1, s2, s3] = s;
    for (std::size_t done = l; done < count; done += generator_lanes) {
      const Lanes sum = s0 + s3, shifted = s1 << 17;
      Set::store(out + done, ((sum << 23) | (sum >> 41)) + s0);
      s2 ^= s0;
      s3 ^= s1;
      s1 ^= s2;
      s0 ^= s3;
      s2 ^= shifted;
      s3 = (s3 << 45) | (s3 >> 19);
    }
    for (std::size_t w = 0; w < 4; ++w) Set::store(state + w * generator_lanes + l, s[w]);
  }
}

template <class Set>
Index sprinkle(const Word* random, Index n, Index numerator, Index depth, Word* out) {
  using Lanes = typename Set::Lanes;
  constexpr std::size_t width = sizeof(Lanes) / sizeof(Word);
  const std::size_t words = words_for(n), stride = whole_blocks(words);
  for (std::size_t w = 0; w < stride; w += width) {
    Lanes bits{}, fair;
    for (Index level = 0; level < depth; ++level) {
      Set::load(fair, random + level * stride + w);
      fold_in(bits, fair, numerator >> level);
    }
    Set::store(out + w, bits);
  }
  Index set = popcount(out[words - 1] & last_word_mask(n));
  for (std::size_t w = 0; w + 1 < words; ++w) set += popcount(out[w]);
  return set;
}

// A place is drawn from 32 random bits by multiplication; the few draws that would bias it are
// passed over (Lemire 2019).
inline Index correct(const Word* random, Index count, Index n, Index wanted, Index* set,
                     Word* bits) {
  const Word raise = 0 - Word{*set < wanted};
  Index wrong = std::max(*set, wanted) - std::min(*set, wanted), used = 0;
  const auto attempt = [&](Word draw) {
    const Word product = draw * n, place = product >> 32;
    if (static_cast<Index>(product) < n && static_cast<Index>(product) < (0 - n) % n) return;
    const Word bit = Word{1} << (place % 64), old = bits[place / 64];
    bits[place / 64] = (old & ~bit) | (bit & raise);
    wrong -= static_cast<Index>((old ^ raise) >> (place % 64)) & 1;
  };
  while (wrong != 0 && used < count) {
    const Word word = random[used++];
    attempt(word & 0xFFFFFFFF);
    if (wrong != 0) attempt(word >> 32);
  }
  *set = raise != 0 ? wanted - wrong : wanted + wrong;
  return used;
}

}  // namespace fastball::portable
