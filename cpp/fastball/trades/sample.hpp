// Independent chains on the native stream.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "../constrained/blocks.hpp"
#include "../constrained/both_sides.hpp"
#include "../pairs/weighted.hpp"
#include "../streams/native_stream.hpp"
#include "../support/parallel.hpp"
#include "../support/unfused.hpp"
#include "sweeps.hpp"
#include "trade.hpp"

namespace fastball {

inline PairWeights pair_weights(const Matrix& matrix, const Kernels& kernels) {
  return {row_sums(matrix), column_sums(matrix, kernels)};
}

// Makes one matrix's trades, each stretch of them by `trade(rows, pairs, stream, trades,
// interrupt)`. Without weights, pairs are uniform. With several groups, they trade in sweeps.
template <class Rows, class Trade>
void trade_rows(Rows& rows, const PairWeights* weights, Index groups, std::uint64_t trades,
                NativeStream& stream, std::size_t threads, const Kernels& kernels,
                Interrupt& interrupt, Trade trade) {
  if (!weights) return trade(rows, UniformPairs{rows.rows()}, stream, trades, interrupt);
  if (groups == 1) return trade(rows, WeightedPairs(*weights), stream, trades, interrupt);
  sweep(rows, *weights, groups, trades, stream, threads, kernels, interrupt, trade);
}

// The same by fastball, in either layout.
inline void trade_rows(Matrix& matrix, const PairWeights* weights, Index groups,
                       std::uint64_t trades, NativeStream& stream, std::size_t threads,
                       const Kernels& kernels, Interrupt& host) {
  const auto trade = [&](auto& rows, auto pairs, NativeStream& own, std::uint64_t some,
                         Interrupt& interrupt) {
    fastball(rows, pairs, own, some, kernels, interrupt);
  };
  const auto run = [&](auto& rows) {
    trade_rows(rows, weights, groups, trades, stream, threads, kernels, host, trade);
  };
  std::visit(run, matrix);
}

// How a chain trades under constraints.
struct BlockPlan {
  const Blocks* blocks;
  std::vector<double> shares;  // By block: its trades, for each one of the chain's.
  bool by_columns, weighted;
};

// Chains `first` up to `first + count` under a key, each `trades` long. A chain's result depends on
// its start, the key and its number alone.
struct Chains {
  // Rows in a group of a block's sweep. In a smaller one, a row would have too few partners.
  static constexpr Index fewest_in_a_group = 128;

  Key key;
  std::uint64_t first, count, trades;
  std::optional<PairWeights> weights;  // For a matrix without constraints. Else pairs are uniform.
  Index groups = 1;
  std::optional<BlockPlan> by_block = std::nullopt;

  NativeStream stream(std::uint64_t job, const Kernels& kernels) const {
    return {key, first + job, kernels};
  }

  void run(Matrix& matrix, NativeStream& stream, std::size_t threads, const Kernels& kernels,
           Interrupt& interrupt) const {
    if (!by_block) {
      const PairWeights* const pairs = weights ? &*weights : nullptr;
      return trade_rows(matrix, pairs, groups, trades, stream, threads, kernels, interrupt);
    }
    const Blocks& blocks = *by_block->blocks;
    const Matrix* const from = matrix == blocks.start() ? nullptr : &matrix;
    matrix = blocks.assemble(block_runner(from, stream, threads, kernels, interrupt), kernels);
  }

  // A function that runs block b from a state of the whole matrix, or if that is null from the
  // start, and returns its end by rows.
  std::function<Matrix(std::size_t)> block_runner(const Matrix* from, NativeStream& stream,
                                                  std::size_t threads, const Kernels& kernels,
                                                  Interrupt& interrupt) const {
    // Fractions of a trade are carried on from a random start, so each block's mean is its share.
    double carried = times(stream.coins(), 0x1p-32);
    return [=, &stream, &kernels, &interrupt](std::size_t b) mutable {
      const auto& [blocks, shares, by_columns, weighted] = *by_block;
      const Block& block = blocks->each()[b];
      const BlockSide& side = block.side(by_columns);
      const double due = times(static_cast<double>(trades), shares[b]) + carried;
      const auto own_trades = static_cast<std::uint64_t>(due);
      carried = due - static_cast<double>(own_trades);

      Matrix state = from ? Blocks::read(block, *from, by_columns, kernels) : side.start;
      if (side.fixed) {
        trade_on_both_sides(state, block, by_columns, weighted, own_trades, stream, kernels,
                            interrupt);
      } else {
        const Index own_groups = std::clamp<Index>(row_count(state) / fewest_in_a_group, 1, groups);
        trade_rows(state, weighted ? &side.weights : nullptr, own_groups, own_trades, stream,
                   threads, kernels, interrupt);
      }
      interrupt.tick(block.rows.size());
      if (by_columns) state = block.side(false).turned_from(state, kernels);
      return state;
    };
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
