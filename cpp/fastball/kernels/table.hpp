// The inner loops that an instruction set supplies. Every table computes the same bits.
#pragma once

#include "../support/bits.hpp"

namespace fastball {

inline constexpr std::size_t generator_lanes = 8;
inline constexpr std::size_t twister_words = 624;
inline constexpr std::size_t panel_rows = 8;
inline constexpr std::size_t cells_at_once = 4096;

// The most places among which `subset_by_halving` chooses: 16 words of bits.
inline constexpr Index most_halving_places = 1024;

// The most random words that it reads: five rounds on 16 words, and then 16 rounds on one.
inline constexpr Index halving_random_words = 96;

// Words that a victory vector keeps after its last, so that kernels may work in whole vectors.
inline constexpr std::size_t victory_slack = 8;

// Entries that a kernel may write after the contested columns, for the same reason.
inline constexpr std::size_t list_slack = 32;

constexpr std::size_t whole_blocks(std::size_t words) { return (words + 7) / 8 * 8; }

struct Kernels {
  const char* name;
  std::size_t lanes;  // The words in a vector.

  // Bitset rows.
  // The number of bits set in both `a` and `b`.
  std::size_t (*count_shared)(const Word* a, const Word* b, std::size_t words);
  // The same for `row` against every row of some panels. A panel holds the first word of each of
  // its rows, then the second, and so on.
  void (*count_panels)(const Word* row, const Word* first_panel, std::size_t words,
                       std::size_t panels, Index* shared);
  // Adds the same for row `i` against the later of `rows` rows, at a cost by its 1s, and then joins
  // it to them. A stripe has one byte of each row: eight of its columns. `stride` is a multiple of
  // 64, and entries of `shared` up to it that are not for later rows are left with any value.
  void (*count_stripes)(const Word* row, std::size_t words, Index i, Index rows, Byte* stripes,
                        std::size_t stride, Index* shared);
  // Hands the `n` bits in which `a` and `b` differ to `a` where the victory vector is set, else to
  // `b`.
  void (*award)(Word* a, Word* b, std::size_t words, Index n, const Word* victory);
  // Turns one word of each of `height` rows into one word of each of `width` rows. Neither is over
  // 64, and a stride is the words from a row to the next.
  void (*transpose)(const Word* from, std::size_t from_stride, Index height, Word* to,
                    std::size_t to_stride, Index width);

  // Sorted lists.
  // Writes the columns that one list holds to `contested` and those that both hold to `shared`, and
  // returns how many are shared.
  Index (*split)(const Index* a, Index a_size, const Index* b, Index b_size, Index* contested,
                 Index* shared);
  // Copies each of `n` columns to `a` if its victory bit is set and to `b` if not; `k` bits are
  // set. `a` and `b` point into one array.
  void (*hand_out)(const Index* columns, Index n, Index k, const Word* victory, Index* a, Index* b);

  // Counts, pair by pair, a weight at or above and a weight at or below the observed one.
  void (*compare)(const Index* weights, const Index* observed, std::size_t count, Byte* upper,
                  Byte* lower);

  // The native stream.
  // Steps interleaved xoshiro256++ generators; `count` is a multiple of `generator_lanes`.
  void (*generate)(Word* state, Word* out, std::size_t count);
  // Sets `k` of `n` bits, where 0 < k < n <= `most_halving_places`. Returns how many of
  // `halving_random_words` random words it used, or 0 if they did not settle the matter.
  Index (*subset_by_halving)(const Word* random, Index n, Index k, Word* victory);
  // Sets each of `n` bits with probability numerator / 2^depth and returns how many it set. It
  // writes whole blocks, and reads `depth` random words for each word that it writes.
  Index (*bernoulli_fill)(const Word* random, Index n, Index numerator, Index depth, Word* out);
  // Flips uniformly chosen bits among `n` to bring the count `*set` to `wanted`, using at most
  // `count` random words. Returns how many it used.
  Index (*correct)(const Word* random, Index count, Index n, Index wanted, Index* set, Word* bits);

  // R's stream.
  // Advances MT19937 by one whole state, and tempers a state.
  void (*twist)(std::uint32_t* state);
  void (*temper)(const std::uint32_t* state, std::uint32_t* out);
  // Swaps each of the first `count` of `n` marks with one at or after it, chosen by a random word.
  // The first `k` marks are set, and `count` is at most `twister_words`.
  void (*shuffle)(Byte* marks, Index n, Index k, const std::uint32_t* random, Index count);
  // Whole words of marks to bits.
  void (*pack)(const Byte* marks, std::size_t words, Word* out);

  // Cells, by the base-2 logarithm of their width in bytes. `count` is at most `cells_at_once`.
  // Adjacent cells to bits; false if a cell is neither all zero nor the bit pattern `one`.
  bool (*read_cells[4])(const char* cells, std::size_t count, Word one, Word* out);
  void (*write_cells[4])(const Word* bits, std::size_t count, Word one, char* out);
};

}  // namespace fastball
