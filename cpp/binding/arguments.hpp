// What Python passes to several of the functions.
#pragma once

#include <pybind11/stl.h>

#include "arrays.hpp"
#include "fastball/streams/r_stream.hpp"
#include "fastball/trades/sample.hpp"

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

// Each row's stratum, each column's, and the fixed cells.
using ConstraintsAsked = std::optional<std::tuple<Vector<Index>, Vector<Index>, const Packed*>>;

// Independent runs of one Markov chain, as Python asks for them. `Chains` explains the fields.
struct ChainSpec {
  Key key;
  Count first, count, trades;
  bool weighted;
  Index groups;
  ConstraintsAsked constraints;
};

// These two read Python's arrays, so they need the GIL.
inline std::optional<Constraints> constraints_from(const ConstraintsAsked& asked,
                                                   const Matrix& on) {
  if (!asked) return std::nullopt;
  const auto& [rows, columns, fixed] = *asked;
  const auto fits = [&](auto height, auto width) {
    return height == row_count(on) && width == column_count(on);
  };
  require(fits(rows.size(), columns.size()) &&
              (!fixed || fits(row_count(fixed->matrix), column_count(fixed->matrix))),
          "the constraints are for another shape");
  Constraints made{Strata(from_numpy(rows)), Strata(from_numpy(columns)), std::nullopt};
  if (fixed) made.fixed = fixed->matrix;
  return made;
}

inline Chains chains_from(const ChainSpec& spec, const Matrix& start) {
  require(spec.groups != 0, "at least one group is needed");
  Chains chains{spec.key,
                spec.first,
                spec.count,
                spec.trades,
                std::nullopt,
                spec.groups,
                constraints_from(spec.constraints, start)};
  if (spec.weighted) chains.weights = pair_weights(start, chains.constraints, kernels());
  return chains;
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
