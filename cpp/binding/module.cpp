// The extension pyfastball._core. Arguments are checked in Python; _core.pyi has the signatures.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "arrays.hpp"
#include "fastball/fdsm.hpp"
#include "fastball/overlap.hpp"
#include "fastball/streams/r_stream.hpp"

namespace binding {
namespace {

using Count = std::uint64_t;
using State = py::array_t<std::uint32_t, py::array::c_style>;
using Counts = py::array_t<Count, py::array::c_style>;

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

template <class Stream>
void trade(Matrix& matrix, Stream&& stream, Count trades, bool sorting, Interrupt& interrupt) {
  if (!sorting) return fastball::fastball(matrix, stream, trades, kernels(), interrupt);
  matrix = arranged(std::move(matrix), Layout::lists, kernels());
  curveball(std::get<ListRows>(matrix), stream, trades, kernels(), interrupt);
}

void bind_settings(py::module_& m) {
  m.attr("MAX_SIDE") = max_side;
  m.attr("MAX_PAIRS") = TestedPairs::most;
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

void bind_matrix(py::module_& m) {
  const auto visiting = [](auto function) {
    return [=](const Packed& self) { return std::visit(function, self.matrix); };
  };
  const auto shape = [](const Packed& self) {
    return std::pair{row_count(self.matrix), column_count(self.matrix)};
  };
  py::class_<Packed>(m, "Matrix")
      .def_property_readonly("shape", shape)
      .def_property_readonly("ones", visiting([](const auto& rows) { return count_ones(rows); }))
      .def_property_readonly(
          "layout", [](const Packed& self) { return self.matrix.index() == 0 ? "bits" : "lists"; })
      .def("row_sums", visiting([](const auto& rows) { return to_numpy(row_sums(rows)); }))
      .def("column_sums", visiting([](const auto& rows) { return to_numpy(column_sums(rows)); }))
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
  m.def("from_cells", &from_cells);
  m.def("from_blocks", &from_blocks);
  m.def("from_lists", &from_lists);
}

void bind_trades(py::module_& m) {
  m.def("seeded_state", [](std::uint32_t seed) {
    const Twister::State words = Twister::seeded(seed);
    return State(py::ssize_t{words.size()}, words.data());
  });
  m.def("runif", [](State state, py::ssize_t count) {
    py::array_t<double> uniforms(count);
    double* const out = uniforms.mutable_data();
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      for (py::ssize_t u = 0; u < count; ++u, interrupt.tick(0)) out[u] = twister();
    });
    return uniforms;
  });
  m.def("trade_r", [](Packed copy, State state, Count trades, bool sorting) {
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      trade(copy.matrix, RStream(twister, kernels()), trades, sorting, interrupt);
    });
    return copy;
  });
  m.def("trade_native", [](Packed copy, const Key& key, Count trades, bool sorting) {
    WithoutGil released;
    trade(copy.matrix, NativeStream(key, 0, kernels()), trades, sorting, released.interrupt);
    return copy;
  });
  m.def("sample", [](const std::vector<const Packed*>& starts, const Key& key, Count first,
                     Count count, Count trades, std::size_t threads) {
    std::vector<const Matrix*> matrices;
    for (const Packed* start : starts) matrices.push_back(&start->matrix);
    if (matrices.empty()) throw py::value_error("no start");
    WithoutGil released;
    std::vector<Packed> ends;
    for (Matrix& end :
         sample(matrices, {key, first, count, trades}, threads, kernels(), released.interrupt)) {
      ends.push_back({std::move(end)});
    }
    return ends;
  });
}

void bind_overlap(py::module_& m) {
  py::class_<OverlapGauge>(m, "OverlapGauge")
      .def(py::init([](const Packed& start) { return OverlapGauge(start.matrix, kernels()); }),
           py::keep_alive<1, 2>())
      .def("overlap",
           [](const OverlapGauge& self, const Packed& other) { return self.overlap(other.matrix); })
      .def("reordered_overlap", [](const OverlapGauge& self, const Packed& other) {
        return self.reordered_overlap(other.matrix);
      });
}

Totals totals_in(Counts& counts, const Fdsm& model) {
  const std::size_t pairs = model.pairs().partners.size();
  if (static_cast<std::size_t>(counts.size()) != 2 * pairs) {
    throw py::value_error("two counts a pair are needed");
  }
  return {counts.mutable_data(), counts.mutable_data() + pairs};
}

void bind_fdsm(py::module_& m) {
  const auto copied = [](const std::vector<Index>& values) {
    return py::array_t<std::int32_t>(static_cast<py::ssize_t>(values.size()),
                                     reinterpret_cast<const std::int32_t*>(values.data()));
  };
  py::class_<Fdsm>(m, "Fdsm")
      .def(py::init([](const Packed& observed, bool flipped, bool include_zero) {
        WithoutGil released;
        return Fdsm(observed.matrix, flipped, include_zero, chosen_layout, kernels(),
                    released.interrupt);
      }))
      .def_property_readonly("tests", [](const Fdsm& self) { return self.pairs().partners.size(); })
      .def("pairs",
           [=](const Fdsm& self) {
             const TestedPairs& pairs = self.pairs();
             return py::make_tuple(to_numpy(pairs.starts), copied(pairs.partners),
                                   copied(pairs.weights));
           })
      .def("count_native",
           [](const Fdsm& self, Counts counts, const Key& key, Count first, Count trials,
              Count trades, std::size_t threads) {
             const Totals totals = totals_in(counts, self);
             WithoutGil released;
             self.count({key, first, trials, trades}, threads, totals, released.interrupt);
           })
      .def("count_r", [](const Fdsm& self, Counts counts, State state, Count trials, Count trades) {
        const Totals totals = totals_in(counts, self);
        with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
          RStream stream(twister, kernels());
          self.count(stream, trials, trades, totals, interrupt);
        });
      });
}

}  // namespace
}  // namespace binding

PYBIND11_MODULE(_core, m) {
  binding::bind_settings(m);
  binding::bind_matrix(m);
  binding::bind_trades(m);
  binding::bind_overlap(m);
  binding::bind_fdsm(m);
}
