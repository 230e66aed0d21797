// Exposes the pairwise and the pooled sampling of the fixed degree sequence model.
#include "arguments.hpp"
#include "fastball/backbone/distinct_tests.hpp"
#include "fastball/backbone/pairwise.hpp"
#include "fastball/backbone/pooled.hpp"
#include "fastball/backbone/tail.hpp"

namespace binding {

using Counts = py::array_t<std::int64_t, py::array::c_style>;
using Exceedances = py::array_t<Count, py::array::c_style>;

static Count* check_totals(Exceedances& exceedances, const PairwiseSampler& sampler) {
  require(static_cast<std::size_t>(exceedances.size()) == 2 * sampler.pairs().partners.size(),
          "two counts for each pair are needed");
  return exceedances.mutable_data();
}

static void bind_pairwise(py::module_& m) {
  m.attr("MAX_PAIRS") = TestedPairs::most;
  py::class_<PairwiseSampler>(m, "PairwiseSampler")
      .def(py::init(
          [](const Packed& observed, const Vector<Byte>& among, bool flipped, bool include_zero) {
            require(among.size() == row_count(observed.matrix), "a flag for each row is needed");
            const auto is_tested = from_numpy(among);
            WithoutGil released;
            return PairwiseSampler(observed.matrix, is_tested, flipped, include_zero, chosen_layout,
                                   kernels(), released.interrupt);
          }))
      .def_property_readonly(
          "pair_count", [](const PairwiseSampler& self) { return self.pairs().partners.size(); })
      .def("list_pairs",
           [](const PairwiseSampler& self) {
             const TestedPairs& pairs = self.pairs();
             return py::make_tuple(to_numpy(pairs.starts), to_numpy<std::int32_t>(pairs.partners),
                                   to_numpy<std::int32_t>(pairs.weights));
           })
      .def("select",
           [](const PairwiseSampler& self, const Vector<Byte>& chosen) {
             require(8 * static_cast<std::size_t>(chosen.size()) >= self.pairs().partners.size(),
                     "a bit for each pair is needed");
             const WithoutGil released;
             return PairwiseSampler(self, chosen.data());
           })
      .def("count_native",
           [](const PairwiseSampler& self, Exceedances exceedances, const ChainSpec& runs,
              std::size_t threads) {
             Count* const totals = check_totals(exceedances, self);
             const Chains chains = chains_from(runs, self.start());
             WithoutGil released;
             self.count(chains, threads, totals, released.interrupt);
           })
      .def("count_r", [](const PairwiseSampler& self, Exceedances exceedances, State state,
                         Count trials, Count trades) {
        Count* const totals = check_totals(exceedances, self);
        with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
          RStream stream(twister, kernels());
          self.count(stream, trials, trades, totals, interrupt);
        });
      });
}

static void bind_distinct_tests(py::module_& m) {
  // Returns four numbers for each distinct test: its two degree classes, weight and multiplicity.
  m.def("count_distinct_tests", [](const Packed& sorted, const Vector<Index>& degree_class_of_row) {
    const DistinctTestFinder finder(sorted.matrix, from_numpy(degree_class_of_row), chosen_layout,
                                    kernels());
    std::vector<Count> found;
    without_gil([&](Interrupt& interrupt) {
      finder.count(interrupt, [&](DistinctTest test, Count multiplicity) {
        found.insert(found.end(), {test.first, test.second, test.weight, multiplicity});
      });
    });
    return to_numpy(found);
  });
  // Returns three rows: each pair's i, its j, and the index of its test among `tests`.
  m.def("list_pairs", [](const Packed& sorted, const Vector<Index>& degree_class_of_row,
                         const Vector<Index>& tests, py::ssize_t pairs) {
    const DistinctTestFinder finder(sorted.matrix, from_numpy(degree_class_of_row), chosen_layout,
                                    kernels());
    std::vector<DistinctTest> chosen;
    for (py::ssize_t q = 0; q < tests.shape(0); ++q) {
      chosen.push_back({tests.at(q, 0), tests.at(q, 1), tests.at(q, 2)});
    }
    py::array_t<Index> found({py::ssize_t{3}, pairs});
    Index* const out = found.mutable_data();
    without_gil([&](Interrupt& interrupt) {
      py::ssize_t done = 0;
      finder.list(chosen, interrupt, [&](Index i, Index j, std::size_t number) {
        require(done < pairs, "these tests have more pairs");
        out[done] = i, out[pairs + done] = j, out[2 * pairs + done] = static_cast<Index>(number);
        ++done;
      });
    });
    return found;
  });
}

