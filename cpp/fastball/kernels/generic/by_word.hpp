// Deals a word at a time, for sets that supply `deposit` for one word.
#pragma once

namespace fastball {
namespace {

// The volatiles keep the words in memory: moving them between registers costs more.
template <std::size_t words>
FASTBALL_INLINE void spread(Word bits, const volatile Word* places, volatile Word* out) {
  for (std::size_t w = 0, before = 0; w < words; ++w) {
    const Word these = places[w];
    out[w] = out[w] | deposit(bits >> before % 64, these);
    before += popcount(these);
  }
}

// From bit `dealt` of the victory vector on.
FASTBALL_INLINE void award_by_word(Word* a, Word* b, std::size_t words, const Word* victory,
                                   std::size_t dealt) {
  for (std::size_t w = 0; w < words; ++w) {
    const Word contested = a[w] ^ b[w];
    const Word won = (a[w] & b[w]) | deposit(bits_from(victory, dealt), contested);
    dealt += popcount(contested);
    a[w] = won;
    b[w] = won ^ contested;
  }
}

}  // namespace
}  // namespace fastball
