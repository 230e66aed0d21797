// Trades on both streams.
#include "arguments.hpp"

namespace binding {

template <class Pairs, class Stream>
void trade(Matrix& matrix, Pairs pairs, Stream& stream, Count trades, bool sorting,
           Interrupt& interrupt) {
  if (!sorting) return fastball::fastball(matrix, pairs, stream, trades, kernels(), interrupt);
  matrix = arranged(std::move(matrix), Layout::lists, kernels());
  curveball(std::get<ListRows>(matrix), pairs, stream, trades, kernels(), interrupt);
}

void bind_trades(py::module_& m) {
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

}  // namespace binding
