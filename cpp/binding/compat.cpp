// The samplers of other R packages.
#include "arguments.hpp"
#include "fastball/compat/strona.hpp"
#include "fastball/compat/vegan.hpp"

namespace binding {

static Matrix draw_looser(const Matrix& like, const std::string& method, Twister& twister,
                          Interrupt& interrupt) {
  if (method == "r00") return vegan::r00(like, twister, kernels(), interrupt);
  if (method == "r0") return vegan::r0(like, twister, interrupt);
  if (method == "c0") {
    return vegan::r0(transposed(like, kernels()), twister, interrupt).transposed(kernels());
  }
  require(method == "r1" || method == "r2", "there is no such method");
  return vegan::r1(like, method == "r2", twister, kernels(), interrupt);
}

void bind_compat(py::module_& m) {
  m.def("vegan_curveball", [](Packed copy, State state, Count trades) {
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      vegan::CurveballStream stream(twister);
      const UniformPairs pairs{row_count(copy.matrix)};
      fastball::fastball(copy.matrix, pairs, stream, trades, kernels(), interrupt);
    });
    return copy;
  });
  m.def("vegan_looser", [](const Packed& like, State state, const std::string& method) {
    std::optional<Packed> drawn;
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      drawn = packed(draw_looser(like.matrix, method, twister, interrupt));
    });
    return drawn;
  });
  m.def("strona_curveball", [](Packed copy, State state, Count trades) {
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      auto rows = std::get<ListRows>(arranged(std::move(copy.matrix), Layout::lists, kernels()));
      copy.matrix = strona::curveball(std::move(rows), trades, twister, kernels(), interrupt);
    });
    return copy;
  });
}

}  // namespace binding
