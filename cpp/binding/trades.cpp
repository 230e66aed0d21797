// Trades on both streams.
#include "arguments.hpp"

namespace binding {

static ListRows& as_lists(Matrix& matrix) {
  return std::get<ListRows>(matrix = arranged(std::move(matrix), Layout::lists, kernels()));
}

void bind_trades(py::module_& m) {
  m.def("trade_r", [](Packed copy, State state, Count trades, bool sorting) {
    with_twister(state, [&](Twister& twister, Interrupt& interrupt) {
      RStream stream(twister, kernels());
      const UniformPairs pairs{row_count(copy.matrix)};
      if (sorting)
        return curveball(as_lists(copy.matrix), pairs, stream, trades, kernels(), interrupt);
      fastball::fastball(copy.matrix, pairs, stream, trades, kernels(), interrupt);
    });
    return copy;
  });
  m.def("trade_native",
        [](Packed copy, const ChainsAsked& asked, bool sorting, std::size_t threads) {
          const Chains chains = chains_from(asked, copy.matrix);
          without_gil([&](Interrupt& host) {
            NativeStream stream = chains.stream(0, kernels());
            if (!sorting) return chains.run(copy.matrix, stream, threads, kernels(), host);
            const auto trade = [](ListRows& rows, auto pairs, NativeStream& own, Count trades,
                                  Interrupt& interrupt) {
              curveball(rows, pairs, own, trades, kernels(), interrupt);
            };
            chains.run(as_lists(copy.matrix), stream, threads, kernels(), host, trade);
          });
          return copy;
        });
  m.def("sample", [](const Several& given, const ChainsAsked& asked, std::size_t threads) {
    const auto starts = unpacked(given);
    const Chains chains = chains_from(asked, *starts[0]);
    WithoutGil released;
    std::vector<Packed> ends;
    for (Matrix& end : sample(starts, chains, threads, kernels(), released.interrupt)) {
      ends.push_back({std::move(end)});
    }
    return ends;
  });
}

}  // namespace binding
