// The class Fdsm.
#include "fastball/fdsm.hpp"
#include "arguments.hpp"

namespace binding {

using Counts = py::array_t<Count, py::array::c_style>;

// `counts` has two rows of hits, and two of squares if a chain gives several trials.
static Totals totals_in(Counts& counts, const Fdsm& model, Index each_chain) {
  const std::size_t size = 2 * model.pairs().partners.size();
  if (each_chain > Trials::most ||
      static_cast<std::size_t>(counts.size()) != (each_chain > 1 ? 2 * size : size)) {
    throw py::value_error("the counts do not fit the trials");
  }
  return {counts.mutable_data(), each_chain > 1 ? counts.mutable_data() + size : nullptr};
}

void bind_fdsm(py::module_& m) {
  m.attr("MAX_PAIRS") = TestedPairs::most;
  m.attr("MAX_TRIALS_A_CHAIN") = Trials::most;
  py::class_<Fdsm>(m, "Fdsm")
      .def(py::init([](const Packed& observed, bool flipped, bool include_zero) {
        WithoutGil released;
        return Fdsm(observed.matrix, flipped, include_zero, chosen_layout, kernels(),
                    released.interrupt);
      }))
      .def_property_readonly("tests", [](const Fdsm& self) { return self.pairs().partners.size(); })
      .def("pairs",
           [](const Fdsm& self) {
             const TestedPairs& pairs = self.pairs();
             return py::make_tuple(to_numpy(pairs.starts), to_numpy<std::int32_t>(pairs.partners),
                                   to_numpy<std::int32_t>(pairs.weights));
           })
      .def("only",
           [](const Fdsm& self, const Vector<Mark>& chosen) {
             if (8 * static_cast<std::size_t>(chosen.size()) < self.pairs().partners.size()) {
               throw py::value_error("a bit for each pair is needed");
             }
             const WithoutGil released;
             return Fdsm(self, chosen.data());
           })
      .def("count_native",
           [](const Fdsm& self, Counts counts, const ChainsAsked& asked, Index each_chain,
              Count spacing, std::size_t threads) {
             const Totals totals = totals_in(counts, self, each_chain);
             WithoutGil released;
             self.count(chains_from(asked, self.start()), {each_chain, spacing}, threads, totals,
                        released.interrupt);
           })
      .def("count_r", [](const Fdsm& self, Counts counts, State state, Count trials, Count trades) {
        const Totals totals = totals_in(counts, self, 1);
        with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
          RStream stream(twister, kernels());
          self.count(stream, trials, trades, totals, interrupt);
        });
      });
}

}  // namespace binding
