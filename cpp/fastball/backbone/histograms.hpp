// The trials of a pooled chain, and the histograms that they fill.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../streams/native_stream.hpp"
#include "../support/interrupt.hpp"
#include "representatives.hpp"

namespace fastball {

// What each chain of a stage draws, and into which histograms.
struct StageSpec {
  std::vector<Index> degree_class_of_row;
  // The trades that a representative starts in one round of thinning. They are by row, or under
  // constraints by row of each block, with the blocks end to end.
  std::vector<Index> turns;
  // Each is two degree classes. Drawing is quickest if those with the same second one are adjacent.
  std::vector<Pair> pair_classes;
  // Pair class c has the rising bin edges from index starts[c] up to starts[c + 1]. Every draw is
  // at or above its first edge, and below its last.
  std::vector<std::size_t> starts;
  std::vector<Index> bin_edges;
  // By pair class: a typical weight. It is taken from each draw, to keep the squares small.
  std::vector<Index> centres;
  Index chain_length;  // The trials in each chain.
  // The thinning before each trial: so many trades, or under constraints so many rounds by block.
  std::uint64_t thinning;
  std::vector<double> thinning_rounds = {};
  // Chain n starts from the burnt-in state numbered first_start + n % start_count. With
  // `keep_starts` they are held for later stages, in place of any with lower numbers.
  std::uint64_t first_start = 0, start_count = 1;
  bool keep_starts = false;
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

// Runs one chain at a time after its burn-in, and holds its counts. Each thread has one.
class TrialCounter {
 public:
  // Two rows can share a column only within their first `words` words.
  TrialCounter(const StageSpec& spec, const RepresentativeSchedule& schedule,
               const std::vector<Byte>& slot_can_move, std::size_t words, const Kernels& kernels)
      : kernels_(kernels),
        words_(words),
        slot_can_move_(slot_can_move),
        spec_(spec),
        schedule_(schedule),
        bin_counts_(spec.bin_edges.size()),
        changes_(schedule.slots.size()),
        drawn_(spec.pair_classes.size()),
        sums_(spec.pair_classes.size()),
        squares_(spec.pair_classes.size()) {}

  // `state` is a `Thinning` or a `BlockThinning`.
  template <class State>
  void run(State& state, NativeStream& stream, Interrupt& interrupt) {
    Representatives representatives(schedule_);
    representatives.randomize(stream);
    const auto row_of = [&](Index slot) { return state.row_of(representatives, slot); };
    // By slot: a copy of its row from before the thinning.
    std::vector<std::vector<std::decay_t<decltype(*state.look(representatives).row(0))>>> before(
        changes_.size());
    for (Index trial = 0; trial < spec_.chain_length; ++trial) {
      // Some trials check whether the thinning changed each representative. They are chosen at
      // random, since a fixed period could fall into step with the rotation or the turns.
      const bool checking = stream.between(0, trials_per_check) == 0;
      if (checking) representatives.randomize(stream);
      representatives.rotate();
      if (checking) {
        const auto& rows = state.look(representatives);
        for (Index s = 0; s < before.size(); ++s)
          before[s].assign(rows.row(row_of(s)), rows.row(row_of(s) + 1));
      }
      state.thin(representatives, stream, interrupt);
      const auto& rows = state.look(representatives);
      for (Index s = 0; checking && s < before.size(); ++s) {
        if (!std::equal(before[s].begin(), before[s].end(), rows.row(row_of(s)))) {
          changes_[s] += trials_per_check;
        }
      }
      draw_weights(rows, row_of, interrupt);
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
    return slot_can_move_[slot] ? std::min(changes_[slot] + others / 2, spec_.chain_length)
                                : spec_.chain_length;
  }

  template <class RowOf>
  void draw_weights(const BitRows& rows, RowOf row_of, Interrupt& interrupt) {
    for (std::size_t c = 0; c < drawn_.size(); ++c) {
      const auto [a, b] = schedule_.slot_pairs[c];
      drawn_[c] = rows.shared({row_of(a), row_of(b)}, words_, kernels_);
      interrupt.tick(words_);
    }
  }

  // Flags the second row's columns once, and looks up those of each row that is paired with it.
  template <class RowOf>
  void draw_weights(const ListRows& rows, RowOf row_of, Interrupt& interrupt) {
    in_second_row_.resize(rows.columns());
    for (std::size_t c = 0; c < drawn_.size();) {
      const Index second = schedule_.slot_pairs[c].j;
      rows.for_each_in_row(row_of(second), [&](Index column) { in_second_row_[column] = 1; });
      for (; c < drawn_.size() && schedule_.slot_pairs[c].j == second; ++c) {
        const Index first = row_of(schedule_.slot_pairs[c].i);
        Index shared = 0;
        rows.for_each_in_row(first, [&](Index column) { shared += in_second_row_[column]; });
        drawn_[c] = shared;
        interrupt.tick(rows.row_sum(first));
      }
      rows.for_each_in_row(row_of(second), [&](Index column) { in_second_row_[column] = 0; });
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
    return static_cast<std::size_t>(std::upper_bound(edges + first, edges + end, weight) - edges) -
           1;
  }

  const Kernels& kernels_;
  std::size_t words_;
  const std::vector<Byte>& slot_can_move_;
  const StageSpec& spec_;
  const RepresentativeSchedule& schedule_;
  std::vector<Index> bin_counts_;             // By bin edge: the draws from it up to the next.
  std::vector<Index> changes_;                // By slot.
  std::vector<Index> drawn_;                  // By pair class: its weight in this trial.
  std::vector<std::int64_t> sums_, squares_;  // By pair class.
  std::vector<Byte> in_second_row_;           // By column.
};

}  // namespace fastball
