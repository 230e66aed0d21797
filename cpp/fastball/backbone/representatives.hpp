// The few rows that represent their degree classes in a pooled trial.
//
// Neither the representatives nor their partners are chosen by looking at the cells. So each trade
// preserves the uniform distribution, and a chain that is burnt in stays stationary.
#pragma once

#include <algorithm>
#include <vector>

#include "../trades/contest.hpp"

namespace fastball {

// What all the chains of a stage share: the representatives that its pair classes need. A *slot* is
// the role of one representative, which passes from row to row of its degree class.
struct RepresentativeSchedule {
  // A degree class has a slot with offset 0. If it is paired with itself it also has one with
  // offset 1, which holds the next row of the class.
  struct Slot {
    Index degree_class, offset;
  };

  std::vector<std::vector<Index>> rows;  // By degree class.
  std::vector<Slot> slots;
  std::vector<Pair> slot_pairs;  // By pair class: the two slots that its weight is drawn from.

  RepresentativeSchedule(const std::vector<Index>& degree_class_of_row,
                         const std::vector<Pair>& pair_classes) {
    for (Index i = 0; i < degree_class_of_row.size(); ++i) {
      rows.resize(std::max(rows.size(), degree_class_of_row[i] + std::size_t{1}));
      rows[degree_class_of_row[i]].push_back(i);
    }

    constexpr Index absent = ~Index{0};
    std::vector<Index> numbers(2 * rows.size(), absent);
    const auto find_or_add = [&](Index degree_class, Index offset) {
      Index& number = numbers[2 * std::size_t{degree_class} + offset];
      if (number != absent) return number;
      number = static_cast<Index>(slots.size());
      slots.push_back({degree_class, offset});
      return number;
    };
    for (const auto [a, b] : pair_classes) {
      slot_pairs.push_back({find_or_add(a, 0), find_or_add(b, a == b)});
    }
  }

  // One of the rows that can fill a slot. They all have the same sum, and can all move or none.
  Index any_row(std::size_t slot) const { return rows[slots[slot].degree_class][0]; }
};

// The rows that now fill the slots in one chain. The rows of a degree class take the role in turn.
class Representatives {
 public:
  explicit Representatives(const RepresentativeSchedule& schedule)
      : schedule_(schedule), positions_(schedule.rows.size()), rows_(schedule.slots.size()) {}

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

 private:
  const RepresentativeSchedule& schedule_;
  std::vector<Index> positions_;  // By degree class: where among its rows the rotation stands.
  std::vector<Index> rows_;       // By slot.
};

}  // namespace fastball
