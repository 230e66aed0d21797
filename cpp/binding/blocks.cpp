// The class Blocks: a matrix under constraints.
#include "arguments.hpp"
#include "fastball/constrained/displace.hpp"
#include "fastball/constrained/split.hpp"

namespace binding {

static Blocks split(const Packed& packed, const Vector<Index>& row_strata,
                    const Vector<Index>& column_strata, const Packed* fixed) {
  const Matrix& matrix = packed.matrix;
  const auto fits = [&](auto height, auto width) {
    return height == row_count(matrix) && width == column_count(matrix);
  };
  require(fits(row_strata.size(), column_strata.size()) &&
              (!fixed || fits(row_count(fixed->matrix), column_count(fixed->matrix))),
          "the constraints are for another shape");
  Constraints constraints{from_numpy(row_strata), from_numpy(column_strata), std::nullopt};
  if (fixed) constraints.fixed = fixed->matrix;
  return without_gil([&](Interrupt& interrupt) {
    return split_into_blocks(matrix, constraints, chosen_layout, kernels(), interrupt);
  });
}

// An array of what `of(block)` gives for each block: one number, or several end to end.
template <class Of>
static py::array_t<std::int64_t> by_block(const Blocks& blocks, Of of) {
  std::vector<std::size_t> all;
  for (const Block& block : blocks.each()) {
    const auto& own = of(block);
    if constexpr (std::is_integral_v<std::decay_t<decltype(own)>>) {
      all.push_back(own);
    } else {
      all.insert(all.end(), own.begin(), own.end());
    }
  }
  return to_numpy(all);
}

void bind_blocks(py::module_& m) {
  py::class_<Blocks, std::shared_ptr<Blocks>>(m, "Blocks")
      .def(py::init(&split))
      .def("matrix", [](const Blocks& self) { return Packed{self.start()}; })
      .def("diagonal",
           [](const Blocks& self, const Vector<Index>& chosen) {
             return self.diagonal(from_numpy(chosen), chosen_layout, kernels());
           })
      .def("displaced",
           [](const Blocks& self, const Vector<Index>& rows, const Vector<Index>& columns) {
             const std::array lines{from_numpy(rows), from_numpy(columns)};
             return without_gil([&](Interrupt& interrupt) {
               const auto state_of = [&](std::size_t b) {
                 return displaced(self.each()[b], lines, kernels(), interrupt);
               };
               return Packed{self.assemble(state_of, kernels())};
             });
           })
      .def("fixed_cells",
           [](const Blocks& self) {
             return by_block(self, [](const Block& block) {
               const auto& fixed = block.side(false).fixed;
               return fixed ? count_ones(*fixed) : 0;
             });
           })
      .def("line_counts",
           [](const Blocks& self, bool axis) {
             return by_block(self,
                             [=](const Block& block) { return row_count(block.side(axis).start); });
           })
      .def("rounds",
           [](const Blocks& self, bool axis) {
             return by_block(self, [=](const Block& block) { return block.side(axis).round(); });
           })
      .def("narrow_turns",
           [](const Blocks& self, bool axis) {
             return by_block(
                 self, [=](const Block& block) { return block.side(axis).narrow.turns().size(); });
           })
      .def("loops",
           [](const Blocks& self, bool axis, bool of_thinning) {
             return by_block(self, [=](const Block& block) {
               const LoopRate& rate = block.side(axis).loops;
               return of_thinning ? rate.in_a_round_of_thinning() : rate.in_a_round;
             });
           })
      .def("lines",
           [](const Blocks& self, bool axis) {
             return by_block(self,
                             [=](const Block& block) { return axis ? block.columns : block.rows; });
           })
      .def("line_sums",
           [](const Blocks& self, bool axis) {
             return by_block(self,
                             [=](const Block& block) { return row_sums(block.side(axis).start); });
           })
      .def("line_groups", [](const Blocks& self, bool axis) {
        Index first = 0;
        return by_block(self, [&](const Block& block) {
          const BlockSide& side = block.side(axis);
          return side.number_interchangeable_rows(
              std::exchange(first, first + row_count(side.start)), kernels());
        });
      });
}

}  // namespace binding
