// Between bits and the cells of a dense table.
#pragma once

namespace fastball {
namespace {

template <class Cell>
bool read_cells(const char* cells, std::size_t count, Word one, Word* out) {
  const auto pattern = static_cast<Cell>(one);
  Byte marks[cells_at_once + 64];
  Cell stray = 0;
  std::memset(marks + count, 0, 64);
  for (std::size_t c = 0; c < count; ++c) {
    Cell cell;
    std::memcpy(&cell, cells + c * sizeof cell, sizeof cell);
    marks[c] = cell == pattern;
    stray |= cell == pattern ? Cell{0} : cell;
  }
  pack(marks, words_for(count), out);
  return stray == 0;
}

template <class Cell>
void write_cells(const Word* bits, std::size_t count, Word one, char* out) {
  Byte marks[cells_at_once];
  unpack(bits, words_for(count), marks);
  for (std::size_t c = 0; c < count; ++c) {
    const auto cell = static_cast<Cell>(static_cast<Cell>(0 - Cell{marks[c]}) & one);
    std::memcpy(out + c * sizeof cell, &cell, sizeof cell);
  }
}

}  // namespace
}  // namespace fastball
