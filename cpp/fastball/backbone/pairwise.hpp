// The fixed degree sequence model as R has it, pair by pair: in how many random matrices do two
// rows share at least, and at most, as many columns as they really do?
#pragma once

#include <limits>
#include <mutex>
#include <vector>

#include "../trades/sample.hpp"
#include "tested_pairs.hpp"

namespace fastball {

class Pairwise {
 public:
  // With `flipped`, trades are made between the columns of `observed`.
  Pairwise(const Matrix& observed, const std::vector<Byte>& among, bool flipped, bool include_zero,
           Layout layout, const Kernels& kernels, Interrupt& interrupt)
      : pairs_(observed, among, include_zero, layout, kernels, interrupt),
        projector_(observed, layout, kernels),
        start_(flipped ? arranged(transposed(observed, kernels), layout, kernels) : observed),
        flipped_(flipped),
        kernels_(kernels),
        one_by_one_(cost_one_by_one() < projector_.cost()) {}

  // The same model for the pairs whose bit is set in `chosen`.
  Pairwise(const Pairwise& all, const Byte* chosen)
      : pairs_(all.pairs_, chosen),
        projector_(all.projector_),
        start_(all.start_),
        flipped_(all.flipped_),
        kernels_(all.kernels_),
        one_by_one_(cost_one_by_one() < projector_.cost()) {}

  const TestedPairs& pairs() const { return pairs_; }
  const Matrix& start() const { return start_; }

  // Adds a trial from each chain to the totals: for each tested pair, its hits in the upper tail,
  // and then for each its hits in the lower.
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

  // Adds `trials` trials as R makes them, the stream running on from each to the next.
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
  // One thread's matrix and counts. They are a byte each, and join the totals before they overflow.
  class Counter {
   public:
    Counter(const Pairwise& model, std::uint64_t* totals, std::mutex& mutex)
        : model_(model),
          totals_(totals),
          mutex_(mutex),
          matrix_(model.start_),
          projector_(model.projector_),
          weights_(model.pairs_.starts.size()),
          hits_(2 * model.pairs_.partners.size()) {}

    Matrix& restart() { return matrix_ = model_.start_; }

    void count(Interrupt& interrupt) {
      if (model_.flipped_) {
        weigh(transposed(matrix_, model_.kernels_), interrupt);
      } else {
        weigh(matrix_, interrupt);
      }
      interrupt.tick(column_count(matrix_));
      if (++unflushed_ == std::numeric_limits<Byte>::max()) flush();
    }

    void flush() {
      if (std::exchange(unflushed_, 0) == 0) return;
      const std::lock_guard<std::mutex> lock(mutex_);
      for (std::size_t p = 0; p < hits_.size(); ++p) totals_[p] += std::exchange(hits_[p], Byte{0});
    }

   private:
    void weigh(const Matrix& random, Interrupt& interrupt) {
      if (model_.one_by_one_) {
        const auto each_row = [&](const auto& rows) {
          for (Index i = 0; i < rows.rows(); ++i) {
            compare(i, interrupt, [&](Index j) {
              return rows.shared({i, j}, projector_.words(), model_.kernels_);
            });
          }
        };
        return std::visit(each_row, random);
      }
      const Index rows = row_count(random);
      projector_.project(random, interrupt, [&](Index i) {
        const Index* const shared = projector_.shared();
        if (i + 1 + tested_with(i) == rows) return compare(i, interrupt, shared + i + 1);
        compare(i, interrupt, [&](Index j) { return shared[j]; });
      });
    }

    std::size_t tested_with(Index i) const {
      return model_.pairs_.starts[i + 1] - model_.pairs_.starts[i];
    }

    template <class WeightWith>
    void compare(Index i, Interrupt& interrupt, WeightWith weight_with) {
      const Index* const partners = model_.pairs_.partners.data() + model_.pairs_.starts[i];
      std::transform(partners, partners + tested_with(i), weights_.begin(), weight_with);
      if (tested_with(i) != 0) compare(i, interrupt, static_cast<const Index*>(weights_.data()));
    }

    void compare(Index i, Interrupt& interrupt, const Index* weights) {
      const std::size_t first = model_.pairs_.starts[i];
      Byte* const upper = hits_.data() + first;
      model_.kernels_.compare(weights, model_.pairs_.weights.data() + first, tested_with(i), upper,
                              upper + hits_.size() / 2);
      interrupt.tick(tested_with(i));
    }

    const Pairwise& model_;
    std::uint64_t* totals_;
    std::mutex& mutex_;
    Matrix matrix_;
    Projector projector_;
    std::vector<Index> weights_;
    std::vector<Byte> hits_;
    Index unflushed_ = 0;
  };

  // Of intersecting each pair of rows for itself, in the units of Projector::cost().
  double cost_one_by_one() const {
    const auto pairs = static_cast<double>(pairs_.partners.size());
    if (std::holds_alternative<BitRows>(start_)) {
      return pairs * (20 + static_cast<double>(projector_.words()));
    }
    const auto sums = flipped_ ? column_sums(start_, kernels_) : row_sums(start_);
    double entries = 0;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      for (std::size_t p = pairs_.starts[i]; p < pairs_.starts[i + 1]; ++p) {
        entries += sums[i] + sums[pairs_.partners[p]];
      }
    }
    return 20 * pairs + 6 * entries;
  }

  TestedPairs pairs_;
  Projector projector_;
  Matrix start_;
  bool flipped_;
  const Kernels& kernels_;
  bool one_by_one_;
};

}  // namespace fastball
