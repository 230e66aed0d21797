// The fixed degree sequence model: pair by pair, and pooled by class.
#include "arguments.hpp"
#include "fastball/backbone/pairwise.hpp"
#include "fastball/backbone/pooled.hpp"
#include "fastball/backbone/questions.hpp"
#include "fastball/backbone/tail.hpp"

namespace binding {

using Counts = py::array_t<std::int64_t, py::array::c_style>;
using Hits = py::array_t<Count, py::array::c_style>;

static Count* totals_in(Hits& hits, const Pairwise& model) {
  require(static_cast<std::size_t>(hits.size()) == 2 * model.pairs().partners.size(),
          "two counts for each pair are needed");
  return hits.mutable_data();
}

static void bind_pairwise(py::module_& m) {
  m.attr("MAX_PAIRS") = TestedPairs::most;
  py::class_<Pairwise>(m, "Pairwise")
      .def(py::init(
          [](const Packed& observed, const Vector<Byte>& among, bool flipped, bool include_zero) {
            require(among.size() == row_count(observed.matrix), "a mark for each row is needed");
            const auto marks = from_numpy(among);
            WithoutGil released;
            return Pairwise(observed.matrix, marks, flipped, include_zero, chosen_layout, kernels(),
                            released.interrupt);
          }))
      .def_property_readonly("tests",
                             [](const Pairwise& self) { return self.pairs().partners.size(); })
      .def("pairs",
           [](const Pairwise& self) {
             const TestedPairs& pairs = self.pairs();
             return py::make_tuple(to_numpy(pairs.starts), to_numpy<std::int32_t>(pairs.partners),
                                   to_numpy<std::int32_t>(pairs.weights));
           })
      .def("only",
           [](const Pairwise& self, const Vector<Byte>& chosen) {
             require(8 * static_cast<std::size_t>(chosen.size()) >= self.pairs().partners.size(),
                     "a bit for each pair is needed");
             const WithoutGil released;
             return Pairwise(self, chosen.data());
           })
      .def("count_native",
           [](const Pairwise& self, Hits hits, const ChainsAsked& asked, std::size_t threads) {
             Count* const totals = totals_in(hits, self);
             const Chains chains = chains_from(asked, self.start());
             WithoutGil released;
             self.count(chains, threads, totals, released.interrupt);
           })
      .def("count_r", [](const Pairwise& self, Hits hits, State state, Count trials, Count trades) {
        Count* const totals = totals_in(hits, self);
        with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
          RStream stream(twister, kernels());
          self.count(stream, trials, trades, totals, interrupt);
        });
      });
}

static void bind_questions(py::module_& m) {
  m.def("count_questions", [](const Packed& sorted, const Vector<Index>& kinds) {
    const QuestionFinder finder(sorted.matrix, from_numpy(kinds), chosen_layout, kernels());
    std::vector<Count> found;
    without_gil([&](Interrupt& interrupt) {
      finder.count(interrupt, [&](Question question, Count times) {
        found.insert(found.end(), {question.first, question.second, question.weight, times});
      });
    });
    return to_numpy(found);
  });
  m.def("list_pairs", [](const Packed& sorted, const Vector<Index>& kinds,
                         const Vector<Index>& questions, py::ssize_t pairs) {
    const QuestionFinder finder(sorted.matrix, from_numpy(kinds), chosen_layout, kernels());
    std::vector<Question> chosen;
    for (py::ssize_t q = 0; q < questions.shape(0); ++q) {
      chosen.push_back({questions.at(q, 0), questions.at(q, 1), questions.at(q, 2)});
    }
    py::array_t<Index> found({py::ssize_t{3}, pairs});
    Index* const out = found.mutable_data();
    without_gil([&](Interrupt& interrupt) {
      py::ssize_t done = 0;
      finder.list(chosen, interrupt, [&](Index i, Index j, std::size_t number) {
        require(done < pairs, "more pairs ask these questions");
        out[done] = i, out[pairs + done] = j, out[2 * pairs + done] = static_cast<Index>(number);
        ++done;
      });
    });
    return found;
  });
}

static void bind_pooled(py::module_& m) {
  py::class_<Survey>(m, "Survey")
      .def(py::init([](const Vector<Index>& kinds, const Vector<Index>& turns,
                       const Vector<Index>& classes, const Vector<std::size_t>& starts,
                       const Vector<Index>& marks, const Vector<Index>& centres, Index trials,
                       Count trades) {
        std::vector<Pair> pairs;
        for (py::ssize_t c = 0; c < classes.shape(0); ++c) {
          pairs.push_back({classes.at(c, 0), classes.at(c, 1)});
        }
        return Survey{from_numpy(kinds), from_numpy(turns),   pairs,  from_numpy(starts),
                      from_numpy(marks), from_numpy(centres), trials, trades};
      }));
  py::class_<Pooled>(m, "Pooled")
      .def(py::init([](const Packed& observed, const ConstraintsAsked& asked, bool flipped) {
        auto constraints = constraints_from(asked, observed.matrix);
        const WithoutGil released;
        return Pooled(observed.matrix, std::move(constraints), flipped, chosen_layout, kernels());
      }))
      .def("count", [](const Pooled& self, Counts counts, const Survey& survey,
                       const ChainsAsked& asked, std::size_t threads) {
        const std::size_t marks = survey.marks.size(), classes = survey.classes.size();
        require(static_cast<std::size_t>(counts.size()) == 2 * marks + 4 * classes,
                "two counts for each mark and four for each class are needed");
        std::int64_t *const hits = counts.mutable_data(), *const sums = hits + 2 * marks;
        const Findings findings{hits,           hits + marks,       sums,
                                sums + classes, sums + 2 * classes, sums + 3 * classes};
        const Chains chains = chains_from(asked, self.start());
        WithoutGil released;
        self.count(survey, chains, threads, findings, released.interrupt);
      });
}

// A row of `curves` has a, b, near and far. `of` says which curve each weight is on, and rises.
static py::array_t<double> tail_shares(const Vector<std::int64_t>& curves,
                                       const Vector<double>& shares, std::int64_t columns,
                                       bool lower, const Vector<std::int64_t>& of,
                                       const Vector<std::int64_t>& weights) {
  std::vector<double> found(static_cast<std::size_t>(weights.size()));
  const auto table = curves.unchecked<2>();
  const std::int64_t *const curve_of = of.data(), *const weight = weights.data();
  const double* const share = shares.data();
  without_gil([&](Interrupt& interrupt) {
    for (std::size_t w = 0; w < found.size(); interrupt.check()) {
      const py::ssize_t c = curve_of[w];
      const TailCurve curve(table(c, 0), table(c, 1), columns, lower, table(c, 2), table(c, 3),
                            share[c]);
      for (; w < found.size() && curve_of[w] == c; ++w) found[w] = curve.beyond(weight[w]);
    }
  });
  return to_numpy<double>(found);
}

void bind_backbone(py::module_& m) {
  bind_pairwise(m);
  bind_questions(m);
  bind_pooled(m);
  m.def("tail_shares", &tail_shares);
}

}  // namespace binding
