// The fixed degree sequence model: in how many random matrices do two rows share at least, and at
// most, as many columns as they really do?
#pragma once

#include <mutex>
#include <vector>

#include "projection.hpp"
#include "sample.hpp"

namespace fastball {

// A count for each tested pair.
struct Totals {
  std::uint64_t *upper, *lower;
};

class Fdsm {
 public:
  // With `flipped`, trades are made between the columns of `observed`.
  Fdsm(const Matrix& observed, bool flipped, bool include_zero, Layout layout,
       const Kernels& kernels, Interrupt& interrupt)
      : pairs_(observed, include_zero, layout, kernels, interrupt),
        projector_(observed, layout, kernels),
        start_(flipped ? arranged(transposed(observed, kernels), layout, kernels) : observed),
        flipped_(flipped),
        kernels_(kernels) {}

  const TestedPairs& pairs() const { return pairs_; }

  // Adds one trial for each of `chains` to the totals.
  void count(const Chains& chains, std::size_t threads, Totals totals, Interrupt& host) const {
    std::mutex mutex;
    share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      Counter counter(*this, totals, mutex);
      for (std::uint64_t job; jobs.next(job);) {
        counter.trial(interrupt, [&](Matrix& m) { chains.run(job, m, kernels_, interrupt); });
      }
      counter.flush();
    });
  }

  // Adds `trials` trials, the stream running on from each to the next.
  template <class Stream>
  void count(Stream& stream, std::uint64_t trials, std::uint64_t trades, Totals totals,
             Interrupt& interrupt) const {
    std::mutex mutex;
    Counter counter(*this, totals, mutex);
    for (; trials != 0; --trials) {
      counter.trial(interrupt,
                    [&](Matrix& m) { fastball(m, stream, trades, kernels_, interrupt); });
    }
    counter.flush();
  }

 private:
  // One thread's counts. They are a byte each, and join the totals before they can overflow.
  class Counter {
   public:
    Counter(const Fdsm& model, Totals totals, std::mutex& mutex)
        : model_(model),
          totals_(totals),
          mutex_(mutex),
          matrix_(model.start_),
          projector_(model.projector_),
          shared_(model.pairs_.starts.size()),
          upper_(model.pairs_.partners.size()),
          lower_(model.pairs_.partners.size()) {}

    template <class Randomize>
    void trial(Interrupt& interrupt, Randomize randomize) {
      matrix_ = model_.start_;
      randomize(matrix_);
      if (model_.flipped_) {
        compare(transposed(matrix_, model_.kernels_), interrupt);
      } else {
        compare(matrix_, interrupt);
      }
      interrupt.tick(column_count(model_.start_));
      if (++unflushed_ == 255) flush();
    }

    void flush() {
      const std::lock_guard<std::mutex> lock(mutex_);
      for (std::size_t p = 0; p < upper_.size(); ++p) {
        totals_.upper[p] += std::exchange(upper_[p], Mark{0});
        totals_.lower[p] += std::exchange(lower_[p], Mark{0});
      }
      unflushed_ = 0;
    }

   private:
    void compare(const Matrix& random, Interrupt& interrupt) {
      const TestedPairs& pairs = model_.pairs_;
      projector_.project(random, interrupt, [&](Index i) {
        const std::size_t first = pairs.starts[i], count = pairs.starts[i + 1] - first;
        const Index* weights = projector_.shared() + i + 1;
        if (i + 1 + count != row_count(random)) {  // Not every later row is tested.
          for (std::size_t p = 0; p < count; ++p) {
            shared_[p] = projector_.shared()[pairs.partners[first + p]];
          }
          weights = shared_.data();
        }
        model_.kernels_.compare(weights, pairs.weights.data() + first, count, upper_.data() + first,
                                lower_.data() + first);
        interrupt.tick(count);
      });
    }

    const Fdsm& model_;
    Totals totals_;
    std::mutex& mutex_;
    Matrix matrix_;
    Projector projector_;
    std::vector<Index> shared_;
    std::vector<Mark> upper_, lower_;
    int unflushed_ = 0;
  };

  TestedPairs pairs_;
  Projector projector_;
  Matrix start_;
  bool flipped_;
  const Kernels& kernels_;
};

}  // namespace fastball
