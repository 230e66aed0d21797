// Matrices to and from NumPy arrays.
#pragma once

#include <pybind11/numpy.h>

#include <optional>

#include "fastball/layouts/cells.hpp"
#include "host.hpp"

namespace binding {

using namespace fastball;

template <class T>
using Vector = py::array_t<T, py::array::c_style | py::array::forcecast>;

// A Matrix that Python holds. Nothing changes it, so threads may share it.
struct Packed {
  Matrix matrix;
};

inline Packed packed(Matrix matrix) {
  return {arranged(std::move(matrix), chosen_layout, kernels())};
}

template <class To = std::int64_t, class From>
py::array_t<To> to_numpy(const std::vector<From>& values) {
  py::array_t<To> out(static_cast<py::ssize_t>(values.size()));
  std::transform(values.begin(), values.end(), out.mutable_data(),
                 [](From value) { return static_cast<To>(value); });
  return out;
}

template <class T>
std::vector<T> from_numpy(const Vector<T>& values) {
  return {values.data(), values.data() + values.size()};
}

inline void require(bool holds, const char* otherwise) {
  if (!holds) throw py::value_error(otherwise);
}

inline Index side(py::ssize_t length) {
  if (length < 0 || length > py::ssize_t{max_side}) throw py::value_error("a side is too long");
  return static_cast<Index>(length);
}

inline CellType cell_type(py::ssize_t width, Word one) {
  if (width > 8 || popcount(static_cast<Word>(width)) != 1) {
    throw py::value_error("cells must be 1, 2, 4 or 8 bytes wide");
  }
  return {lowest_bit(static_cast<Word>(width)), one};
}

template <class LineAt>
std::optional<Packed> read(Index lines, Index length, bool by_column, CellType type, LineAt at) {
  WithoutGil released;
  auto bits = read_lines(lines, length, type, at, kernels(), released.interrupt);
  if (!bits) return std::nullopt;
  if (by_column) return packed(bits->transposed(kernels()));
  bits->count_rows(kernels());
  return packed(std::move(*bits));
}

inline std::optional<Packed> from_cells(const py::array& cells, Word one, bool by_column) {
  const int across = by_column ? 1 : 0, along = 1 - across;
  const auto* const first = static_cast<const char*>(cells.data());
  const py::ssize_t gap = cells.strides(across), step = cells.strides(along);
  return read(side(cells.shape(across)), side(cells.shape(along)), by_column,
              cell_type(cells.itemsize(), one),
              [=](Index i) { return Line{first + i * gap, step}; });
}

// From pandas' blocks, whose `values` have a row for each column of the matrix. Nothing unless they
// are all plain arrays like `first`. There can be thousands, scattered in memory, so this avoids
// pybind11's casts, and asks for each part of a block before it is needed.
inline std::optional<Packed> from_blocks(const py::tuple& blocks, const py::array& first,
                                         Word one) {
  constexpr std::size_t lead = 8;  // Blocks between asking memory for one and using it.
  const std::size_t count = blocks.size();
  PyObject** const block = PySequence_Fast_ITEMS(blocks.ptr());
  const auto name = py::reinterpret_steal<py::str>(PyUnicode_InternFromString("values"));
  std::vector<py::array> arrays;
  arrays.reserve(count);
  for (std::size_t b = 0; b < count; ++b) {
    if (b + lead < count) prefetch(block[b + lead]);
    py::object values = py::getattr(block[b], name);
    if (Py_TYPE(values.ptr()) != Py_TYPE(first.ptr())) return std::nullopt;
    prefetch(arrays.emplace_back(py::reinterpret_steal<py::array>(values.release())).shape());
  }

  const py::dtype dtype = first.dtype();
  const Index length = side(first.shape(1));
  std::vector<Line> lines;
  lines.reserve(count);
  for (const py::array& array : arrays) {
    if (!array.dtype().is(dtype) || array.ndim() != 2 || array.shape()[1] != length) {
      return std::nullopt;
    }
    const auto* const cells = static_cast<const char*>(array.data());
    for (py::ssize_t c = 0; c < array.shape()[0]; ++c) {
      Line& line = lines.emplace_back();  // To copy in a whole Line would stall on its halves.
      line.first = cells + c * array.strides()[0];
      line.step = array.strides()[1];
    }
  }
  return read(side(static_cast<py::ssize_t>(lines.size())), length, true,
              cell_type(dtype.itemsize(), one), [&](Index c) { return lines[c]; });
}

inline py::array to_cells(const Packed& self, const py::dtype& dtype, Word one, bool by_column) {
  const CellType type = cell_type(dtype.itemsize(), one);
  const py::ssize_t rows = row_count(self.matrix), columns = column_count(self.matrix);
  const py::ssize_t width = dtype.itemsize();
  py::array cells(dtype, {rows, columns},
                  {by_column ? width : width * columns, by_column ? width * rows : width});
  auto* const out = static_cast<char*>(cells.mutable_data());
  {
    WithoutGil released;
    write_cells(self.matrix, by_column, type, out, kernels(), released.interrupt);
  }
  return cells;
}

// Nothing unless every row rises strictly within the columns.
inline std::optional<Packed> from_lists(py::ssize_t columns, const Vector<std::size_t>& starts,
                                        const Vector<Index>& entries) {
  const Index width = side(columns);
  const WithoutGil released;
  ListRows lists(width, {starts.data(), starts.data() + starts.size()},
                 {entries.data(), entries.data() + entries.size()});
  if (!lists.well_formed()) return std::nullopt;
  return packed(std::move(lists));
}

inline py::tuple to_lists(const Packed& self) {
  const auto convert = [](const auto& rows) {
    py::array_t<std::int64_t> starts(py::ssize_t{rows.rows()} + 1);
    py::array_t<std::int32_t> entries(static_cast<py::ssize_t>(count_ones(rows)));
    std::int64_t* const start = starts.mutable_data();
    std::int32_t* const entry = entries.mutable_data();
    std::int64_t done = start[0] = 0;
    for (Index i = 0; i < rows.rows(); ++i) {
      rows.for_each_in_row(i, [&](Index c) { entry[done++] = static_cast<std::int32_t>(c); });
      start[i + 1] = done;
    }
    return py::tuple(py::make_tuple(starts, entries));
  };
  return std::visit(convert, self.matrix);
}

}  // namespace binding
