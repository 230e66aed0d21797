// Pooled sampling of the fixed degree sequence model. A Markov chain is burnt in, and then each of
// its trials draws one weight for each pair class, from the two rows that represent it.
#pragma once

#include <mutex>
#include <vector>

#include "../trades/sample.hpp"
#include "representatives.hpp"

namespace fastball {

// What each chain of a stage draws, and into which histograms.
struct StageSpec {
  std::vector<Index> degree_class_of_row;
  // By degree class: the trades that its representative starts in one round of thinning.
  std::vector<Index> turns;
  // Each is two degree classes. Drawing is quickest if those with the same second one are adjacent.
  std::vector<Pair> pair_classes;
  // Pair class c has the rising bin edges from index starts[c] up to starts[c + 1]. Every draw is
  // at or above its first edge, and below its last.
  std::vector<std::size_t> starts;
  std::vector<Index> bin_edges;
  // By pair class: a typical weight. It is taken from each draw, to keep the squares small.
  std::vector<Index> centres;
  Index chain_length;      // The trials in each chain.
  std::uint64_t thinning;  // The trades before each trial.
};

// Sums over a stage's chains. All are whole numbers, so the order of adding cannot matter. The
// squares of each chain's own totals give the variance between chains, and from that the
// autocorrelation time.
struct StageTotals {
  // By bin edge.
  std::int64_t* exceedances;  // The draws at or above it.
  std::int64_t* squared_chain_exceedances;
  // By pair class.
  std::int64_t* sums;     // Of the centred draws.
  std::int64_t* squares;  // Of the centred draws, each squared.
  std::int64_t* squared_chain_sums;
  std::int64_t* changes;  // About how many trials changed the less mobile of its two rows.
};

class PooledSampler {
 public:
  // With `flipped`, the burn-in trades the columns of `observed`.
  PooledSampler(const Matrix& observed, std::optional<Constraints> constraints, bool flipped,
                Layout layout, const Kernels& kernels)
      : observed_(observed),
        start_(flipped ? transposed(observed, kernels) : observed),
        constraints_(std::move(constraints)),
        weights_(pair_weights(observed, constraints_, kernels)),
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
    const RepresentativeSchedule schedule(spec.degree_class_of_row, spec.pair_classes, spec.turns,
                                          weights_);
    const Layout thinning_layout =
        choose_layout(observed_, schedule.average_row_sum(row_sums(observed_)));
    std::mutex mutex;
    share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      Chain chain(*this, spec, schedule);
      Matrix matrix = start_;
      for (std::uint64_t job; jobs.next(job); matrix = start_) {
        NativeStream stream = chains.stream(job, kernels_);
        chains.run(matrix, stream, 1, kernels_, interrupt);  // The burn-in.
        if (flipped_) matrix = transposed(matrix, kernels_);
        matrix = arranged(std::move(matrix), thinning_layout, kernels_);
        std::visit([&](auto& rows) { chain.run(rows, stream, interrupt); }, matrix);
        const std::lock_guard<std::mutex> lock(mutex);
        chain.flush(totals);
      }
    });
  }

 private:
  Layout choose_layout(const Matrix& matrix, std::size_t own_sum) const {
    return layout_ == Layout::automatic ? faster_layout_for_weighted_pairs(matrix, own_sum)
                                        : layout_;
  }

  // Runs one chain at a time after its burn-in, and holds its counts. Each thread has one.
  class Chain {
   public:
    Chain(const PooledSampler& sampler, const StageSpec& spec,
          const RepresentativeSchedule& schedule)
        : sampler_(sampler),
          spec_(spec),
          schedule_(schedule),
          bin_counts_(spec.bin_edges.size()),
          changes_(schedule.slots.size()),
          drawn_(spec.pair_classes.size()),
          sums_(spec.pair_classes.size()),
          squares_(spec.pair_classes.size()) {}

    template <class Rows>
    void run(Rows& rows, NativeStream& stream, Interrupt& interrupt) {
      Representatives representatives(schedule_, sampler_.weights_);
      representatives.randomize(stream);
      typename Rows::Trader trader(rows, sampler_.kernels_);
      std::optional<Stepper<Rows>> stepper;
      if (const auto& kept = sampler_.constraints_; kept && kept->change_the_trade()) {
        stepper.emplace(rows, *kept, sampler_.kernels_);
      }
      // By slot: a copy of its row from before the thinning.
      std::vector<std::vector<std::decay_t<decltype(*rows.row(0))>>> before(changes_.size());
      for (Index trial = 0; trial < spec_.chain_length; ++trial) {
        // Some trials check whether the thinning changed each representative. They are chosen at
        // random, since a fixed period could fall into step with the rotation or the turns.
        const bool checking = stream.between(0, trials_per_check) == 0;
        if (checking) representatives.randomize(stream);
        representatives.rotate();
        const std::size_t checked = checking ? before.size() : 0;
        for (std::size_t s = 0; s < checked; ++s) {
          before[s].assign(rows.row(representatives.row(s)), rows.row(representatives.row(s) + 1));
        }
        if (stepper) {
          stepper->run(representatives, stream, spec_.thinning, interrupt);
        } else {
          fastball(rows, trader, representatives, stream, spec_.thinning, interrupt);
        }
        for (std::size_t s = 0; s < checked; ++s) {
          if (!std::equal(before[s].begin(), before[s].end(), rows.row(representatives.row(s)))) {
            changes_[s] += trials_per_check;
          }
        }
        draw_weights(rows, representatives, interrupt);
        record();
      }
    }

    // Adds the chain's counts to the totals, and clears them.
    void flush(StageTotals totals) {
      for (std::size_t c = 0; c < sums_.size(); ++c) {
        std::int64_t exceedances = 0;
        for (std::size_t e = spec_.starts[c + 1]; e-- != spec_.starts[c];) {
          exceedances += std::exchange(bin_counts_[e], 0);
          totals.exceedances[e] += exceedances;
          totals.squared_chain_exceedances[e] += exceedances * exceedances;
        }
        const std::int64_t sum = std::exchange(sums_[c], 0);
        totals.sums[c] += sum;
        totals.squares[c] += std::exchange(squares_[c], 0);
        totals.squared_chain_sums[c] += sum * sum;
        totals.changes[c] += std::min(count_changes(schedule_.slot_pairs[c].i),
                                      count_changes(schedule_.slot_pairs[c].j));
      }
      std::fill(changes_.begin(), changes_.end(), 0);
    }

   private:
    // The mean number of trials from one check for changed rows to the next. Checking in every
    // trial would take a tenth of the running time.
    static constexpr Index trials_per_check = 8;

    // About how many trials changed a slot's row. Each further row that takes the slot counts as
    // half a change. A row that no trade can change adds no autocorrelation, so it counts as
    // changing in every trial.
    Index count_changes(Index slot) const {
      const Index degree_class = schedule_.slots[slot].degree_class;
      const auto others = static_cast<Index>(schedule_.rows[degree_class].size() - 1);
      return schedule_.can_move(degree_class)
                 ? std::min(changes_[slot] + others / 2, spec_.chain_length)
                 : spec_.chain_length;
    }

    void draw_weights(const BitRows& rows, const Representatives& representatives,
                      Interrupt& interrupt) {
      for (std::size_t c = 0; c < drawn_.size(); ++c) {
        const auto [a, b] = schedule_.slot_pairs[c];
        drawn_[c] = rows.shared({representatives.row(a), representatives.row(b)}, sampler_.words_,
                                sampler_.kernels_);
        interrupt.tick(sampler_.words_);
      }
    }

    // Flags the second row's columns once, and looks up those of each row that is paired with it.
    void draw_weights(const ListRows& rows, const Representatives& representatives,
                      Interrupt& interrupt) {
      in_second_row_.resize(rows.columns());
      for (std::size_t c = 0; c < drawn_.size();) {
        const Index second = schedule_.slot_pairs[c].j;
        rows.for_each_in_row(representatives.row(second),
                             [&](Index column) { in_second_row_[column] = 1; });
        for (; c < drawn_.size() && schedule_.slot_pairs[c].j == second; ++c) {
          const Index first = representatives.row(schedule_.slot_pairs[c].i);
          Index shared = 0;
          rows.for_each_in_row(first, [&](Index column) { shared += in_second_row_[column]; });
          drawn_[c] = shared;
          interrupt.tick(rows.row_sum(first));
        }
        rows.for_each_in_row(representatives.row(second),
                             [&](Index column) { in_second_row_[column] = 0; });
      }
    }

    // Adds the trial's draws to the sums and the histograms.
    void record() {
      for (std::size_t c = 0; c < drawn_.size(); ++c) {
        const std::int64_t centred = std::int64_t{drawn_[c]} - spec_.centres[c];
        sums_[c] += centred;
        squares_[c] += centred * centred;
        ++bin_counts_[find_bin(c, drawn_[c])];
      }
    }

    // The index of the last edge at or below a weight. Most edges are consecutive weights, so
    // counting from the middle one usually finds it without a search.
    std::size_t find_bin(std::size_t c, Index weight) const {
      const Index* const edges = spec_.bin_edges.data();
      const std::size_t first = spec_.starts[c], end = spec_.starts[c + 1];
      const std::size_t middle = (first + end - 1) / 2, guess = middle + weight - edges[middle];
      if (guess - first < end - first && edges[guess] == weight) return guess;
      return static_cast<std::size_t>(std::upper_bound(edges + first, edges + end, weight) -
                                      edges) -
             1;
    }

    const PooledSampler& sampler_;
    const StageSpec& spec_;
    const RepresentativeSchedule& schedule_;
    std::vector<Index> bin_counts_;             // By bin edge: the draws from it up to the next.
    std::vector<Index> changes_;                // By slot.
    std::vector<Index> drawn_;                  // By pair class: its weight in this trial.
    std::vector<std::int64_t> sums_, squares_;  // By pair class.
    std::vector<Byte> in_second_row_;           // By column.
  };

  Matrix observed_, start_;
  std::optional<Constraints> constraints_;  // On the rows of `observed_`.
  PairWeights weights_;
  bool flipped_;
  Layout layout_;
  const Kernels& kernels_;
  std::size_t words_ = 0;  // A row's words up to the last column that two rows can share.
};

}  // namespace fastball
