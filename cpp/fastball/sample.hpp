// Independent chains on the native stream.
#pragma once

#include <vector>

#include "parallel.hpp"
#include "streams/native_stream.hpp"
#include "trade.hpp"

namespace fastball {

// Chains `first` up to `first + count` under a key, each `trades` long. A chain's result depends on
// its start, the key and its number alone.
struct Chains {
  Key key;
  std::uint64_t first, count, trades;

  void run(std::uint64_t job, Matrix& matrix, const Kernels& kernels, Interrupt& interrupt) const {
    NativeStream stream(key, first + job, kernels);
    fastball(matrix, stream, trades, kernels, interrupt);
  }
};

// Where each chain ends. They take their starts from `starts` in turn, so one start may serve all.
inline std::vector<Matrix> sample(const std::vector<const Matrix*>& starts, const Chains& chains,
                                  std::size_t threads, const Kernels& kernels, Interrupt& host) {
  std::vector<Matrix> ends(chains.count, BitRows(0, 0));
  share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
    for (std::uint64_t job; jobs.next(job);) {
      ends[job] = *starts[job % starts.size()];
      chains.run(job, ends[job], kernels, interrupt);
    }
  });
  return ends;
}

}  // namespace fastball
