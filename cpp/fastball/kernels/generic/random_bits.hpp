// The native stream's generator, and its deal among many places.
#pragma once

namespace fastball {
namespace {

template <int by>
FASTBALL_INLINE Lanes rotated(Lanes x) {
  return (x << by) | (x >> (64 - by));
}

// xoshiro256++ (Blackman and Vigna 2021). Word w of lane l is state[w * generator_lanes + l].
inline void generate(Word* state, Word* out, std::size_t count) {
  for (std::size_t l = 0; l < generator_lanes; l += lane_count) {
    Word* const own = state + l;
    Lanes s0 = load(own), s1 = load(own + generator_lanes), s2 = load(own + 2 * generator_lanes),
          s3 = load(own + 3 * generator_lanes);
    for (std::size_t done = l; done < count; done += generator_lanes) {
      const Lanes shifted = s1 << 17;
      store(out + done, rotated<23>(s0 + s3) + s0);
      s2 = s2 ^ s0;
      s3 = s3 ^ s1;
      s1 = s1 ^ s2;
      s0 = s0 ^ s3;
      s2 = s2 ^ shifted;
      s3 = rotated<45>(s3);
    }
    store(own, s0);
    store(own + generator_lanes, s1);
    store(own + 2 * generator_lanes, s2);
    store(own + 3 * generator_lanes, s3);
  }
}

// OR with a fair word takes the chance p of a set bit to (1 + p) / 2, and AND takes it to p / 2. So
// folding in one word for each binary digit of a fraction, lowest first, reaches that fraction.
inline Index bernoulli_fill(const Word* random, Index n, Index numerator, Index depth, Word* out) {
  const std::size_t words = words_for(n), stride = whole_blocks(words);
  for (std::size_t w = 0; w < stride; w += lane_count) {
    Lanes bits = splat(0);
    for (Index level = 0; level < depth; ++level) {
      const Lanes fair = load(random + level * stride + w);
      bits = (bits & fair) | ((bits | fair) & splat(0 - Word{numerator >> level & 1}));
    }
    store(out + w, bits);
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

}  // namespace
}  // namespace fastball
