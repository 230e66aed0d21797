// Between bits, bytes and the cells of a dense table.
#pragma once

#include <cstring>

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
      const Word one_each =
          (((bits[w] >> (8 * byte)) & 0xFF) * 0x0101010101010101u) & 0x8040201008040201u;
      const Word eight = ((one_each + 0x7F7F7F7F7F7F7F7Fu) >> 7) & 0x0101010101010101u;
      store_bytes(eight, out);
    }
  }
}

template <class Set, class Cell>
bool read_cells(const char* cells, std::size_t count, Word one, Word* out) {
  const auto pattern = static_cast<Cell>(one);
  Mark marks[cells_at_once + 64];
  Cell stray = 0;
  std::memset(marks + count, 0, 64);
  for (std::size_t c = 0; c < count; ++c) {
    Cell cell;
    std::memcpy(&cell, cells + c * sizeof cell, sizeof cell);
    marks[c] = cell == pattern;
    stray |= cell == pattern ? Cell{0} : cell;
  }
  Set::pack(marks, words_for(count), out);
  return stray == 0;
}

template <class Set, class Cell>
void write_cells(const Word* bits, std::size_t count, Word one, char* out) {
  Mark marks[cells_at_once];
  Set::unpack(bits, words_for(count), marks);
  for (std::size_t c = 0; c < count; ++c) {
    const auto cell = static_cast<Cell>(static_cast<Cell>(0 - Cell{marks[c]}) & one);
    std::memcpy(out + c * sizeof cell, &cell, sizeof cell);
  }
}

}  // namespace fastball::portable
