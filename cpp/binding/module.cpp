// The extension pyfastball._core. Arguments are checked in Python; _core.pyi has the signatures.
#include "arguments.hpp"

namespace binding {
namespace {

void bind_settings(py::module_& m) {
  m.attr("MAX_SIDE") = max_side;
  m.def("instruction_sets", [] {
    std::vector<std::string> names;
    for (const Kernels& table : available_kernels()) names.emplace_back(table.name);
    return names;
  });
  m.def("instruction_set", [] { return kernels().name; });
  m.def("use_instruction_set",
        [](const std::string& name) { chosen_kernels = &find_kernels(name); });
  m.def("use_layout", [](const std::string& name) {
    if (name != "" && name != "bits" && name != "lists") {
      throw py::value_error("there is no layout '" + name + "'; there are bits and lists");
    }
    chosen_layout = name == "" ? Layout::automatic : name == "bits" ? Layout::bits : Layout::lists;
  });
}

}  // namespace
}  // namespace binding

// No object here changes once it is made, and the settings are atomic. A random state is locked by
// its RStream.
PYBIND11_MODULE(_core, m, pybind11::mod_gil_not_used()) {
  binding::bind_settings(m);
  binding::bind_matrix(m);
  binding::bind_sums(m);
  binding::bind_far_tail(m);
  binding::bind_blocks(m);
  binding::bind_draws(m);
  binding::bind_trades(m);
  binding::bind_overlap(m);
  binding::bind_statistics(m);
  binding::bind_backbone(m);
  binding::bind_compat(m);
}
