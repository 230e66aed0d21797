// The few rows that stand for their kinds in a trial, and their trades.
//
// Which rows sit, and with whom they trade, is chosen without a look at the cells. So a matrix that
// is uniform stays uniform.
#pragma once

#include <vector>

#include "../pairs/weighted.hpp"

namespace fastball {

// A *class* is the pairs of rows that have two given kinds. One pair of seats stands for it.
struct Seating {
  static constexpr Index unmoving = ~Index{0};

  // A kind has a second seat if it meets itself. That holds the next row of the kind.
  struct Seat {
    Index kind, ahead;
  };

  std::vector<std::vector<Index>> rows;  // By kind.
  std::vector<Seat> seats;
  std::vector<Pair> classes;  // Their seats.
  std::vector<Index> turns;   // The seats that trade, some of them several times.
  std::vector<Index> places;  // Each row's in the weights, or `unmoving`.

  Seating(const std::vector<Index>& kinds, const std::vector<Pair>& kinds_of_classes,
          const std::vector<Index>& turns_of_kinds, const PairWeights& weights)
      : rows(turns_of_kinds.size()), places(kinds.size(), unmoving) {
    for (Index i = 0; i < kinds.size(); ++i) rows[kinds[i]].push_back(i);
    for (Index p = 0; p < weights.places().size(); ++p) places[weights.places()[p].row] = p;

    constexpr Index vacant = ~Index{0};
    std::vector<Index> numbers(2 * rows.size(), vacant);
    const auto seat = [&](Index kind, Index ahead) {
      Index& number = numbers[2 * std::size_t{kind} + ahead];
      if (number != vacant) return number;
      number = static_cast<Index>(seats.size());
      seats.push_back({kind, ahead});
      if (moves(kind)) turns.insert(turns.end(), turns_of_kinds[kind], number);
      return number;
    };
    for (const auto [a, b] : kinds_of_classes) classes.push_back({seat(a, 0), seat(b, a == b)});
  }

  // Of the rows that take turns.
  std::size_t usual_sum(const std::vector<Index>& row_sums) const {
    std::size_t total = 0;
    for (const Index seat : turns) total += row_sums[rows[seats[seat].kind][0]];
    return total / std::max<std::size_t>(turns.size(), 1);
  }

  // Rows of one kind lie in one block of the weights, unless none of them can move.
  bool moves(Index kind) const { return places[rows[kind][0]] != unmoving; }
};

// One chain's seats. The rows of a kind sit in turn. It is also the choice of pairs for their
// trades.
class Seats {
 public:
  Seats(const Seating& seating, const PairWeights& weights)
      : seating_(seating),
        weights_(weights),
        at_(seating.rows.size()),
        sitting_(seating.seats.size()) {}

  // Chooses where in each kind the turns to sit go on from.
  template <class Stream>
  void deal(Stream& stream) {
    for (const auto [kind, ahead] : seating_.seats) {
      at_[kind] = stream.between(0, static_cast<Index>(seating_.rows[kind].size()));
    }
  }

  Index row(std::size_t seat) const { return sitting_[seat]; }

  void change() {
    for (std::size_t s = 0; s < sitting_.size(); ++s) {
      const auto [kind, ahead] = seating_.seats[s];
      const auto& rows = seating_.rows[kind];
      const auto after = [&](Index at) { return at + 1 == rows.size() ? 0 : at + 1; };
      if (ahead == 0) at_[kind] = after(at_[kind]);  // A kind's first seat comes before its second.
      sitting_[s] = rows[ahead == 0 ? at_[kind] : after(at_[kind])];
    }
  }

  bool exist() const { return !seating_.turns.empty(); }

  template <class Stream>
  Pair next(Stream& stream) {
    if (turn_ == seating_.turns.size()) turn_ = 0;
    return weights_.matched(seating_.places[sitting_[seating_.turns[turn_++]]], stream);
  }

 private:
  const Seating& seating_;
  const PairWeights& weights_;
  std::vector<Index> at_, sitting_;  // By kind, and by seat.
  std::size_t turn_ = 0;
};

}  // namespace fastball
