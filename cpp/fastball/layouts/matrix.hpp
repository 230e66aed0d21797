// A 0/1 matrix in either layout, and the choice between them.
#pragma once

#include <optional>
#include <variant>

#include "bit_rows.hpp"
#include "list_rows.hpp"

namespace fastball {

using Matrix = std::variant<BitRows, ListRows>;

enum class Layout { automatic, bits, lists };

inline Layout layout_of(const Matrix& matrix) {
  return std::holds_alternative<BitRows>(matrix) ? Layout::bits : Layout::lists;
}

inline Index row_count(const Matrix& matrix) {
  return std::visit([](const auto& rows) { return rows.rows(); }, matrix);
}

inline Index column_count(const Matrix& matrix) {
  return std::visit([](const auto& rows) { return rows.columns(); }, matrix);
}

inline std::vector<Index> row_sums(const Matrix& matrix) {
  std::vector<Index> sums(row_count(matrix));
  const auto fill = [&](const auto& rows) {
    for (Index i = 0; i < rows.rows(); ++i) sums[i] = rows.row_sum(i);
  };
  std::visit(fill, matrix);
  return sums;
}

template <class Rows>
std::size_t count_ones(const Rows& matrix) {
  std::size_t ones = 0;
  for (Index i = 0; i < matrix.rows(); ++i) ones += matrix.row_sum(i);
  return ones;
}

inline std::size_t count_ones(const Matrix& matrix) {
  return std::visit([](const auto& rows) { return count_ones(rows); }, matrix);
}

// Calls `visit(i, c)` for every 1, row by row.
template <class Visit>
void for_each_one(const Matrix& matrix, Visit visit) {
  const auto walk = [&](const auto& rows) {
    for (Index i = 0; i < rows.rows(); ++i) rows.for_each_in_row(i, [&](Index c) { visit(i, c); });
  };
  std::visit(walk, matrix);
}

inline std::vector<Index> column_sums(const Matrix& matrix, const Kernels& kernels) {
  const auto* bits = std::get_if<BitRows>(&matrix);
  if (bits && count_ones(*bits) > 4 * bits->stride() * (bits->rows() + 64)) {
    return row_sums(bits->transposed(kernels));
  }
  std::vector<Index> sums(column_count(matrix));
  for_each_one(matrix, [&](Index, Index c) { ++sums[c]; });
  return sums;
}

inline BitRows to_bits(const ListRows& lists, const Kernels& kernels) {
  BitRows bits(lists.rows(), lists.columns());
  for (Index i = 0; i < lists.rows(); ++i) {
    Word* const row = bits.row(i);
    lists.for_each_in_row(i, [&](Index c) { row[c / 64] |= Word{1} << (c % 64); });
  }
  bits.count_rows(kernels);
  return bits;
}

// The matrix's own bits if it has them, or else a copy that lives in `spare`.
inline const BitRows& as_bits(const Matrix& matrix, std::optional<BitRows>& spare,
                              const Kernels& kernels) {
  if (const auto* bits = std::get_if<BitRows>(&matrix)) return *bits;
  return spare.emplace(to_bits(std::get<ListRows>(matrix), kernels));
}

inline ListRows to_lists(const BitRows& bits) {
  Buffer<std::size_t> starts(std::size_t{bits.rows()} + 1);
  Buffer<Index> entries(count_ones(bits));
  std::size_t done = 0;
  for (Index i = 0; i < bits.rows(); ++i) {
    bits.for_each_in_row(i, [&](Index c) { entries[done++] = c; });
    starts[i + 1] = done;
  }
  return {bits.columns(), std::move(starts), std::move(entries)};
}

// A trade on bits costs by the word and one on lists by the entry; cpp/README.md has the
// crossing point. The rule also bounds the bits' size by a multiple of the lists'.
template <class Rows>
Layout faster_layout(const Rows& matrix) {
  const std::size_t words = matrix.rows() * words_for(matrix.columns());
  const std::size_t ones = count_ones(matrix), rows = matrix.rows();
  const bool short_rows_beyond_cache = ones <= 16 * rows && words > (1u << 19);
  return words <= (short_rows_beyond_cache ? 2 : 4) * (ones + rows) ? Layout::bits : Layout::lists;
}

// Weighted pairs draw long rows as partners, which favours the bits. `own` is the usual sum of the
// row whose turn it is. Only bits that a large cache can hold are made for this reason.
inline Layout faster_layout_for_weighted_pairs(const Matrix& matrix, std::size_t own) {
  constexpr std::size_t most_words = 1u << 22;
  std::size_t ones = 1, squares = 0;
  for (const std::size_t sum : row_sums(matrix)) ones += sum, squares += sum * sum;
  const std::size_t words = words_for(column_count(matrix));
  if (words <= own + squares / ones && words * row_count(matrix) <= most_words) return Layout::bits;
  return std::visit([](const auto& rows) { return faster_layout(rows); }, matrix);
}

inline Matrix arranged(Matrix matrix, Layout layout, const Kernels& kernels) {
  if (layout == Layout::automatic) {
    layout = std::visit([](const auto& rows) { return faster_layout(rows); }, matrix);
  }
  if (const auto* bits = std::get_if<BitRows>(&matrix); bits && layout == Layout::lists) {
    return to_lists(*bits);
  }
  if (const auto* lists = std::get_if<ListRows>(&matrix); lists && layout == Layout::bits) {
    return to_bits(*lists, kernels);
  }
  return matrix;
}

// The transpose, in the same layout.
inline Matrix transposed(const Matrix& matrix, const Kernels& kernels) {
  return std::visit([&](const auto& rows) { return Matrix(rows.transposed(kernels)); }, matrix);
}

}  // namespace fastball
