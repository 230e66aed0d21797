// R's seeding and R's random draws.
#include "arguments.hpp"
#include "fastball/streams/binomial.hpp"
#include "fastball/streams/normal.hpp"
#include "fastball/streams/picks.hpp"

namespace binding {

template <class Draw>
static py::array_t<double> drawn(State& state, py::ssize_t count, Draw draw) {
  py::array_t<double> values(count);
  double* const out = values.mutable_data();
  with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
    for (py::ssize_t d = 0; d < count; ++d, interrupt.tick(0)) out[d] = draw(twister);
  });
  return values;
}

void bind_draws(py::module_& m) {
  m.def("seeded_state", [](std::uint32_t seed) {
    const Twister::State words = Twister::seeded(seed);
    return State(py::ssize_t{words.size()}, words.data());
  });
  m.def("runif", [](State state, py::ssize_t count) {
    return drawn(state, count, [](Twister& twister) { return twister(); });
  });
  m.def("rnorm",
        [](State state, py::ssize_t count) { return drawn(state, count, normal::draw<Twister>); });
  m.def("rbinom", [](State state, py::ssize_t count, const Vector<std::int64_t>& sizes,
                     const Vector<double>& chances) {
    py::array_t<std::int64_t> counts(count);
    std::int64_t* const out = counts.mutable_data();
    const py::ssize_t size_count = sizes.size(), chance_count = chances.size();
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      for (py::ssize_t d = 0; d < count; ++d, interrupt.tick(0)) {
        out[d] = Binomial(sizes.data()[d % size_count], chances.data()[d % chance_count])(twister);
      }
    });
    return counts;
  });
  m.def("pick", [](Picker picker, Count items, std::size_t count, bool replace,
                   const std::optional<std::vector<double>>& weights) {
    picks::Picks out(count);
    with_twister(picker, [&](Twister& twister, Interrupt& interrupt) {
      if (weights) return picks::weighted(*weights, replace, out, twister, interrupt);
      picks::unweighted(items, replace, out, twister, interrupt);
    });
    return to_numpy(out);
  });
}

}  // namespace binding
