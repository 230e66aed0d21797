// Independent chains on the native stream.
#pragma once

#include <optional>
#include <vector>

#include "../constrained/steps.hpp"
#include "../pairs/stratified.hpp"
#include "../pairs/weighted.hpp"
#include "../streams/native_stream.hpp"
#include "../support/parallel.hpp"
#include "sweeps.hpp"
#include "trade.hpp"

namespace fastball {

inline PairWeights pair_weights(const Matrix& matrix, const std::optional<Constraints>& constraints,
                                const Kernels& kernels) {
  if (constraints) return pair_weights(matrix, constraints->rows);
  return {row_sums(matrix), column_sums(matrix, kernels)};
}

// Chains `first` up to `first + count` under a key, each `trades` long. A chain's result depends on
// its start, the key and its number alone.
struct Chains {
  Key key;
  std::uint64_t first, count, trades;
  std::optional<PairWeights> weights;  // Without them, pairs are uniform.
  Index groups = 1;                    // With more, weighted pairs trade in sweeps.
  std::optional<Constraints> constraints = std::nullopt;

  NativeStream stream(std::uint64_t job, const Kernels& kernels) const {
    return {key, first + job, kernels};
  }

  // Makes one chain's trades, each stretch of them by `trade(rows, pairs, stream, trades,
  // interrupt)`.
  template <class Rows, class Trade>
  void run(Rows& rows, NativeStream& stream, std::size_t threads, const Kernels& kernels,
           Interrupt& interrupt, Trade trade) const {
    const bool in_steps = constraints && constraints->change_the_trade();
    const auto with = [&](auto pairs) {
      if (!in_steps) return trade(rows, std::move(pairs), stream, trades, interrupt);
      Stepper(rows, *constraints, kernels).run(pairs, stream, trades, interrupt);
    };
    if (!weights)
      return constraints ? with(StratifiedPairs(constraints->rows))
                         : with(UniformPairs{rows.rows()});
    if (groups == 1 || in_steps) return with(WeightedPairs(*weights));
    sweep(rows, *weights, groups, trades, stream, threads, kernels, interrupt, trade);
  }

  // The same by fastball, in either layout.
  void run(Matrix& matrix, NativeStream& stream, std::size_t threads, const Kernels& kernels,
           Interrupt& host) const {
    const auto trade = [&](auto& rows, auto pairs, NativeStream& own, std::uint64_t some,
                           Interrupt& interrupt) {
      fastball(rows, pairs, own, some, kernels, interrupt);
    };
    std::visit([&](auto& rows) { run(rows, stream, threads, kernels, host, trade); }, matrix);
  }
};

// Where each chain ends. They take their starts from `starts` in turn, so one start may serve all.
inline std::vector<Matrix> sample(const std::vector<const Matrix*>& starts, const Chains& chains,
                                  std::size_t threads, const Kernels& kernels, Interrupt& host) {
  std::vector<Matrix> ends(chains.count, BitRows(0, 0));
  const std::size_t threads_each =
      std::max<std::size_t>(threads / std::max<std::size_t>(ends.size(), 1), 1);
  share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
    for (std::uint64_t job; jobs.next(job);) {
      NativeStream stream = chains.stream(job, kernels);
      ends[job] = *starts[job % starts.size()];
      chains.run(ends[job], stream, threads_each, kernels, interrupt);
    }
  });
  return ends;
}

}  // namespace fastball
