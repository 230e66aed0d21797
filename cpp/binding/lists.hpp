// Rows as Python lists. There may be millions of entries, so this uses Python's own interface.
#pragma once

#include "arrays.hpp"

namespace binding {

// The entries of lists, one after another. Nothing unless all are plain ints of 64 bits.
inline std::optional<py::array_t<std::int64_t>> flattened_ints(const py::list& rows) {
  std::vector<std::int64_t> entries;
  for (const py::handle row : rows) {
    if (!PyList_CheckExact(row.ptr()) && !PyTuple_CheckExact(row.ptr())) return std::nullopt;
    PyObject** const items = PySequence_Fast_ITEMS(row.ptr());
    for (py::ssize_t p = 0; p < Py_SIZE(row.ptr()); ++p) {
      int overflow = 0;
      if (!PyLong_CheckExact(items[p])) return std::nullopt;
      entries.push_back(PyLong_AsLongLongAndOverflow(items[p], &overflow));
      if (overflow != 0) return std::nullopt;
    }
  }
  return to_numpy(entries);
}

// For each row, a list of its columns' labels.
inline py::list labelled_rows(const Packed& self, const py::list& labels) {
  if (labels.size() != column_count(self.matrix)) throw py::value_error("a column has no label");
  const auto convert = [&](const auto& rows) {
    py::list all(rows.rows());
    for (Index i = 0; i < rows.rows(); ++i) {
      py::list row(rows.row_sum(i));
      PyObject** item = PySequence_Fast_ITEMS(row.ptr());
      rows.for_each_in_row(i,
                           [&](Index c) { *item++ = Py_NewRef(PyList_GET_ITEM(labels.ptr(), c)); });
      PyList_SET_ITEM(all.ptr(), i, row.release().ptr());
    }
    return all;
  };
  return std::visit(convert, self.matrix);
}

}  // namespace binding
