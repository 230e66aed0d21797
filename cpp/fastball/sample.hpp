// Independent chains on the native stream.
#pragma once

#include <optional>
#include <vector>

#include "pairs/weighted.hpp"
#include "parallel.hpp"
#include "streams/native_stream.hpp"
#include "trade.hpp"

namespace fastball {

inline PairWeights pair_weights(const Matrix& matrix, const Kernels& kernels) {
  return {row_sums(matrix), column_sums(matrix, kernels)};
}

// Chains `first` up to `first + count` under a key, each `trades` long. A chain's result depends on
// its start, the key and its number alone.
struct Chains {
  Key key;
  std::uint64_t first, count, trades;
  std::optional<PairWeights> weights;  // Without them, pairs are uniform.

  // Calls `use(pairs, stream)` with those of one chain.
  template <class Use>
  void open(std::uint64_t job, Index rows, const Kernels& kernels, Use use) const {
    NativeStream stream(key, first + job, kernels);
    if (weights) return use(WeightedPairs(*weights), stream);
    use(UniformPairs{rows}, stream);
  }
};

// Where each chain ends. They take their starts from `starts` in turn, so one start may serve all.
inline std::vector<Matrix> sample(const std::vector<const Matrix*>& starts, const Chains& chains,
                                  std::size_t threads, const Kernels& kernels, Interrupt& host) {
  std::vector<Matrix> ends(chains.count, BitRows(0, 0));
  share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
    for (std::uint64_t job; jobs.next(job);) {
      Matrix& matrix = ends[job] = *starts[job % starts.size()];
      chains.open(job, row_count(matrix), kernels, [&](auto pairs, NativeStream& stream) {
        fastball(matrix, pairs, stream, chains.trades, kernels, interrupt);
      });
    }
  });
  return ends;
}

}  // namespace fastball
