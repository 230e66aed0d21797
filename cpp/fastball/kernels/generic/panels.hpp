// Counts the bits that one row shares with many. Each lane of a vector, or each byte, works on a
// row of its own, so no sum is ever taken across lanes.
#pragma once

namespace fastball {
namespace {

// Adds 2^level words into `digits`, which hold a binary count for each bit position, and returns
// what overflows them. Only that carry then needs a popcount (the Harley-Seal method).
template <int level>
FASTBALL_INLINE Lanes add_words(const Word* row, const Word* panel, Lanes* digits) {
  if constexpr (level == 0) {
    return load(panel) & splat(*row);
  } else {
    constexpr std::size_t half = std::size_t{1} << (level - 1);
    const Lanes first = add_words<level - 1>(row, panel, digits);
    const Lanes second = add_words<level - 1>(row + half, panel + half * panel_rows, digits);
    return add_three(digits[level - 1], first, second);
  }
}

inline void count_panels(const Word* row, const Word* panel, std::size_t words, std::size_t panels,
                         Index* shared) {
  for (; panels != 0; --panels, panel += words * panel_rows, shared += panel_rows) {
    Word totals[panel_rows];
    for (std::size_t lane = 0; lane < panel_rows; lane += lane_count) {
      Lanes eights = splat(0), rest = eights, digits[3] = {eights, eights, eights};
      std::size_t w = 0;
      for (; w + 8 <= words; w += 8) {
        const Lanes carry = add_words<3>(row + w, panel + w * panel_rows + lane, digits);
        eights = eights + lane_sums(byte_counts(carry));
      }
      if (w != 0) {
        rest =
            (byte_counts(digits[2]) << 2) + (byte_counts(digits[1]) << 1) + byte_counts(digits[0]);
      }
      for (; w < words; ++w) {
        rest = rest + byte_counts(add_words<0>(row + w, panel + w * panel_rows + lane, digits));
      }
      store(totals + lane, (eights << 3) + lane_sums(rest));
    }
    for (std::size_t r = 0; r < panel_rows; ++r) shared[r] = static_cast<Index>(totals[r]);
  }
}

// For some vectors of rows, and at most 255 columns.
template <std::size_t vectors>
FASTBALL_INLINE void add_vectors(const Index* columns, std::size_t count, const Byte* stripes,
                                 std::size_t stride, Index* shared) {
  const Lanes lowest = splat(0x0101010101010101);
  Lanes sums[vectors];
  for (Lanes& sum : sums) sum = splat(0);
  for (std::size_t c = 0; c < count; ++c) {
    const Byte* const stripe = stripes + columns[c] / 8 * stride;
    for (std::size_t v = 0; v < vectors; ++v) {
      sums[v] = sums[v] + (shifted(load(stripe + v * sizeof(Lanes)), columns[c] % 8) & lowest);
    }
  }
  Byte bytes[sizeof sums];
  for (std::size_t v = 0; v < vectors; ++v) store(bytes + v * sizeof(Lanes), sums[v]);
  for (std::size_t r = 0; r < sizeof sums; ++r) shared[r] += bytes[r];
}

inline void add_columns(const Index* columns, std::size_t count, const Byte* stripes,
                        std::size_t stride, std::size_t first, std::size_t end, Index* shared) {
  constexpr std::size_t width = sizeof(Lanes);
  for (std::size_t r = first / width * width; r < end; r += 4 * width) {
    switch (std::min<std::size_t>((end - r - 1) / width, 3)) {
      case 0: add_vectors<1>(columns, count, stripes + r, stride, shared + r); break;
      case 1: add_vectors<2>(columns, count, stripes + r, stride, shared + r); break;
      case 2: add_vectors<3>(columns, count, stripes + r, stride, shared + r); break;
      default: add_vectors<4>(columns, count, stripes + r, stride, shared + r);
    }
  }
}

// A word's bits are listed four at a time whether it has them or not, which spares most branches.
inline void count_stripes(const Word* row, std::size_t words, Index i, Index rows, Byte* stripes,
                          std::size_t stride, Index* shared) {
  constexpr Word top = Word{1} << 63;
  Index columns[256];
  for (std::size_t w = 0; w < words;) {
    std::size_t count = 0;
    for (; w < words && count < 255 - 64; ++w) {
      Word rest = row[w];
      Index* out = columns + count;
      count += popcount(rest);
      do {
        for (int step = 0; step < 4; ++step, rest &= rest - 1) {
          *out++ = static_cast<Index>(64 * w) + lowest_bit(rest | top);
        }
      } while (rest != 0);
    }
    add_columns(columns, count, stripes, stride, i + 1, rows, shared);
    for (std::size_t c = 0; c < count; ++c) {
      stripes[columns[c] / 8 * stride + i] |= static_cast<Byte>(1 << columns[c] % 8);
    }
  }
}

}  // namespace
}  // namespace fastball
