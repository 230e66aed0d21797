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
void with_twister(State& state, Draw draw, bool rounds = false) {
  Twister::State words;
  if (state.size() != py::ssize_t{words.size()}) throw py::value_error("not a twister's state");
  std::copy_n(state.data(), words.size(), words.begin());
  Twister twister(words, kernels(), rounds);
  {
    WithoutGil released;
    draw(twister, released.interrupt);
  }
  std::copy(twister.state().begin(), twister.state().end(), state.mutable_data());
}

// For draws that R makes by sample(): the state, and whether its sample.kind is "Rounding".
using Picker = std::pair<State, bool>;

template <class Draw>
void with_twister(Picker& picker, Draw draw) {
  with_twister(picker.first, draw, picker.second);
}

// Independent runs of one Markov chain, as Python asks for them. `Chains` and `BlockPlan` explain
// the fields.
struct ChainSpec {
  Key key;
  Count first, count, trades;
  bool weighted;
  Index groups;
  std::shared_ptr<Blocks> blocks;  // Null without constraints.
  Vector<double> shares;
  bool by_columns;
};

// It reads Python's arrays, so it needs the GIL.
inline Chains chains_from(const ChainSpec& spec, const Matrix& start) {
  require(spec.groups != 0, "at least one group is needed");
  Chains chains{spec.key, spec.first, spec.count, spec.trades, std::nullopt, spec.groups};
  if (spec.blocks) {
    const Matrix& own = spec.blocks->start();
    require(row_count(own) == row_count(start) && column_count(own) == column_count(start) &&
                static_cast<std::size_t>(spec.shares.size()) == spec.blocks->each().size(),
            "the blocks are of another matrix");
    chains.by_block = {spec.blocks.get(), from_numpy(spec.shares), spec.by_columns, spec.weighted};
  } else if (spec.weighted) {
    chains.weights = pair_weights(start, kernels());
  }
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
void bind_blocks(py::module_& m);
void bind_compat(py::module_& m);
void bind_far_tail(py::module_& m);
void bind_matrix(py::module_& m);
void bind_overlap(py::module_& m);
void bind_statistics(py::module_& m);
void bind_sums(py::module_& m);
void bind_trades(py::module_& m);

}  // namespace binding
