// Picks of items, numbered from 0, that spend uniforms as R's sample() does.
//
// The help page names the methods. The details here that it leaves out each have a test against R
// in validation/test_r_picks.py.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>
#include <vector>

#include "../support/interrupt.hpp"
#include "../support/unfused.hpp"
#include "twister.hpp"

namespace fastball::picks {

using Picks = std::vector<Word>;

// From more items than this, a repeat is drawn again, unless over half of them are wanted.
inline constexpr Word most_listed = 10'000'000;

// Up to this many items, a pick takes the top bits of one uniform.
inline constexpr Index most_for_one_uniform = 1 << 15;

// Aliases are used for more than so many items that each have over this share of the mean weight.
inline constexpr std::size_t most_without_aliases = 200;
inline constexpr double likely_share = 0.1;

// R before 3.6 rounds down. Beyond its integers, a second uniform refines the first one's 25 bits.
inline Word below_by_rounding(Word end, Twister& uniform) {
  double share = uniform();
  if (end >= Word{1} << 31) share = (std::floor(share * 0x1p25) + uniform()) * 0x1p-25;
  return std::min(static_cast<Word>(share * static_cast<double>(end)), end - 1);
}

// Enough bits are gathered, 16 from each uniform, and a number that is too large is drawn again.
inline Word below(Word end, Twister& uniform) {
  if (uniform.rounds()) return below_by_rounding(end, uniform);
  const Index bits = end > 1 ? highest_bit(end - 1) + 1 : 0;
  for (;;) {
    Word number = uniform.next_word() >> 16;
    for (Index got = 16; got <= bits; got += 16) number = number << 16 | uniform.next_word() >> 16;
    if ((number &= (Word{1} << bits) - 1) < end) return number;
  }
}

inline Word other_than(Word taken, Word end, Twister& uniform) {
  for (;;) {
    if (const Word number = below(end, uniform); number != taken) return number;
  }
}

// The same two, for the swaps, which do little but pick. It borrows the twister's words while it
// lives, so that its place among them can stay in a register.
class QuickPicker {
 public:
  explicit QuickPicker(Twister& uniform) : uniform_(uniform) {}
  QuickPicker(const QuickPicker&) = delete;
  ~QuickPicker() { give_back(); }

  // `end` is at least 2.
  Word below(Word end) { return other_than(end, end); }

  Word other_than(Word taken, Word end) {
    if (end > most_for_one_uniform || uniform_.rounds()) {
      give_back();
      return picks::other_than(taken, end, uniform_);
    }
    // Whether a number will do cannot be foreseen, so four are looked at without a branch.
    const Word mask = (Word{2} << highest_bit(end - 1)) - 1;
    const auto fits = [&](Index at) {
      const Word number = next_[at] >> 16 & mask;
      return static_cast<Word>((number < end) & (number != taken)) << at;
    };
    for (;;) {
      if (left_ == 0) borrow();
      const bool has_four = left_ >= 4;
      const Word found = has_four ? fits(0) | fits(1) | fits(2) | fits(3) : fits(0);
      const Index used = found != 0 ? lowest_bit(found) + 1 : has_four ? 4 : 1;
      next_ += used, left_ -= used;
      if (found != 0) return next_[-1] >> 16 & mask;
    }
  }

 private:
  void borrow() {
    Index count = twister_words;
    next_ = uniform_.take(count);
    left_ = count;
  }

  void give_back() { uniform_.put_back(std::exchange(left_, 0)); }

  Twister& uniform_;
  const std::uint32_t* next_ = nullptr;
  Index left_ = 0;
};

// below(end), below(end - 1) and so on, for `count` numbers: the places of picks without
// replacement, each among those that are left.
inline void below_falling(Index end, Index count, Index* out, Twister& uniform) {
  const Index last = end - count;
  while (end > last && (end > most_for_one_uniform || uniform.rounds())) {
    *out++ = static_cast<Index>(below(end--, uniform));
  }
  // Whether a number is too large cannot be foreseen, so each is written and only then counted.
  while (end > last) {
    const Index span = end > 1 ? Index{2} << highest_bit(end - 1) : 1;
    Index words = end - std::max(last, span / 2);  // So many numbers have the same bits.
    const std::uint32_t* const random = uniform.take(words);
    for (Index w = 0; w < words; ++w) {
      const Index number = random[w] >> 16 & (span - 1), fits = number < end;
      *out = number;
      out += fits;
      end -= fits;
    }
  }
}

// Picks without replacement, again and again, at a cost that does not grow with the items.
class Urn {
 public:
  explicit Urn(Word items) : items_(items) {}

  void pick(Picks& out, Twister& uniform, Interrupt& interrupt) {
    if (items_ > most_listed && out.size() <= items_ / 2) {
      std::unordered_set<Word> seen;
      for (Word& pick : out) {
        do pick = below(items_, uniform);
        while (!seen.insert(pick).second);
        interrupt.tick(0);
      }
      return;
    }
    if (left_.empty()) left_.resize(items_), std::iota(left_.begin(), left_.end(), Word{0});
    places_.resize(out.size());
    for (Word n = 0; n < out.size(); ++n, interrupt.tick(0)) {
      places_[n] = below(items_ - n, uniform);
      out[n] = std::exchange(left_[places_[n]], left_[items_ - n - 1]);
    }
    for (const Word place : places_) left_[place] = place;
  }

