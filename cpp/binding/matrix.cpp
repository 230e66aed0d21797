// The class Matrix.
#include "arguments.hpp"
#include "lists.hpp"

namespace binding {

// A hash of the cells and the layout.
static Word digest(const Packed& self) {
  Word value = column_count(self.matrix);
  const auto add = [&](Word more) { value = Generator::mix(value + more) + 1; };
  if (const auto* bits = std::get_if<BitRows>(&self.matrix)) {
    std::for_each(bits->row(0), bits->row(bits->rows()), add);
  } else {
    for_each_one(self.matrix, [&](Index i, Index c) { add(Word{i} << 32 | c); });
  }
  return value;
}

void bind_matrix(py::module_& m) {
  const auto ones = [](const Packed& self) { return count_ones(self.matrix); };
  const auto shape = [](const Packed& self) {
    return std::pair{row_count(self.matrix), column_count(self.matrix)};
  };
  py::class_<Packed>(m, "Matrix")
      .def_property_readonly("shape", shape)
      .def_property_readonly("ones", ones)
      .def_property_readonly(
          "layout", [](const Packed& self) { return self.matrix.index() == 0 ? "bits" : "lists"; })
      .def("row_sums", [](const Packed& self) { return to_numpy(row_sums(self.matrix)); })
      .def("column_sums",
           [](const Packed& self) { return to_numpy(column_sums(self.matrix, kernels())); })
      .def("digest", &digest)
      .def("to_cells", &to_cells)
      .def("to_lists", &binding::to_lists)
      .def("transposed",
           [](const Packed& self) {
             const WithoutGil released;
             return packed(transposed(self.matrix, kernels()));
           })
      .def(py::pickle(
          [](const Packed& self) {
            return py::tuple(py::make_tuple(column_count(self.matrix), binding::to_lists(self)));
          },
          [](const py::tuple& saved) {
            const py::tuple lists = saved[1];
            return from_lists(saved[0].cast<py::ssize_t>(), lists[0].cast<Vector<std::size_t>>(),
                              lists[1].cast<Vector<Index>>())
                .value();
          }));
  m.def("flattened_ints", &flattened_ints);
  m.def("labelled_rows", &labelled_rows);
  m.def("from_cells", &from_cells);
  m.def("from_blocks", &from_blocks);
  m.def("from_lists", &from_lists);
}

}  // namespace binding
