// What the row and column sums alone determine.
#include "arguments.hpp"
#include "fastball/sums/burn_in.hpp"

namespace binding {

void bind_sums(py::module_& m) {
  m.def("movable_rows", [](const Vector<Index>& rows, const Vector<Index>& columns) {
    return static_cast<Index>(
        count_movable_rows(classes_of(from_numpy(rows)), classes_of(from_numpy(columns))));
  });
  m.def("burn_in_rounds", [](const Vector<Index>& rows, const Vector<Index>& columns) {
    const auto row_sums = from_numpy(rows), column_sums = from_numpy(columns);
    return without_gil([&](Interrupt& interrupt) {
      return count_burn_in_rounds(row_sums, column_sums, interrupt);
    });
  });
  m.def("fit_chances", [](const Vector<Index>& rows, const Vector<Index>& columns) {
    const auto row_classes = classes_of(from_numpy(rows));
    const auto column_classes = classes_of(from_numpy(columns));
    const auto chances = without_gil(
        [&](Interrupt& interrupt) { return fit_chances(row_classes, column_classes, interrupt); });
    return to_numpy<double>(chances).reshape({row_classes.size(), column_classes.size()});
  });
}

}  // namespace binding