 private:
  Word items_;
  Picks left_, places_;
};

inline void unweighted(Word items, bool replace, Picks& out, Twister& uniform,
                       Interrupt& interrupt) {
  if (!replace) return Urn(items).pick(out, uniform, interrupt);
  for (Word& pick : out) pick = below(items, uniform), interrupt.tick(0);
}

struct Item {
  double chance;
  Word number;
};

// Heapsort, the likeliest first. It is not stable, and its order among equals decides the picks.
inline std::vector<Item> by_falling_chance(const std::vector<double>& chances) {
  std::vector<Item> heap;
  for (const double chance : chances) heap.push_back({chance, heap.size()});
  const auto sink = [&](std::size_t at, std::size_t end) {
    for (std::size_t child; (child = 2 * at + 1) < end; at = child) {
      child += child + 1 < end && heap[child + 1].chance < heap[child].chance;
      if (heap[at].chance <= heap[child].chance) return;
      std::swap(heap[at], heap[child]);
    }
  };
  for (std::size_t at = heap.size() / 2; at-- != 0;) sink(at, heap.size());
  for (std::size_t end = heap.size(); end-- > 1; sink(0, end)) std::swap(heap[0], heap[end]);
  return heap;
}

// Picks the first item at which the chances of those that are left add up to a uniform target.
//
// R adds them one by one, at a cost for every item. Among many items, a search of their running
// totals is quicker. It finds the same item, unless the target is within rounding of a total.
class Inversion {
 public:
  explicit Inversion(const std::vector<double>& chances) : items_(by_falling_chance(chances)) {
    for (const Item& item : items_) {
      left_.push_back(item.chance);
      totals_.push_back(totals_.back() + item.chance);
    }
  }

  void pick(bool replace, Picks& out, Twister& uniform, Interrupt& interrupt) {
    const bool searches = items_.size() > most_to_add_up;
    double mass = 1;
    for (const std::size_t gone : taken_) left_[gone] = items_[gone].chance;
    taken_.clear();
    for (Word& pick : out) {
      const double target = times(mass, uniform());
      const std::size_t at = searches ? search(target) : add_up(target);
      pick = items_[at].number;
      interrupt.tick(taken_.size());
      if (replace) continue;
      mass -= std::exchange(left_[at], 0);
      taken_.insert(searches ? std::lower_bound(taken_.begin(), taken_.end(), at) : taken_.end(),
                    at);
    }
  }

 private:
  // Up to about so many items, adding them up is as quick as the search.
  static constexpr std::size_t most_to_add_up = 128;

  std::size_t add_up(double target) const {
    double passed = 0;
    std::size_t at = 0;
    while (at < left_.size() && (passed += left_[at]) < target) ++at;
    // Which items are gone cannot be foreseen, so that is not asked while adding.
    while (at < left_.size() && left_[at] == 0) ++at;
    if (at < left_.size()) return at;
    std::size_t last = left_.size() - 1;  // Rounding left the sum short. R takes the last item.
    while (std::count(taken_.begin(), taken_.end(), last) != 0) --last;
    return last;
  }

  std::size_t search(double target) const {
    double among_all = target;  // The items that are gone from before it push it on.
    for (const std::size_t gone : taken_) {
      if (among_all <= totals_[gone]) break;
      among_all += items_[gone].chance;
    }
    const auto end = std::lower_bound(totals_.begin() + 1, totals_.end() - 1, among_all);
    // Each of the three sums that are compared is off by at most an epsilon for each item.
    const double doubt = 0x1p-50 * static_cast<double>(items_.size());
    const bool is_sure = end[-1] + doubt < among_all && among_all + doubt < *end;
    return is_sure ? static_cast<std::size_t>(end - totals_.begin() - 1) : add_up(target);
  }

  std::vector<Item> items_;
  std::vector<double> left_;        // Their chances, or 0 once they are taken.
  std::vector<double> totals_{0};   // Of the items before each place.
  std::vector<std::size_t> taken_;  // Places. For the search, they are in rising order.
};

// Walker's aliases, set up as in Ripley (1987). The light items stand in order before the heavy in
// reverse, and the first heavy one joins the light when it has given enough away.
inline void by_alias(std::vector<double> shares, Picks& out, Twister& uniform) {
  const std::size_t n = shares.size();
  Picks queue(n), alias(n);
  std::size_t light = 0, heavy = n;
  for (Word i = 0; i < n; ++i) {
    shares[i] = times(shares[i], static_cast<double>(n));
    queue[shares[i] < 1 ? light++ : --heavy] = alias[i] = i;
  }
  for (std::size_t next = 0; next < heavy && heavy < n; ++next) {
    const Word giver = alias[queue[next]] = queue[heavy];
    shares[giver] += shares[queue[next]] - 1;
    heavy += shares[giver] < 1;
  }
  for (Word& pick : out) {
    if (uniform.rounds()) {  // One uniform gives both the slot and the place within it.
      const double place = times(uniform(), static_cast<double>(n));
      const auto slot = static_cast<Word>(place);
      pick = place < shares[slot] + static_cast<double>(slot) ? slot : alias[slot];
    } else {
      const Word slot = below(n, uniform);
      pick = uniform() < shares[slot] ? slot : alias[slot];
    }
  }
}

inline std::vector<double> as_chances(std::vector<double> weights) {
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight = weight == 0 ? 0 : weight / sum;
  return weights;
}

// The weights are finite, not negative, and positive for as many items as must differ.
inline void weighted(std::vector<double> weights, bool replace, Picks& out, Twister& uniform,
                     Interrupt& interrupt) {
  std::vector<double> chances = as_chances(std::move(weights));
  std::size_t likely = 0;
  for (const double chance : chances) {
    likely += chance * static_cast<double>(chances.size()) > likely_share;
  }
  if (replace && likely > most_without_aliases) return by_alias(std::move(chances), out, uniform);
  Inversion(chances).pick(replace, out, uniform, interrupt);
}

}  // namespace fastball::picks
