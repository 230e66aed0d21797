// Whole words of marks to bits and back, for sets that have no instruction for it.
#pragma once

namespace fastball {
namespace {

inline void pack(const Byte* marks, std::size_t words, Word* out) {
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

inline void unpack(const Word* bits, std::size_t words, Byte* out) {
  for (std::size_t w = 0; w < words; ++w) {
    for (int byte = 0; byte < 8; ++byte, out += 8) {
      const Word one_each =
          (((bits[w] >> (8 * byte)) & 0xFF) * 0x0101010101010101u) & 0x8040201008040201u;
      const Word eight = ((one_each + 0x7F7F7F7F7F7F7F7Fu) >> 7) & 0x0101010101010101u;
      store_bytes(eight, out);
    }
  }
}

}  // namespace
}  // namespace fastball
