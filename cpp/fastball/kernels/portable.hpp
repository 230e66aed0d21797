// The kernels in standard C++. The vector tables recompile those that need no intrinsics.
#pragma once

#include "lots.hpp"
#include "marks.hpp"
#include "mersenne.hpp"
#include "panels.hpp"
#include "random_bits.hpp"
#include "sorted.hpp"
#include "table.hpp"

namespace fastball::portable {

inline std::size_t count_shared(const Word* a, const Word* b, std::size_t words) {
  std::size_t shared = 0;
  for (std::size_t w = 0; w < words; ++w) shared += popcount(a[w] & b[w]);
  return shared;
}

// What the generic kernels need of an instruction set. Vectors go by reference, since a function
// that is not compiled for them cannot pass them by value.
struct Isa {
  // A word, or a vector of words.
  using Lanes = Word;

  // `function`, compiled for this instruction set.
  template <auto function, class... Arguments>
  static auto compiled(Arguments... arguments) -> decltype(function(arguments...)) {
    return function(arguments...);
  }

  static void load(Lanes& lanes, const Word* from) { lanes = *from; }
  static void store(Word* to, const Lanes& lanes) { *to = lanes; }

  // Adds each lane's popcount to that lane of `total`.
  static void add_bits(Lanes& total, const Lanes& lanes) { total += popcount(lanes); }

  // The sum of lanes that count the bits of at most 1,024 places between them.
  static Index sum(const Lanes& lanes) { return static_cast<Index>(lanes); }

  // Sets `lanes` to the words from `word` on of a string whose first `n` bits are set.
  static void set_below(Lanes& lanes, Index n, std::size_t word) {
    lanes = word < n / 64 ? ~Word{0} : word == n / 64 ? (Word{1} << n % 64) - 1 : 0;
  }

  // Whole words of marks to bits, and back.
  static constexpr auto pack = portable::pack;
  static constexpr auto unpack = portable::unpack;

  // Moves the low bits of `bits` onto the set bits of `places`.
  static Word deposit(Word bits, Word places) {
    Word out = 0;
    for (; places != 0; places &= places - 1, bits >>= 1) {
      out |= places & (0 - places) & (0 - (bits & 1));
    }
    return out;
  }
};

inline void award(Word* a, Word* b, std::size_t words, Index, const Word* victory) {
  std::size_t dealt = 0;
  for (std::size_t w = 0; w < words; ++w) {
    const Word contested = a[w] ^ b[w];
    const Word won = (a[w] & b[w]) | Isa::deposit(bits_from(victory, dealt), contested);
    dealt += popcount(contested);
    a[w] = won;
    b[w] = won ^ contested;
  }
}

inline void compare(const Index* weights, const Index* observed, std::size_t count, Mark* upper,
                    Mark* lower) {
  for (std::size_t p = 0; p < count; ++p) {
    const Index weight = weights[p], seen = observed[p];
    upper[p] = static_cast<Mark>(upper[p] + (weight >= seen));
    lower[p] = static_cast<Mark>(lower[p] + (weight <= seen));
  }
}

// The table of the generic kernels, compiled for an instruction set.
template <class Set>
Kernels table(const char* name) {
  Kernels made{};
  made.name = name;
  made.count_shared = Set::template compiled<count_shared>;
  made.count_panels = Set::template compiled<panels::count_shared<Set>>;
  made.award = Set::template compiled<award>;
  made.split = Set::template compiled<sorted::split>;
  made.hand_out = Set::template compiled<sorted::hand_out>;
  made.compare = Set::template compiled<compare>;
  made.generate = Set::template compiled<generate<Set>>;
  made.draw_lots = Set::template compiled<lots::draw<Set>>;
  made.sprinkle = Set::template compiled<sprinkle<Set>>;
  made.correct = Set::template compiled<correct>;
  made.twist = Set::template compiled<twist>;
  made.temper = Set::template compiled<temper>;
  made.shuffle = Set::template compiled<shuffle>;
  made.pack = Set::template compiled<Set::pack>;
  made.read_cells[0] = Set::template compiled<read_cells<Set, std::uint8_t>>;
  made.read_cells[1] = Set::template compiled<read_cells<Set, std::uint16_t>>;
  made.read_cells[2] = Set::template compiled<read_cells<Set, std::uint32_t>>;
  made.read_cells[3] = Set::template compiled<read_cells<Set, std::uint64_t>>;
  made.write_cells[0] = Set::template compiled<write_cells<Set, std::uint8_t>>;
  made.write_cells[1] = Set::template compiled<write_cells<Set, std::uint16_t>>;
  made.write_cells[2] = Set::template compiled<write_cells<Set, std::uint32_t>>;
  made.write_cells[3] = Set::template compiled<write_cells<Set, std::uint64_t>>;
  return made;
}

inline Kernels kernels() { return table<Isa>("portable"); }

}  // namespace fastball::portable
