// The samplers of other R packages.
#include "arguments.hpp"
#include "fastball/compat/strona.hpp"
#include "fastball/compat/vegan.hpp"
#include "fastball/compat/vegan_counts.hpp"

namespace binding {

// What `draw(twister, interrupt)` makes.
template <class Draw>
static Packed drawn(Picker& picker, Draw draw) {
  std::optional<Packed> made;
  with_twister(picker, [&](Twister& twister, Interrupt& interrupt) {
    made = packed(draw(twister, interrupt));
  });
  return *std::move(made);
}

static py::array to_table(const vegan::Counts& table) {
  return to_numpy(table.cells).attr("reshape")(table.columns, table.rows).attr("T");
}

static void bind_chains(py::module_& m) {
  m.def("vegan_curveball", [](Packed copy, Picker picker, Count trades) {
    with_twister(picker, [&](Twister& twister, Interrupt& interrupt) {
      vegan::CurveballStream stream(twister);
      const UniformPairs pairs{row_count(copy.matrix)};
      fastball::fastball(copy.matrix, pairs, stream, trades, kernels(), interrupt);
    });
    return copy;
  });
  m.def("vegan_swap", [](const Packed& start, Picker picker, Count steps, bool counts_attempts) {
    return drawn(picker, [&](Twister& twister, Interrupt& interrupt) {
      Matrix matrix = start.matrix;
      std::visit([&](auto& rows) { vegan::swap(rows, steps, counts_attempts, twister, interrupt); },
                 matrix);
      return matrix;
    });
  });
  m.def("strona_curveball", [](Packed copy, Picker picker, Count trades) {
    with_twister(picker, [&](Twister& twister, Interrupt& interrupt) {
      auto rows = std::get<ListRows>(arranged(std::move(copy.matrix), Layout::lists, kernels()));
      copy.matrix = strona::curveball(std::move(rows), trades, twister, kernels(), interrupt);
    });
    return copy;
  });
}

static void bind_looser_models(py::module_& m) {
  m.def("vegan_r00", [](const Packed& like, Picker picker) {
    return drawn(picker, [&](Twister& twister, Interrupt& interrupt) {
      return vegan::r00(like.matrix, twister, kernels(), interrupt);
    });
  });
  m.def("vegan_r0", [](const Packed& like, Picker picker) {
    return drawn(picker, [&](Twister& twister, Interrupt& interrupt) {
      return vegan::r0(like.matrix, twister, kernels(), interrupt);
    });
  });
  m.def("vegan_r1", [](const Packed& like, Picker picker, bool squared) {
    return drawn(picker, [&](Twister& twister, Interrupt& interrupt) {
      return vegan::r1(like.matrix, squared, twister, kernels(), interrupt);
    });
  });
}

// The swaps draw their starting table by `starts`, and then swap it by `swaps`.
static void bind_counts(py::module_& m) {
  using vegan::Patefield;
  const auto start = [](const Patefield& self, Picker& picker) {
    vegan::Counts table;
    with_twister(picker, [&](Twister& twister, Interrupt& interrupt) {
      table = self.draw(twister, interrupt);
    });
    return table;
  };
  py::class_<Patefield>(m, "Patefield")
      .def(py::init([](const Vector<Index>& row_totals, const Vector<Index>& column_totals) {
        return Patefield(from_numpy(row_totals), from_numpy(column_totals));
      }))
      .def("skip",
           [](const Patefield& self, Picker picker, Count tables) {
             with_twister(picker, [&](Twister& twister, Interrupt& interrupt) {
               for (; tables != 0; --tables) self.draw(twister, interrupt);
             });
           })
      .def("r2dtable",
           [=](const Patefield& self, Picker picker) { return to_table(start(self, picker)); })
      .def("quasiswap",
           [=](const Patefield& self, Picker starts, Picker swaps, Count thin) {
             vegan::Counts table = start(self, starts);
             return drawn(swaps, [&](Twister& twister, Interrupt& interrupt) {
               return vegan::quasiswap(std::move(table), thin, twister, kernels(), interrupt);
             });
           })
      .def("quasiswap_count",
           [=](const Patefield& self, Picker starts, Picker swaps, std::int64_t filled) {
             vegan::Counts table = start(self, starts);
             with_twister(swaps, [&](Twister& twister, Interrupt& interrupt) {
               vegan::quasiswap_count(table, filled, twister, interrupt);
             });
             return to_table(table);
           });
}

void bind_compat(py::module_& m) {
  bind_chains(m);
  bind_looser_models(m);
  bind_counts(m);
}

}  // namespace binding
