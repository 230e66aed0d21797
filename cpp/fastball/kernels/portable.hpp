// The kernels in standard C++. The vector tables recompile those that need no intrinsics.
#pragma once

#include <algorithm>
#include <cstring>

#include "lots.hpp"
#include "panels.hpp"
#include "table.hpp"

namespace fastball::portable {

// Stores a word's bytes lowest first, whatever the CPU's byte order.
inline void store_bytes(Word word, Mark* out) {
  const Word lowest_first = 1;
  if (*reinterpret_cast<const Mark*>(&lowest_first) == 1) {
    std::memcpy(out, &word, sizeof word);
  } else {
    for (int byte = 0; byte < 8; ++byte) out[byte] = static_cast<Mark>(word >> (8 * byte));
  }
}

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
inline Index correct(const Word* random, Index count, Index n, Index wanted, Index* set, Word* bits) {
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

// MT19937 (Matsumoto and Nishimura 1998), in three stretches so that no index wraps.
inline void twist(std::uint32_t* state) {
  constexpr std::size_t n = twister_words, m = 397;
  const auto step = [](std::uint32_t here, std::uint32_t next, std::uint32_t far) {
    const std::uint32_t joined = (here & 0x80000000u) | (next & 0x7FFFFFFFu);
    return far ^ (joined >> 1) ^ ((0 - (next & 1)) & 0x9908B0DFu);
  };
  for (std::size_t i = 0; i < n - m; ++i) state[i] = step(state[i], state[i + 1], state[i + m]);
  for (std::size_t i = n - m; i < n - 1; ++i) {
    state[i] = step(state[i], state[i + 1], state[i + m - n]);
  }
  state[n - 1] = step(state[n - 1], state[0], state[m - 1]);
}

inline void temper(const std::uint32_t* state, std::uint32_t* out) {
  for (std::size_t i = 0; i < twister_words; ++i) {
    std::uint32_t y = state[i];
    y ^= y >> 11;
    y ^= (y << 7) & 0x9D2C5680u;
    y ^= (y << 15) & 0xEFC60000u;
    out[i] = y ^ (y >> 18);
  }
}

// `count` is at most `twister_words`.
inline void shuffle(Mark* marks, Index n, const std::uint32_t* random, Index count) {
  Index other[twister_words];
  for (Index p = 0; p < count; ++p) {
    other[p] = p + static_cast<Index>((Word{random[p]} * (n - p)) >> 32);
  }
  // Settled marks are stored eight at a time: storing each would stall the load of its neighbour.
  std::size_t p = 0;
  for (; p + 8 <= count; p += 8) {
    const Index at[8] = {other[p],     other[p + 1], other[p + 2], other[p + 3],
                         other[p + 4], other[p + 5], other[p + 6], other[p + 7]};
    Word settled = 0;
    for (std::size_t s = 0; s < 8; ++s) {
      const Mark leaving = marks[p + s];
      settled |= Word{marks[at[s]]} << (8 * s);
      marks[at[s]] = leaving;
    }
    store_bytes(settled, marks + p);
  }
  for (; p < count; ++p) std::swap(marks[p], marks[other[p]]);
}

inline void pack(const Mark* marks, std::size_t words, Word* out) {
  for (std::size_t w = 0; w < words; ++w) {
    Word word = 0;
    for (int byte = 0; byte < 8; ++byte, marks += 8) {
      Word eight = 0;
      for (int m = 0; m < 8; ++m) eight |= Word{marks[m]} << (8 * m);
      word |= ((eight * 0x0102040810204080u) >> 56) << (8 * byte);
    }
    out[w] = word;
  }
}

inline void unpack(const Word* bits, std::size_t words, Mark* out) {
  for (std::size_t w = 0; w < words; ++w) {
    for (int byte = 0; byte < 8; ++byte, out += 8) {
      const Word one_each = (((bits[w] >> (8 * byte)) & 0xFF) * 0x0101010101010101u) &
                            0x8040201008040201u;
      const Word eight = ((one_each + 0x7F7F7F7F7F7F7F7Fu) >> 7) & 0x0101010101010101u;
      store_bytes(eight, out);
    }
  }
}

template <class Cell>
bool narrow(const char* cells, std::size_t count, Word one, Mark* out) {
  const auto pattern = static_cast<Cell>(one);
  Cell stray = 0;
  for (std::size_t c = 0; c < count; ++c) {
    Cell cell;
    std::memcpy(&cell, cells + c * sizeof cell, sizeof cell);
    out[c] = cell == pattern;
    stray |= cell == pattern ? Cell{0} : cell;
  }
  return stray == 0;
}

template <class Cell>
void widen(const Mark* marks, std::size_t count, Word one, char* out) {
  for (std::size_t c = 0; c < count; ++c) {
    const auto cell = static_cast<Cell>(static_cast<Cell>(0 - Cell{marks[c]}) & one);
    std::memcpy(out + c * sizeof cell, &cell, sizeof cell);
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
  made.compare = Set::template compiled<compare>;
  made.generate = Set::template compiled<generate<Set>>;
  made.draw_lots = Set::template compiled<lots::draw<Set>>;
  made.sprinkle = Set::template compiled<sprinkle<Set>>;
  made.correct = Set::template compiled<correct>;
  made.twist = Set::template compiled<twist>;
  made.temper = Set::template compiled<temper>;
  made.shuffle = Set::template compiled<shuffle>;
  made.pack = Set::template compiled<pack>;
  made.unpack = Set::template compiled<unpack>;
  made.narrow[0] = Set::template compiled<narrow<std::uint8_t>>;
  made.narrow[1] = Set::template compiled<narrow<std::uint16_t>>;
  made.narrow[2] = Set::template compiled<narrow<std::uint32_t>>;
  made.narrow[3] = Set::template compiled<narrow<std::uint64_t>>;
  made.widen[0] = Set::template compiled<widen<std::uint8_t>>;
  made.widen[1] = Set::template compiled<widen<std::uint16_t>>;
  made.widen[2] = Set::template compiled<widen<std::uint32_t>>;
  made.widen[3] = Set::template compiled<widen<std::uint64_t>>;
  return made;
}

inline Kernels kernels() { return table<Isa>("portable"); }

}  // namespace fastball::portable
