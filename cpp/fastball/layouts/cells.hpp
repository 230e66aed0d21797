// Reads and writes dense tables of fixed-width cells, in one pass and in their own memory order.
#pragma once

#include <cstring>
#include <optional>
#include <variant>
#include <vector>

#include "../support/interrupt.hpp"
#include "matrix.hpp"

namespace fastball {

// A cell is 2^log_width bytes: all zero for 0, and the bit pattern `one` for 1.
struct CellType {
  std::size_t log_width;
  Word one;
};

// A row or column of cells, `step` bytes apart.
struct Line {
  const char* first;
  std::ptrdiff_t step;
};

// One row of bits for each line that `line_at` gives, or nothing if a cell is neither 0 nor 1.
// The rows are not counted, since a table that lies by columns is first transposed.
template <class LineAt>
std::optional<BitRows> read_lines(Index lines, Index length, CellType type, LineAt line_at,
                                  const Kernels& kernels, Interrupt& interrupt) {
  BitRows bits(lines, length);
  const std::size_t width = std::size_t{1} << type.log_width;
  std::vector<char> gathered;
  for (Index i = 0; i < lines; ++i) {
    const Line line = line_at(i);
    const bool adjacent = line.step == static_cast<std::ptrdiff_t>(width);
    // Short lines may lie apart, where the CPU cannot foresee them.
    if (adjacent && lines - i > 4) {
      const char* const later = line_at(i + 4).first;
      for (std::size_t at = 0; at < std::min<std::size_t>(length * width, 1024); at += 64) {
        prefetch(later + at);
      }
    }
    for (std::size_t done = 0; done < length; done += cells_at_once) {
      const std::size_t count = std::min(cells_at_once, length - done);
      const char* cells = line.first + static_cast<std::ptrdiff_t>(done) * line.step;
      if (!adjacent) {
        gathered.resize(count * width);
        for (std::size_t c = 0; c < count; ++c) {
          std::memcpy(&gathered[c * width], cells + static_cast<std::ptrdiff_t>(c) * line.step,
                      width);
        }
        cells = gathered.data();
      }
      Word* const out = bits.row(i) + done / 64;
      if (!kernels.read_cells[type.log_width](cells, count, type.one, out)) return std::nullopt;
      interrupt.tick(count);
    }
  }
  return bits;
}

// Writes the rows one after another. `out` has room for every cell.
inline void write_lines(const BitRows& bits, CellType type, char* out, const Kernels& kernels,
                        Interrupt& interrupt) {
  for (Index i = 0; i < bits.rows(); ++i) {
    for (std::size_t done = 0; done < bits.columns(); done += cells_at_once) {
      const std::size_t count = std::min(cells_at_once, bits.columns() - done);
      kernels.write_cells[type.log_width](bits.row(i) + done / 64, count, type.one, out);
      out += count << type.log_width;
      interrupt.tick(count);
    }
  }
}

inline void write_cells(const Matrix& matrix, bool by_column, CellType type, char* out,
                        const Kernels& kernels, Interrupt& interrupt) {
  std::optional<BitRows> spare;
  const BitRows& bits = as_bits(matrix, spare, kernels);
  if (!by_column) return write_lines(bits, type, out, kernels, interrupt);
  write_lines(bits.transposed_uncounted(kernels), type, out, kernels, interrupt);
}

}  // namespace fastball
