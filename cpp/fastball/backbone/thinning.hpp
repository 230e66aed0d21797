// The thinning of a pooled chain without constraints: the representatives take turns to trade with
// random partners, in the whole matrix.
#pragma once

#include <vector>

#include "../pairs/weighted.hpp"
#include "../streams/native_stream.hpp"
#include "../trades/trade.hpp"
#include "representatives.hpp"

namespace fastball {

// What all the chains of a stage share.
struct ThinningSchedule {
  static constexpr Index immovable = ~Index{0};

  const PairWeights& weights;
  std::uint64_t trades;       // Before each trial.
  std::vector<Index> places;  // By row: its index in `PairWeights::places`, or `immovable`.
  std::vector<Index> turns;   // One round: the slot that starts each trade.

  ThinningSchedule(const PairWeights& pair_weights, std::uint64_t thinning, Index rows,
                   const RepresentativeSchedule& schedule, const std::vector<Index>& turns_of_row)
      : weights(pair_weights), trades(thinning), places(rows, immovable) {
    for (Index p = 0; p < weights.places().size(); ++p) places[weights.places()[p].row] = p;
    for (Index slot = 0; slot < schedule.slots.size(); ++slot) {
      const Index i = schedule.any_row(slot);
      if (places[i] != immovable) turns.insert(turns.end(), turns_of_row.at(i), slot);
    }
  }
};

// One chain after its burn-in.
template <class Rows>
class Thinning {
 public:
  Thinning(Rows& rows, const ThinningSchedule& schedule, const Kernels& kernels)
      : rows_(rows), schedule_(schedule), trader_(rows, kernels) {}

  void thin(const Representatives& representatives, NativeStream& stream, Interrupt& interrupt) {
    representatives_ = &representatives;
    fastball(rows_, trader_, *this, stream, schedule_.trades, interrupt);
  }

  // The matrix in which the representatives' rows are, and each one's place there.
  const Rows& look(const Representatives&) const { return rows_; }
  static Index row_of(const Representatives& representatives, Index slot) {
    return representatives.row(slot);
  }

  // These two make it a source of pairs: the representative whose turn it is, and a partner.
  bool exist() const { return !schedule_.turns.empty(); }
  Pair next(NativeStream& stream) {
    if (turn_ == schedule_.turns.size()) turn_ = 0;
    const Index i = representatives_->row(schedule_.turns[turn_++]);
    return schedule_.weights.matched(schedule_.places[i], stream);
  }

 private:
  Rows& rows_;
  const ThinningSchedule& schedule_;
  typename Rows::Trader trader_;
  const Representatives* representatives_ = nullptr;
  std::size_t turn_ = 0;
};

}  // namespace fastball
