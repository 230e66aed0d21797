// Trades under strata of columns, or with fixed cells.
//
// A column in which either row's cell is fixed is left out of the contest, and each stratum's
// contested columns are dealt by themselves. Both layouts use the stream alike.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "loop.hpp"

namespace fastball {

template <class Rows>
class Stepper {
 public:
  Stepper(Rows& rows, const Constraints& constraints, const Kernels& kernels)
      : rows_(rows),
        constraints_(constraints),
        kernels_(kernels),
        looper_(rows, constraints),
        words_(words_for(rows.columns())),
        barred_(words_),
        first_(words_),
        second_(words_),
        victory_(words_ + victory_slack),
        hands_(constraints.columns.members.size()) {
    if constexpr (std::is_same_v<Rows, BitRows>) find_stretches();
  }

  // Each step is a loop or a trade by chance. Loops by turn could go round a cycle of matrices.
  template <class Pairs>
  void run(Pairs& pairs, NativeStream& stream, std::uint64_t steps, Interrupt& interrupt) {
    for (; steps != 0 && pairs.exist(); --steps) {
      const Pair pair = pairs.next(stream);
      if (constraints_.fixed && stream.between(0, steps_for_a_loop) == 0) {
        looper_.loop_from(pair.i, stream, interrupt);
      } else {
        trade(pair, stream);
      }
      interrupt.tick(words_ + rows_.row_sum(pair.i) + rows_.row_sum(pair.j));
    }
  }

 private:
  // A loop costs several trades and moves fewer 1s, so it is kept for what they cannot do.
  static constexpr Index steps_for_a_loop = 16;

  // A stratum's contested columns in rising order, and how many of them the first row holds.
  struct Hand {
    std::vector<Index> columns;
    Index k = 0;
  };

  // The columns of one stratum that lie in one word.
  struct Stretch {
    std::size_t word;
    Word columns;
  };

  // Whole words are quicker, unless the strata are so mingled that most words are in several.
  void find_stretches() {
    std::size_t count = 0;
    for (const auto& members : constraints_.columns.members) {
      auto& stretches = stretches_.emplace_back();
      for (const Index c : members) {
        if (stretches.empty() || stretches.back().word != c / 64) stretches.push_back({c / 64, 0});
        stretches.back().columns |= Word{1} << c % 64;
      }
      count += stretches.size();
    }
    if (count > 4 * words_ + hands_.size()) stretches_.clear();
  }

  void trade(Pair pair, NativeStream& stream) {
    bar(pair);
    if constexpr (std::is_same_v<Rows, BitRows>) {
      for (const auto& stratum : stretches_) trade_words(pair, stratum, stream);
    }
    if (stretches_.empty()) trade_columns(pair, stream);
    unbar(pair);
  }

  void trade_words(Pair pair, const std::vector<Stretch>& stratum, NativeStream& stream) {
    Word *const a = rows_.row(pair.i), *const b = rows_.row(pair.j);
    const std::size_t count = stratum.size();
    Word any_first = 0, any_second = 0;
    for (std::size_t s = 0; s < count; ++s) {
      const auto [w, columns] = stratum[s];
      const Word contested = (a[w] ^ b[w]) & columns & ~barred_[w];
      any_first |= first_[s] = a[w] & contested;
      any_second |= second_[s] = b[w] & contested;
    }
    if (any_first == 0 || any_second == 0) return;
    const Index k = ones_in(first_, count), n = k + ones_in(second_, count);
    stream.deal({n, k}, victory_.data());
    kernels_.award(first_.data(), second_.data(), count, n, victory_.data());
    for (std::size_t s = 0; s < count; ++s) {
      const std::size_t w = stratum[s].word;
      const Word moved = (a[w] ^ first_[s]) & (first_[s] | second_[s]);
      a[w] ^= moved, b[w] ^= moved;
    }
  }

  // Here `first_` marks the columns that the first row wins.
  void trade_columns(Pair pair, NativeStream& stream) {
    rows_.for_each_contested(pair, [&](Index c, bool in_first) {
      first_[c / 64] &= ~(Word{1} << c % 64);
      first_[c / 64] |= Word{in_first} << c % 64;
      if (barred_[c / 64] >> c % 64 & 1) return;
      Hand& hand = hands_[constraints_.columns.of[c]];
      if (hand.columns.empty()) dealt_.push_back(&hand);
      hand.columns.push_back(c);
      hand.k += in_first;
    });
    std::sort(dealt_.begin(), dealt_.end());
    for (Hand* const hand : dealt_) {
      const Contest contest{static_cast<Index>(hand->columns.size()), std::exchange(hand->k, 0)};
      if (contest.k != 0 && contest.k != contest.n) deal(hand->columns, contest, stream);
      hand->columns.clear();
    }
    dealt_.clear();
    rows_.hand_out(pair, first_.data(), spare_);
  }

  void deal(const std::vector<Index>& columns, Contest contest, NativeStream& stream) {
    stream.deal(contest, victory_.data());
    for (Index p = 0; p < contest.n; ++p) {
      const Index c = columns[p];
      first_[c / 64] &= ~(Word{1} << c % 64);
      first_[c / 64] |= (victory_[p / 64] >> p % 64 & 1) << c % 64;
    }
  }

  // Marks the columns in which either row is fixed.
  void bar(Pair pair) {
    for_each_fixed_word(pair, [&](std::size_t w, Word bits) { barred_[w] |= bits; });
  }
  void unbar(Pair pair) {
    for_each_fixed_word(pair, [&](std::size_t w, Word) { barred_[w] = 0; });
  }

  template <class Visit>
  void for_each_fixed_word(Pair pair, Visit visit) const {
    if (!constraints_.fixed) return;
    if (const auto* bits = std::get_if<BitRows>(&*constraints_.fixed)) {
      for (std::size_t w = 0; w < words_; ++w)
        visit(w, bits->row(pair.i)[w] | bits->row(pair.j)[w]);
      return;
    }
    for (const Index i : {pair.i, pair.j}) {
      std::get<ListRows>(*constraints_.fixed).for_each_in_row(i, [&](Index c) {
        visit(c / 64, Word{1} << c % 64);
      });
    }
  }

  Index ones_in(const Words& bits, std::size_t count) const {
    return static_cast<Index>(kernels_.count_shared(bits.data(), bits.data(), count));
  }

  Rows& rows_;
  const Constraints& constraints_;
  const Kernels& kernels_;
  Looper<Rows> looper_;
  std::size_t words_;
  Words barred_, first_, second_, victory_;
  std::vector<Hand> hands_;                      // By stratum.
  std::vector<Hand*> dealt_;                     // Those that are in use.
  std::vector<std::vector<Stretch>> stretches_;  // By stratum, if trades go by words.
  std::vector<Index> spare_;
};

}  // namespace fastball
