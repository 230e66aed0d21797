// Pooled sampling of the fixed degree sequence model. A Markov chain is burnt in, and then each of
// its trials draws one weight for each pair class, from the two rows that represent it.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "../trades/sample.hpp"
#include "block_thinning.hpp"
#include "burnt_in.hpp"
#include "histograms.hpp"
#include "thinning.hpp"

namespace fastball {

class PooledSampler {
 public:
  // With `flipped`, the burn-in trades the transpose. Under constraints, each block turns itself.
  PooledSampler(const Matrix& observed, bool flipped, Layout layout, const Kernels& kernels)
      : observed_(observed),
        start_(flipped ? transposed(observed, kernels) : observed),
        weights_(pair_weights(observed, kernels)),
        flipped_(flipped),
        layout_(layout),
        kernels_(kernels) {
    start_ = arranged(start_, choose_layout(start_, 0), kernels);
    const auto sums = column_sums(observed, kernels);
    for (std::size_t c = 0; c < sums.size(); ++c) {
      if (sums[c] > 1) words_ = c / 64 + 1;
    }
  }

  const Matrix& start() const { return start_; }

  // Runs the chains, and adds their counts to the totals.
  void count(const StageSpec& spec, const Chains& chains, std::size_t threads, StageTotals totals,
             Interrupt& host) const {
    const Stage stage{spec, {spec.degree_class_of_row, spec.pair_classes}, chains, threads, totals};
    if (spec.keep_starts) burnt_in_->drop_those_before(spec.first_start);
    chains.by_block ? count_by_block(stage, host) : count_whole(stage, host);
  }

 private:
  struct Stage {
    const StageSpec& spec;
    RepresentativeSchedule schedule;
    const Chains& chains;
    std::size_t threads;
    StageTotals totals;
  };

  void count_whole(const Stage& stage, Interrupt& host) const {
    const ThinningSchedule thinning(weights_, stage.spec.thinning, row_count(observed_),
                                    stage.schedule, stage.spec.turns);
    const Layout layout = layout_for(stage, thinning.turns);
    const auto can_move = [&](Index i) {
      return thinning.places[i] != ThinningSchedule::immovable;
    };
    const auto burn_in = [&](NativeStream& stream, Interrupt& interrupt) {
      BurntInStates::State whole{start_};
      stage.chains.run(whole[0], stream, 1, kernels_, interrupt);
      if (flipped_) whole[0] = transposed(whole[0], kernels_);
      return whole;
    };
    const auto sample = [&](BurntInStates::State whole, TrialCounter& counter, NativeStream& stream,
                            Interrupt& interrupt) {
      Matrix matrix = arranged(std::move(whole[0]), layout, kernels_);
      const auto run_trials = [&](auto& rows) {
        Thinning state(rows, thinning, kernels_);
        counter.run(state, stream, interrupt);
      };
      std::visit(run_trials, matrix);
    };
    run_chains(stage, can_move, host, burn_in, sample);
  }

  void count_by_block(const Stage& stage, Interrupt& host) const {
    const Blocks& blocks = *stage.chains.by_block->blocks;
    const RowParts parts(blocks);
    const BlockSchedule thinning(blocks, parts, stage.schedule, stage.spec.turns,
                                 stage.spec.thinning_rounds, kernels_);
    std::vector<Index> slots(stage.schedule.slots.size()), examples;
    std::iota(slots.begin(), slots.end(), Index{0});
    for (const Index slot : slots) examples.push_back(stage.schedule.any_row(slot));
    const Layout layout = layout_for(stage, slots);
    const Matrix constant = arranged(blocks.constant(), layout, kernels_);
    const auto only_examples = [&](const auto& rows) { return Matrix(rows.only(examples)); };
    const Matrix gathered = arranged(std::visit(only_examples, observed_), layout, kernels_);

    const auto can_move = [&](Index i) { return !parts.of_row[i].empty(); };
    const auto burn_in = [&](NativeStream& stream, Interrupt& interrupt) {
      const auto run_block = stage.chains.block_runner(nullptr, stream, 1, kernels_, interrupt);
      BurntInStates::State states;
      for (std::size_t b = 0; b < blocks.each().size(); ++b) states.push_back(run_block(b));
      return states;
    };
    const auto sample = [&](BurntInStates::State states, TrialCounter& counter,
                            NativeStream& stream, Interrupt& interrupt) {
      for (const auto& work : thinning.work) {
        const Layout own = layout_of(blocks.each()[work.block].side(false).start);
        states[work.block] = arranged(std::move(states[work.block]), own, kernels_);
      }
      const auto run_trials = [&](const auto& rows) {
        const auto& own = std::get<std::decay_t<decltype(rows)>>(gathered);
        BlockThinning state(states, blocks, parts, thinning, rows, own, kernels_);
        counter.run(state, stream, interrupt);
      };
      std::visit(run_trials, constant);
    };
    run_chains(stage, can_move, host, burn_in, sample);
  }

  // Each chain is `sample` of what `burn_in` gives. `can_move` takes a row.
  template <class CanMove, class BurnIn, class Sample>
  void run_chains(const Stage& stage, CanMove can_move, Interrupt& host, BurnIn burn_in,
                  Sample sample) const {
    constexpr std::uint64_t first_burn_in_stream = Word{1} << 63;  // Far above any chain's number.
    std::vector<Byte> slot_can_move;
    for (std::size_t slot = 0; slot < stage.schedule.slots.size(); ++slot) {
      slot_can_move.push_back(can_move(stage.schedule.any_row(slot)));
    }
    std::mutex mutex;
    share_jobs(stage.chains.count, stage.threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      TrialCounter counter(stage.spec, stage.schedule, slot_can_move, words_, kernels_);
      for (std::uint64_t job; jobs.next(job);) {
        const StageSpec& spec = stage.spec;
        const std::uint64_t start =
            spec.first_start + (stage.chains.first + job) % spec.start_count;
        auto state = burnt_in_->get(start, spec.keep_starts, [&] {
          NativeStream stream(stage.chains.key, first_burn_in_stream + start, kernels_);
          return burn_in(stream, interrupt);
        });
        NativeStream stream = stage.chains.stream(job, kernels_);
        sample(std::move(state), counter, stream, interrupt);
        const std::lock_guard<std::mutex> lock(mutex);
        counter.flush(stage.totals);
      }
    });
  }

  // For trials in which these slots take turns.
  Layout layout_for(const Stage& stage, const std::vector<Index>& slots) const {
    const auto sums = row_sums(observed_);
    std::size_t total = 0;
    for (const Index slot : slots) total += sums[stage.schedule.any_row(slot)];
    return choose_layout(observed_, total / std::max<std::size_t>(slots.size(), 1));
  }

  Layout choose_layout(const Matrix& matrix, std::size_t own_sum) const {
    return layout_ == Layout::automatic ? faster_layout_for_weighted_pairs(matrix, own_sum)
                                        : layout_;
  }

  Matrix observed_, start_;
  PairWeights weights_;
  bool flipped_;
  Layout layout_;
  const Kernels& kernels_;
  std::unique_ptr<BurntInStates> burnt_in_ = std::make_unique<BurntInStates>();
  std::size_t words_ = 0;  // A row's words up to the last column that two rows can share.
};

}  // namespace fastball
