// One large matrix on many threads.
//
// In a *sweep* every row that can move has one turn. Before each, the rows are dealt at random into
// groups, and a row draws its partner within its own. The deal looks at no cell, so the law stays
// uniform. Each group has its own stream, so the threads cannot change the result.
#pragma once

#include <vector>

#include "../pairs/weighted.hpp"
#include "../streams/native_stream.hpp"
#include "../support/parallel.hpp"

namespace fastball {

// The places in each group, in order. The groups with the longest rows take longest, so they come
// first.
inline void deal_into(std::vector<std::vector<Index>>& groups, Index places, NativeStream& stream) {
  for (auto& group : groups) group.clear();
  const auto count = static_cast<Index>(groups.size());
  for (Index p = 0; p < places; ++p) groups[stream.between(0, count)].push_back(p);
  std::sort(groups.begin(), groups.end());
}

// `trade(part, pairs, stream, trades, interrupt)` is given a copy of one group's rows, which is
// small enough to stay in the cache.
template <class Rows, class Trade>
void sweep(Rows& rows, const PairWeights& weights, Index group_count, std::uint64_t trades,
           NativeStream& stream, std::size_t threads, const Kernels& kernels, Interrupt& host,
           Trade trade) {
  const auto places = static_cast<Index>(weights.places().size());
  std::vector<std::vector<Index>> groups(group_count);
  while (trades != 0 && places != 0) {
    const Word turns = std::min<Word>(trades, places);  // The last sweep may be cut short.
    trades -= turns;
    deal_into(groups, places, stream);
    const Key key = stream.key();
    share_jobs(groups.size(), threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      for (std::uint64_t job; jobs.next(job);) {
        std::vector<Index> members;
        const PairWeights within(weights, groups[job], members);
        Rows part = rows.only(members);
        NativeStream own(key, job, kernels);
        const Word share = (within.places().size() * turns + places - 1) / places;
        trade(part, WeightedPairs(within), own, share, interrupt);
        rows.put_back(members, part);
      }
    });
    host.check();
  }
}

}  // namespace fastball