static void bind_pooled(py::module_& m) {
  py::class_<StageSpec>(m, "StageSpec")
      .def(py::init([](const Vector<Index>& degree_class_of_row, const Vector<Index>& turns,
                       const Vector<Index>& pair_classes, const Vector<std::size_t>& starts,
                       const Vector<Index>& bin_edges, const Vector<Index>& centres,
                       Index chain_length, Count thinning, const Vector<double>& thinning_rounds,
                       Count first_start, Count start_count, bool keep_starts) {
        require(start_count != 0, "at least one start is needed");
        std::vector<Pair> pairs;
        for (py::ssize_t c = 0; c < pair_classes.shape(0); ++c) {
          pairs.push_back({pair_classes.at(c, 0), pair_classes.at(c, 1)});
        }
        return StageSpec{
            from_numpy(degree_class_of_row), from_numpy(turns),   pairs,        from_numpy(starts),
            from_numpy(bin_edges),           from_numpy(centres), chain_length, thinning,
            from_numpy(thinning_rounds),     first_start,         start_count,  keep_starts};
      }));
  py::class_<PooledSampler>(m, "PooledSampler")
      .def(py::init([](const Packed& observed, bool flipped) {
        const WithoutGil released;
        return PooledSampler(observed.matrix, flipped, chosen_layout, kernels());
      }))
      .def("count", [](const PooledSampler& self, Counts counts, const StageSpec& spec,
                       const ChainSpec& runs, std::size_t threads) {
        // `counts` holds the arrays of StageTotals end to end.
        const std::size_t edges = spec.bin_edges.size(), classes = spec.pair_classes.size();
        require(static_cast<std::size_t>(counts.size()) == 2 * edges + 4 * classes,
                "two counts for each bin edge and four for each pair class are needed");
        std::int64_t *const by_edge = counts.mutable_data(), *const by_class = by_edge + 2 * edges;
        const StageTotals totals{by_edge,
                                 by_edge + edges,
                                 by_class,
                                 by_class + classes,
                                 by_class + 2 * classes,
                                 by_class + 3 * classes};
        const Chains chains = chains_from(runs, self.start());
        WithoutGil released;
        self.count(spec, chains, threads, totals, released.interrupt);
      });
}

// TailCurve::extrapolate at each weight. A row of `curves` has one curve's a, b, near and far.
// `curve_numbers` says which curve each weight is on, and must be sorted.
static py::array_t<double> extrapolate_tails(const Vector<std::int64_t>& curves,
                                             const Vector<double>& shares, std::int64_t columns,
                                             bool lower, const Vector<std::int64_t>& curve_numbers,
                                             const Vector<std::int64_t>& weights) {
  std::vector<double> found(static_cast<std::size_t>(weights.size()));
  const auto table = curves.unchecked<2>();
  const std::int64_t *const curve_of = curve_numbers.data(), *const weight = weights.data();
  const double* const share = shares.data();
  without_gil([&](Interrupt& interrupt) {
    for (std::size_t w = 0; w < found.size(); interrupt.check()) {
      const py::ssize_t c = curve_of[w];
      const TailCurve curve(table(c, 0), table(c, 1), columns, lower, table(c, 2), table(c, 3),
                            share[c]);
      for (; w < found.size() && curve_of[w] == c; ++w) found[w] = curve.extrapolate(weight[w]);
    }
  });
  return to_numpy<double>(found);
}

void bind_backbone(py::module_& m) {
  bind_pairwise(m);
  bind_distinct_tests(m);
  bind_pooled(m);
  m.def("extrapolate_tails", &extrapolate_tails);
}

}  // namespace binding
