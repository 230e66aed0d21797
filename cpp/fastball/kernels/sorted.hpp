// Splitting and joining sorted lists of columns. Lists of like length are walked without a branch
// on the data; when one is far longer, its runs are found by search and copied whole.
#pragma once

#include <algorithm>

#include "../support/bits.hpp"

namespace fastball::sorted {

constexpr bool lopsided(std::size_t few, std::size_t many) { return few * 12 + 12 < many; }

inline Index split(const Index* a, Index a_size, const Index* b, Index b_size, Index* contested,
                   Index* shared) {
  if (a_size < b_size) {
    std::swap(a, b);
    std::swap(a_size, b_size);
  }
  const Index *const a_end = a + a_size, *const b_end = b + b_size;
  std::size_t both = 0;
  if (lopsided(b_size, a_size)) {
    for (; b != b_end; ++b) {
      const Index* const stop = std::lower_bound(a, a_end, *b);
      contested = std::copy(a, stop, contested);
      const bool same = stop != a_end && *stop == *b;
      (same ? shared[both++] : *contested++) = *b;
      a = stop + same;
    }
  }
  while (a != a_end && b != b_end) {
    const Index x = *a, y = *b;
    *contested = std::min(x, y);
    shared[both] = x;
    contested += x != y;
    both += x == y;
    a += x <= y;
    b += y <= x;
  }
  std::copy(b, b_end, std::copy(a, a_end, contested));
  return static_cast<Index>(both);
}

inline void hand_out(const Index* columns, Index n, Index k, const Word* victory, Index* a,
                     Index* b) {
  if (lopsided(std::min(k, n - k), n)) {
    const Word invert = k < n - k ? 0 : ~Word{0};
    if (invert != 0) std::swap(a, b);
    std::size_t done = 0;
    for (std::size_t w = 0; w < words_for(n); ++w) {
      for (Word rare = victory[w] ^ invert; rare != 0; rare &= rare - 1) {
        const std::size_t place = w * 64 + lowest_bit(rare);
        if (place >= n) break;
        b = std::copy(columns + done, columns + place, b);
        *a++ = columns[place];
        done = place + 1;
      }
    }
    std::copy(columns + done, columns + n, b);
    return;
  }
  std::ptrdiff_t to_a = a - b, to_b = 0;
  for (Index first = 0; first < n; first += 64) {
    Word marks = victory[first / 64];
    for (std::size_t c = first, end = std::min(n, first + 64); c < end; ++c, marks >>= 1) {
      const auto wins = static_cast<std::ptrdiff_t>(marks & 1);
      b[to_b ^ ((to_a ^ to_b) & -wins)] = columns[c];
      to_a += wins;
      to_b += 1 - wins;
    }
  }
}

// Merges `count` more columns into the `size` at the start of `row`, from the back.
inline void weave(Index* row, std::size_t size, const Index* more, std::size_t count) {
  if (lopsided(count, size)) {
    for (; count != 0; --count) {
      Index* const place = std::lower_bound(row, row + size, more[count - 1]);
      std::copy_backward(place, row + size, row + size + count);
      place[count - 1] = more[count - 1];
      size = static_cast<std::size_t>(place - row);
    }
  }
  while (size != 0 && count != 0) {
    const Index x = row[size - 1], y = more[count - 1];
    row[size + count - 1] = std::max(x, y);
    size -= x > y;
    count -= x < y;
  }
  std::copy(more, more + count, row);
}

}  // namespace fastball::sorted
