// Exposes the formula for p-values that are too small to count.
#include "arguments.hpp"
#include "fastball/far_tail/comparison.hpp"
#include "fastball/support/parallel.hpp"

namespace binding {

// The weights of some tests, in rising order within each pair class.
struct Tests {
  Vector<Weight> starts, weights;
};

// As in Python's `NullHistograms`. A row of `moments` has the first four fields of a `SampledLaw`.
struct Histograms {
  Vector<double> moments;
  Vector<Weight> starts, edges, exceedances;
  Vector<double> times;

  SampledLaw of_class(std::size_t c) const {
    const double* const own = moments.data() + 4 * c;
    const Weight first = starts.data()[c];
    const auto count = static_cast<std::size_t>(starts.data()[c + 1] - first);
    return {own[0],
            own[1],
            own[2],
            own[3],
            count,
            edges.data() + first,
            exceedances.data() + first,
            times.data() + first};
  }
};

// Returns a row for each test, in the tail that it lies in: the plain p-value, the tilted one, the
// standard error of that one's logarithm, the misfit, and the relaxation time and the height of the
// worst blocks. It is all NaN where the formula fails. `rows` has two for each pair class.
static py::array_t<double> compare(const Formula& formula, const Vector<Index>& rows,
                                   const Tests& tests, const Histograms& histograms,
                                   std::size_t threads) {
  constexpr py::ssize_t width = 6;
  const auto classes = static_cast<std::size_t>(rows.size() / 2);
  const Index* const pairs = rows.data();
  require(std::all_of(pairs, pairs + 2 * classes, [&](Index i) { return i < formula.height(); }),
          "no such row");
  py::array_t<double> found({tests.weights.size(), width});
  double* const out = found.mutable_data();
  std::fill_n(out, found.size(), NAN);
  const Weight *const starts = tests.starts.data(), *const weights = tests.weights.data();

  const auto compare_class = [&](std::size_t c) {
    const auto parts = formula.find_parts(pairs[2 * c], pairs[2 * c + 1]);
    if (!parts) return;
    const auto law = find_law_between(*parts, {weights[starts[c]], weights[starts[c + 1] - 1]});
    if (!law) return;
    const SampledLaw sampled = histograms.of_class(c);
    const TiltedLaw tilted(*law, sampled);
    const double misfit = measure_misfit(tilted.law, sampled);
    const Tails plain_tails(*law), tilted_tails(tilted.law);
    for (Weight t = starts[c]; t < starts[c + 1]; ++t) {
      const double excess = static_cast<double>(weights[t]) - sampled.mean;
      const auto tail = excess > 0 ? &Tails::at_least : &Tails::at_most;
      const std::array row{(plain_tails.*tail)(weights[t]), (tilted_tails.*tail)(weights[t]),
                           tilted.error * std::abs(excess), misfit,
                           parts->relaxation_time,          parts->height};
      std::copy(row.begin(), row.end(), out + width * t);
    }
  };
  without_gil([&](Interrupt& host) {
    share_jobs(classes, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      for (std::uint64_t c; jobs.next(c); interrupt.check()) compare_class(c);
    });
  });
  return found;
}

void bind_far_tail(py::module_& m) {
  py::class_<Formula>(m, "Formula")
      .def(py::init([](const Blocks& blocks, const Vector<Index>& column_classes,
                       const Vector<Index>& column_strata) {
        const auto classes = from_numpy(column_classes), strata = from_numpy(column_strata);
        require(classes.size() == column_count(blocks.start()) && strata.size() == classes.size(),
                "a class and a stratum for each column are needed");
        WithoutGil released;
        return Formula(blocks, classes, strata, kernels(), released.interrupt);
      }))
      .def("compare",
           [](const Formula& self, const Vector<Index>& rows, const Vector<Weight>& test_starts,
              const Vector<Weight>& weights, const Vector<double>& moments,
              const Vector<Weight>& edge_starts, const Vector<Weight>& edges,
              const Vector<Weight>& exceedances, const Vector<double>& times, std::size_t threads) {
             return compare(self, rows, {test_starts, weights},
                            {moments, edge_starts, edges, exceedances, times}, threads);
           });
}

}  // namespace binding
