// The kernels in standard C++, for a CPU with none of the vector sets.
#include "target.hpp"

namespace fastball {
namespace {

using Lanes = Word;
constexpr std::size_t lane_count = 1;

inline Lanes load(const void* from) {
  Lanes word;
  std::memcpy(&word, from, sizeof word);
  return word;
}
inline void store(void* to, Lanes word) { std::memcpy(to, &word, sizeof word); }
inline Lanes splat(Word word) { return word; }
inline Lanes shifted(Lanes word, Index by) { return word >> by; }

inline Lanes byte_counts(Lanes x) {
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  return (x + (x >> 4)) & 0x0F0F0F0F0F0F0F0F;
}
inline Lanes lane_sums(Lanes x) {
  return ((x & 0x00FF00FF00FF00FF) + (x >> 8 & 0x00FF00FF00FF00FF)) * 0x0001000100010001 >> 48;
}
inline Index total(Lanes counts) { return static_cast<Index>(lane_sums(counts)); }

inline Lanes first_bits(Index n, std::size_t word) {
  return word < n / 64 ? ~Word{0} : word == n / 64 ? (Word{1} << n % 64) - 1 : 0;
}

// Moves the low bits of `bits` onto the set bits of `places`.
inline Word deposit(Word bits, Word places) {
  Word out = 0;
  for (; places != 0; places &= places - 1, bits >>= 1) {
    out |= places & (0 - places) & (0 - (bits & 1));
  }
  return out;
}

}  // namespace
}  // namespace fastball

#include "generic/adder.hpp"
#include "generic/by_word.hpp"
#include "generic/marks.hpp"

namespace fastball {
namespace {

inline void award(Word* a, Word* b, std::size_t words, Index, const Word* victory) {
  award_by_word(a, b, words, victory, 0);
}

}  // namespace
}  // namespace fastball

#include "generic/table.hpp"

fastball::Kernels fastball::portable_kernels() { return generic_table("portable"); }
