// The few rows that represent their degree classes in a pooled trial, and the order of their
// trades.
//
// Neither the representatives nor their partners are chosen by looking at the cells. So each trade
// preserves the uniform distribution, and a chain that is burnt in stays stationary.
#pragma once

#include <vector>

#include "../pairs/weighted.hpp"

namespace fastball {

// What all the chains of a stage share: the representatives that its pair classes need, and the
// order in which they trade. A *slot* is the role of one representative, which passes from row to
// row of its degree class.
struct RepresentativeSchedule {
  static constexpr Index immovable = ~Index{0};

  // A degree class has a slot with offset 0. If it is paired with itself it also has one with
  // offset 1, which holds the next row of the class.
  struct Slot {
    Index degree_class, offset;
  };

  std::vector<std::vector<Index>> rows;  // By degree class.
  std::vector<Slot> slots;
  std::vector<Pair> slot_pairs;  // By pair class: the two slots that its weight is drawn from.
  std::vector<Index> turns;      // One round of thinning: the slot that starts each trade.
  std::vector<Index> places;     // By row: its index in `PairWeights::places`, or `immovable`.

  RepresentativeSchedule(const std::vector<Index>& degree_class_of_row,
                         const std::vector<Pair>& pair_classes,
                         const std::vector<Index>& turns_of_class, const PairWeights& weights)
      : rows(turns_of_class.size()), places(degree_class_of_row.size(), immovable) {
    for (Index i = 0; i < places.size(); ++i) rows[degree_class_of_row[i]].push_back(i);
    for (Index p = 0; p < weights.places().size(); ++p) places[weights.places()[p].row] = p;

    constexpr Index absent = ~Index{0};
    std::vector<Index> numbers(2 * rows.size(), absent);
    const auto find_or_add = [&](Index degree_class, Index offset) {
      Index& number = numbers[2 * std::size_t{degree_class} + offset];
      if (number != absent) return number;
      number = static_cast<Index>(slots.size());
      slots.push_back({degree_class, offset});
      if (can_move(degree_class)) turns.insert(turns.end(), turns_of_class[degree_class], number);
      return number;
    };
    for (const auto [a, b] : pair_classes) {
      slot_pairs.push_back({find_or_add(a, 0), find_or_add(b, a == b)});
    }
  }

  // The mean sum of the row that starts a trade.
  std::size_t average_row_sum(const std::vector<Index>& row_sums) const {
    std::size_t total = 0;
    for (const Index slot : turns) total += row_sums[rows[slots[slot].degree_class][0]];
    return total / std::max<std::size_t>(turns.size(), 1);
  }

  // Whether a trade can change the rows of a degree class. It can change all of them or none.
  bool can_move(Index degree_class) const { return places[rows[degree_class][0]] != immovable; }
};

// The rows that now fill the slots in one chain. The rows of a degree class take the role in turn.
// This also serves `fastball` as its source of pairs, through `exist` and `next`.
class Representatives {
 public:
  Representatives(const RepresentativeSchedule& schedule, const PairWeights& weights)
      : schedule_(schedule),
        weights_(weights),
        positions_(schedule.rows.size()),
        rows_(schedule.slots.size()) {}

  // Makes the rotation in each degree class go on from a random row.
  template <class Stream>
  void randomize(Stream& stream) {
    for (const auto [degree_class, offset] : schedule_.slots) {
      const auto size = static_cast<Index>(schedule_.rows[degree_class].size());
      positions_[degree_class] = stream.between(0, size);
    }
  }

  Index row(std::size_t slot) const { return rows_[slot]; }

  // Passes each slot to the next row of its degree class.
  void rotate() {
    for (std::size_t s = 0; s < rows_.size(); ++s) {
      const auto [degree_class, offset] = schedule_.slots[s];
      const auto& members = schedule_.rows[degree_class];
      const auto after = [&](Index at) { return at + 1 == members.size() ? 0 : at + 1; };
      Index& position = positions_[degree_class];
      if (offset == 0) position = after(position);  // That slot comes before the one at offset 1.
      rows_[s] = members[offset == 0 ? position : after(position)];
    }
  }

  // Whether any representative can trade.
  bool exist() const { return !schedule_.turns.empty(); }

  // The representative whose turn it is, and a random partner.
  template <class Stream>
  Pair next(Stream& stream) {
    if (turn_ == schedule_.turns.size()) turn_ = 0;
    return weights_.matched(schedule_.places[rows_[schedule_.turns[turn_++]]], stream);
  }

 private:
  const RepresentativeSchedule& schedule_;
  const PairWeights& weights_;
  std::vector<Index> positions_;  // By degree class: where among its rows the rotation stands.
  std::vector<Index> rows_;       // By slot.
  std::size_t turn_ = 0;
};

}  // namespace fastball
