// The extension pyfastball._core. Arguments are checked in Python; _core.pyi has the signatures.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "arrays.hpp"
#include "fastball/fdsm.hpp"
#include "fastball/overlap.hpp"
#include "fastball/statistics.hpp"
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

template <class Pairs, class Stream>
void trade(Matrix& matrix, Pairs pairs, Stream& stream, Count trades, bool sorting,
           Interrupt& interrupt) {
  if (!sorting) return fastball::fastball(matrix, pairs, stream, trades, kernels(), interrupt);
  matrix = arranged(std::move(matrix), Layout::lists, kernels());
  curveball(std::get<ListRows>(matrix), pairs, stream, trades, kernels(), interrupt);
}

// Chains as Python describes them: the key, the first, how many, their trades, and if weighted.
using ChainsAsked = std::tuple<Key, Count, Count, Count, bool>;

Chains chains_from(const ChainsAsked& asked, const Matrix& start) {
  const auto& [key, first, count, trades, weighted] = asked;
  if (!weighted) return {key, first, count, trades, std::nullopt};
  return {key, first, count, trades, pair_weights(start, kernels())};
}

using Several = std::vector<const Packed*>;

std::vector<const Matrix*> unpacked(const Several& several) {
  if (several.empty()) throw py::value_error("no matrix");
  std::vector<const Matrix*> matrices;
  for (const Packed* one : several) matrices.push_back(&one->matrix);
  return matrices;
}

// A hash of the cells and the layout.
Word digest(const Packed& self) {
  Word value = column_count(self.matrix);
  const auto add = [&](Word more) { value = Generator::mix(value + more) + 1; };
  if (const auto* bits = std::get_if<BitRows>(&self.matrix)) {
    std::for_each(bits->row(0), bits->row(bits->rows()), add);
  } else {
    for_each_one(self.matrix, [&](Index i, Index c) { add(Word{i} << 32 | c); });
  }
  return value;
}

void bind_settings(py::module_& m) {
  m.attr("MAX_SIDE") = max_side;
  m.attr("MAX_TRIALS_A_CHAIN") = Trials::most;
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
  const auto ones = [](const Packed& self) {
    return std::visit([](const auto& rows) { return count_ones(rows); }, self.matrix);
  };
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
      .def("movable_rows",
           [](const Packed& self) { return pair_weights(self.matrix, kernels()).places().size(); })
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
      RStream stream(twister, kernels());
      trade(copy.matrix, UniformPairs{row_count(copy.matrix)}, stream, trades, sorting, interrupt);
    });
    return copy;
  });
  m.def("trade_native", [](Packed copy, const ChainsAsked& asked, bool sorting) {
    WithoutGil released;
    const Chains chains = chains_from(asked, copy.matrix);
    chains.open(0, row_count(copy.matrix), kernels(), [&](auto pairs, NativeStream& stream) {
      trade(copy.matrix, std::move(pairs), stream, chains.trades, sorting, released.interrupt);
    });
    return copy;
  });
  m.def("sample", [](const Several& given, const ChainsAsked& asked, std::size_t threads) {
    const auto starts = unpacked(given);
    WithoutGil released;
    std::vector<Packed> ends;
    for (Matrix& end :
         sample(starts, chains_from(asked, *starts[0]), threads, kernels(), released.interrupt)) {
      ends.push_back({std::move(end)});
    }
    return ends;
  });
}

void bind_overlap(py::module_& m) {
  py::class_<OverlapGauge>(m, "OverlapGauge")
      .def(py::init([](const Packed& start) { return OverlapGauge(start.matrix, kernels()); }),
           py::keep_alive<1, 2>())
      .def("overlaps",
           [](const OverlapGauge& self, const Several& chains) {
             std::vector<std::size_t> overlaps;
             for (const Matrix* chain : unpacked(chains)) overlaps.push_back(self.overlap(*chain));
             return overlaps;
           })
      .def("reordered_overlap",
           [](const OverlapGauge& self, const Packed& other) {
             return self.reordered_overlap(other.matrix);
           })
      .def("line_overlaps",
           [](const OverlapGauge& self, const Several& chains, std::size_t threads) {
             return to_numpy(without_gil([&](Interrupt& interrupt) {
               return self.line_overlaps(unpacked(chains), threads, interrupt);
             }));
           })
      .def("reordered_lines",
           [](const OverlapGauge& self, const Several& chains, std::size_t threads) {
             const auto made = without_gil([&](Interrupt& interrupt) {
               return self.reordered_lines(unpacked(chains), threads, interrupt);
             });
             return py::make_tuple(to_numpy<double>(made.mean), to_numpy<double>(made.variance));
           });
}

// Each of several matrices with the same margins, measured by a copy of what `make(first)` gives.
template <class Make>
py::array_t<double> measured(const Several& given, std::size_t threads, Make make) {
  const auto matrices = unpacked(given);
  return to_numpy<double>(without_gil([&](Interrupt& host) {
    std::vector<double> values(matrices.size());
    const auto original = make(*matrices[0]);
    share_jobs(values.size(), threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      auto measure = original;
      for (Count job; jobs.next(job); interrupt.check()) {
        values[job] = static_cast<double>(measure(*matrices[job], interrupt));
      }
    });
    return values;
  }));
}

void bind_statistics(py::module_& m) {
  m.def("checkerboards", [](const Several& matrices, std::size_t threads) {
    return measured(matrices, threads, [](const Matrix& first) {
      return Checkerboards(first, chosen_layout, kernels());
    });
  });
  m.def("nested_shares", [](const Several& matrices, bool of_columns, std::size_t threads) {
    const auto measure = [=](const Matrix& matrix, Interrupt&) {
      const auto of = [=](const auto& rows) {
        return of_columns ? nested_shares(rows.transposed(kernels())) : nested_shares(rows);
      };
      return std::visit(of, matrix);
    };
    return measured(matrices, threads, [=](const Matrix&) { return measure; });
  });
}

// `counts` has two rows of hits, and two of squares if a chain gives several trials.
Totals totals_in(Counts& counts, const Fdsm& model, Index each_chain) {
  const std::size_t size = 2 * model.pairs().partners.size();
  if (each_chain > Trials::most ||
      static_cast<std::size_t>(counts.size()) != (each_chain > 1 ? 2 * size : size)) {
    throw py::value_error("the counts do not fit the trials");
  }
  return {counts.mutable_data(), each_chain > 1 ? counts.mutable_data() + size : nullptr};
}

void bind_fdsm(py::module_& m) {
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

}  // namespace
}  // namespace binding

PYBIND11_MODULE(_core, m) {
  binding::bind_settings(m);
  binding::bind_matrix(m);
  binding::bind_trades(m);
  binding::bind_overlap(m);
  binding::bind_statistics(m);
  binding::bind_fdsm(m);
}
