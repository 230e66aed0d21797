// Trades on both streams.
#include "arguments.hpp"

namespace binding {

static ListRows& as_lists(Matrix& matrix) {
  return std::get<ListRows>(matrix = arranged(std::move(matrix), Layout::lists, kernels()));
}

void bind_trades(py::module_& m) {
  py::class_<ChainSpec>(m, "ChainSpec")
      .def(py::init<Key, Count, Count, Count, bool, Index, std::shared_ptr<Blocks>, Vector<double>,
                    bool>(),
           py::kw_only(), py::arg("key"), py::arg("first"), py::arg("count"), py::arg("trades"),
           py::arg("weighted"), py::arg("groups"), py::arg("blocks"), py::arg("shares"),
           py::arg("by_columns"));
  m.def("trade_r", [](Packed copy, State state, Count trades, bool by_curveball) {
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      RStream stream(twister, kernels());
      const UniformPairs pairs{row_count(copy.matrix)};
      if (by_curveball)
        return curveball(as_lists(copy.matrix), pairs, stream, trades, kernels(), interrupt);
      fastball::fastball(copy.matrix, pairs, stream, trades, kernels(), interrupt);
    });
    return copy;
  });
  m.def("trade_native",
        [](Packed copy, const ChainSpec& spec, bool by_curveball, std::size_t threads) {
          const Chains chains = chains_from(spec, copy.matrix);
          without_gil([&](Interrupt& host) {
            NativeStream stream = chains.stream(0, kernels());
            if (!by_curveball || chains.by_block)
              return chains.run(copy.matrix, stream, threads, kernels(), host);
            const auto trade = [](ListRows& rows, auto pairs, NativeStream& own, Count trades,
                                  Interrupt& interrupt) {
              curveball(rows, pairs, own, trades, kernels(), interrupt);
            };
            trade_rows(as_lists(copy.matrix), chains.weights ? &*chains.weights : nullptr,
                       chains.groups, chains.trades, stream, threads, kernels(), host, trade);
          });
          return copy;
        });
  m.def("sample", [](const Several& given, const ChainSpec& spec, std::size_t threads) {
    const auto starts = unpacked(given);
    const Chains chains = chains_from(spec, *starts[0]);
    WithoutGil released;
    std::vector<Packed> ends;
    for (Matrix& end : sample(starts, chains, threads, kernels(), released.interrupt)) {
      ends.push_back({std::move(end)});
    }
    return ends;
  });
}

}  // namespace binding
