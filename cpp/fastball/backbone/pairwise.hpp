// Pairwise sampling of the fixed degree sequence model, as in R. Each trial is a fresh Markov chain
// from the observed matrix. Each pair counts the trials in which its weight is at least the
// observed one, and those in which it is at most that: its exceedances in the upper and the lower
// tail.
#pragma once

#include <limits>
#include <mutex>
#include <vector>

#include "../trades/sample.hpp"
#include "tested_pairs.hpp"

namespace fastball {

class PairwiseSampler {
 public:
  // With `flipped`, trades are made between the columns of `observed`.
  PairwiseSampler(const Matrix& observed, const std::vector<Byte>& among, bool flipped,
                  bool include_zero, Layout layout, const Kernels& kernels, Interrupt& interrupt)
      : pairs_(observed, among, include_zero, layout, kernels, interrupt),
        projector_(observed, layout, kernels),
        start_(flipped ? arranged(transposed(observed, kernels), layout, kernels) : observed),
        flipped_(flipped),
        kernels_(kernels),
        one_by_one_(predict_cost_one_by_one() < projector_.cost()) {}

  // The same sampler for the pairs whose bit is set in `chosen`.
  PairwiseSampler(const PairwiseSampler& all, const Byte* chosen)
      : pairs_(all.pairs_, chosen),
        projector_(all.projector_),
        start_(all.start_),
        flipped_(all.flipped_),
        kernels_(all.kernels_),
        one_by_one_(predict_cost_one_by_one() < projector_.cost()) {}

  const TestedPairs& pairs() const { return pairs_; }
  const Matrix& start() const { return start_; }

  // Adds one trial from each chain to the totals. They hold every tested pair's exceedances in the
  // upper tail, followed by every pair's in the lower.
  void count(const Chains& chains, std::size_t threads, std::uint64_t* totals,
             Interrupt& host) const {
    std::mutex mutex;
    share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      Counter counter(*this, totals, mutex);
      for (std::uint64_t job; jobs.next(job);) {
        NativeStream stream = chains.stream(job, kernels_);
        chains.run(counter.restart(), stream, 1, kernels_, interrupt);
        counter.count(interrupt);
      }
      counter.flush();
    });
  }

  // Adds `trials` trials as R makes them: in order, all from one stream.
  template <class Stream>
  void count(Stream& stream, std::uint64_t trials, std::uint64_t trades, std::uint64_t* totals,
             Interrupt& interrupt) const {
    std::mutex mutex;
    Counter counter(*this, totals, mutex);
    for (; trials != 0; --trials) {
      fastball(counter.restart(), UniformPairs{row_count(start_)}, stream, trades, kernels_,
               interrupt);
      counter.count(interrupt);
    }
    counter.flush();
  }

 private:
  // One thread's matrix and exceedances. Each count is a byte, and is flushed to the totals before
  // it can overflow.
  class Counter {
   public:
    Counter(const PairwiseSampler& sampler, std::uint64_t* totals, std::mutex& mutex)
        : sampler_(sampler),
          totals_(totals),
          mutex_(mutex),
          matrix_(sampler.start_),
          projector_(sampler.projector_),
          weights_(sampler.pairs_.starts.size()),
          exceedances_(2 * sampler.pairs_.partners.size()) {}

    Matrix& restart() { return matrix_ = sampler_.start_; }

    void count(Interrupt& interrupt) {
      if (sampler_.flipped_) {
        compare_all_pairs(transposed(matrix_, sampler_.kernels_), interrupt);
      } else {
        compare_all_pairs(matrix_, interrupt);
      }
      interrupt.tick(column_count(matrix_));
      if (++unflushed_ == std::numeric_limits<Byte>::max()) flush();
    }

    void flush() {
      if (std::exchange(unflushed_, 0) == 0) return;
      const std::lock_guard<std::mutex> lock(mutex_);
      for (std::size_t p = 0; p < exceedances_.size(); ++p)
        totals_[p] += std::exchange(exceedances_[p], Byte{0});
    }

   private:
    void compare_all_pairs(const Matrix& random, Interrupt& interrupt) {
      if (sampler_.one_by_one_) {
        const auto each_row = [&](const auto& rows) {
          for (Index i = 0; i < rows.rows(); ++i) {
            compare(i, interrupt, [&](Index j) {
              return rows.shared({i, j}, projector_.words(), sampler_.kernels_);
            });
          }
        };
        return std::visit(each_row, random);
      }
      const Index rows = row_count(random);
      projector_.project(random, interrupt, [&](Index i) {
        const Index* const shared = projector_.shared();
        if (i + 1 + count_partners(i) == rows) return compare(i, interrupt, shared + i + 1);
        compare(i, interrupt, [&](Index j) { return shared[j]; });
      });
    }

    std::size_t count_partners(Index i) const {
      return sampler_.pairs_.starts[i + 1] - sampler_.pairs_.starts[i];
    }

    template <class WeightWith>
    void compare(Index i, Interrupt& interrupt, WeightWith weight_with) {
      const Index* const partners = sampler_.pairs_.partners.data() + sampler_.pairs_.starts[i];
      std::transform(partners, partners + count_partners(i), weights_.begin(), weight_with);
      if (count_partners(i) != 0) compare(i, interrupt, static_cast<const Index*>(weights_.data()));
    }

    void compare(Index i, Interrupt& interrupt, const Index* weights) {
      const std::size_t first = sampler_.pairs_.starts[i];
      Byte* const upper = exceedances_.data() + first;
      sampler_.kernels_.compare(weights, sampler_.pairs_.weights.data() + first, count_partners(i),
                                upper, upper + exceedances_.size() / 2);
      interrupt.tick(count_partners(i));
    }

    const PairwiseSampler& sampler_;
    std::uint64_t* totals_;
    std::mutex& mutex_;
    Matrix matrix_;
    Projector projector_;
    std::vector<Index> weights_;
    std::vector<Byte> exceedances_;
    Index unflushed_ = 0;
  };

  // A rough cost, in cycles, of intersecting two rows on their own. It only chooses the quicker of
  // two ways to the same weights.
  static constexpr double pair_cycles = 20;  // For any pair. On bits, each word adds one.
  static constexpr double entry_cycles = 6;  // More on lists, for each 1 in the two rows.

  // The cost of doing so for every tested pair, to compare with Projector::cost().
  double predict_cost_one_by_one() const {
    const auto pairs = static_cast<double>(pairs_.partners.size());
    if (std::holds_alternative<BitRows>(start_)) {
      return pairs * (pair_cycles + static_cast<double>(projector_.words()));
    }
    const auto sums = flipped_ ? column_sums(start_, kernels_) : row_sums(start_);
    double entries = 0;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      for (std::size_t p = pairs_.starts[i]; p < pairs_.starts[i + 1]; ++p) {
        entries += sums[i] + sums[pairs_.partners[p]];
      }
    }
    return pair_cycles * pairs + entry_cycles * entries;
  }

  TestedPairs pairs_;
  Projector projector_;
  Matrix start_;
  bool flipped_;
  const Kernels& kernels_;
  bool one_by_one_;  // Whether to intersect the tested pairs alone, and not project the matrix.
};

}  // namespace fastball
