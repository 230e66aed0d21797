// What Python passes to several of the functions.
#pragma once

#include <pybind11/stl.h>

#include "arrays.hpp"
#include "fastball/sample.hpp"
#include "fastball/streams/r_stream.hpp"

namespace binding {

using Count = std::uint64_t;
using State = py::array_t<std::uint32_t, py::array::c_style>;

// Runs `draw(twister, interrupt)` without the GIL. The state moves on only if the draw completes.
template <class Draw>
void with_twister(State& state, Draw draw) {
  Twister::State words;
  if (state.size() != py::ssize_t{words.size()}) throw py::value_error("not a twister's state");
  std::copy_n(state.data(), words.size(), words.begin());
  Twister twister(words, kernels());
  {
    WithoutGil released;
    draw(twister, released.interrupt);
  }
  std::copy(twister.state().begin(), twister.state().end(), state.mutable_data());
}

// Chains as Python describes them: the key, the first, how many, their trades, whether pairs are
// weighted, and the groups.
using ChainsAsked = std::tuple<Key, Count, Count, Count, bool, Index>;

inline Chains chains_from(const ChainsAsked& asked, const Matrix& start) {
  const auto& [key, first, count, trades, weighted, groups] = asked;
  require(groups != 0, "at least one group is needed");
  if (!weighted) return {key, first, count, trades, std::nullopt};
  return {key, first, count, trades, pair_weights(start, kernels()), groups};
}

using Several = std::vector<const Packed*>;

inline std::vector<const Matrix*> unpacked(const Several& several) {
  if (several.empty()) throw py::value_error("no matrix");
  std::vector<const Matrix*> matrices;
  for (const Packed* one : several) matrices.push_back(&one->matrix);
  return matrices;
}

// Each is in a source file of its own, so that they compile in parallel.
void bind_draws(py::module_& m);
void bind_backbone(py::module_& m);
void bind_matrix(py::module_& m);
void bind_overlap(py::module_& m);
void bind_statistics(py::module_& m);
void bind_trades(py::module_& m);

}  // namespace binding
