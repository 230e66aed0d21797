// Overlaps and statistics of many matrices at once.
#include "arguments.hpp"
#include "fastball/measures/overlap.hpp"
#include "fastball/measures/statistics.hpp"
#include "fastball/measures/temperature.hpp"

namespace binding {

void bind_overlap(py::module_& m) {
  py::class_<OverlapGauge>(m, "OverlapGauge")
      .def(py::init([](const Packed& start, const Vector<Index>& rows,
                       const Vector<Index>& columns) {
             require(rows.size() == row_count(start.matrix) &&
                         columns.size() == column_count(start.matrix),
                     "a group for each line is needed");
             return OverlapGauge(start.matrix, from_numpy(rows), from_numpy(columns), kernels());
           }),
           py::keep_alive<1, 2>())
      .def("overlaps",
           [](const OverlapGauge& self, const Several& chains) {
             std::vector<std::size_t> overlaps;
             for (const Matrix* chain : unpacked(chains)) overlaps.push_back(self.overlap(*chain));
             return overlaps;
           })
      .def("line_overlaps",
           [](const OverlapGauge& self, const Several& chains, std::size_t threads) {
             return to_numpy(without_gil([&](Interrupt& interrupt) {
               return self.line_overlaps(unpacked(chains), threads, interrupt);
             }));
           })
      .def("band_overlaps",
           [](const OverlapGauge& self, const Several& chains, const Vector<Index>& given,
              std::size_t count, std::size_t threads) {
             const auto bands = from_numpy(given);
             return to_numpy(without_gil([&](Interrupt& interrupt) {
               return self.band_overlaps(unpacked(chains), bands, count, threads, interrupt);
             }));
           })
      .def("permuted_lines",
           [](const OverlapGauge& self, const Several& chains, std::size_t threads) {
             const auto made = without_gil([&](Interrupt& interrupt) {
               return self.permuted_lines(unpacked(chains), threads, interrupt);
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
  m.def("checkerboards", [](const Several& matrices, const Packed* missing, std::size_t threads) {
    if (missing) {
      return measured(matrices, threads, [=](const Matrix& first) {
        return KnownCheckerboards(first, missing->matrix, chosen_layout, kernels());
      });
    }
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
  // Every matrix has its ties broken by the same uniforms, which are those of set.seed(1).
  m.def("temperatures", [](const Several& matrices, std::size_t threads) {
    return measured(matrices, threads, [](const Matrix& first) {
      return [measure = Thermometer(first)](const Matrix& matrix, Interrupt& interrupt) mutable {
        Twister uniform(Twister::seeded(1), kernels());
        return measure(matrix, uniform, interrupt);
      };
    });
  });
  m.def("temperatures_in_turn", [](const Several& given, State state) {
    const auto matrices = unpacked(given);
    std::vector<double> values;
    with_twister(state, [&](Twister& uniform, Interrupt& interrupt) {
      Thermometer measure(*matrices[0]);
      for (const Matrix* each : matrices) values.push_back(measure(*each, uniform, interrupt));
    });
    return to_numpy<double>(values);
  });
}

}  // namespace binding
