// Picks of items, numbered from 0, that spend uniforms as R's sample() does.
//
// The help page names the methods. The details here that it leaves out each have a test against R
// in validation/test_r_picks.py.
#pragma once

#include <algorithm>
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

// Aliases are used for more than so many items that each have over this share of the mean weight.
inline constexpr std::size_t most_without_aliases = 200;
inline constexpr double likely_share = 0.1;

// Enough bits are gathered, 16 from each uniform, and a number that is too large is drawn again.
inline Word below(Word end, Twister& uniform) {
  const Index bits = end > 1 ? highest_bit(end - 1) + 1 : 0;
  for (;;) {
    Word number = 0;
    for (Index got = 0; got <= bits; got += 16) {
      number = number << 16 | static_cast<Word>(uniform() * 65536);
    }
    if ((number &= (Word{1} << bits) - 1) < end) return number;
  }
}

// below(end), below(end - 1) and so on, for `count` numbers: the places of picks without
// replacement, each among those that are left.
inline void below_falling(Index end, Index count, Index* out, Twister& uniform) {
  constexpr Index most_for_one_uniform = 1 << 15;
  const Index last = end - count;
  while (end > std::max(last, most_for_one_uniform)) {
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

inline void unweighted(Word items, bool replace, Picks& out, Twister& uniform,
                       Interrupt& interrupt) {
  const bool by_redrawing = items > most_listed && out.size() <= items / 2;
  std::unordered_set<Word> seen;
  Picks left(replace || by_redrawing ? 0 : items);
  std::iota(left.begin(), left.end(), Word{0});
  for (Word& pick : out) {
    interrupt.tick(0);
    if (left.empty()) {
      do pick = below(items, uniform);
      while (!replace && !seen.insert(pick).second);
    } else {
      pick = std::exchange(left[below(left.size(), uniform)], left.back());
      left.pop_back();
    }
  }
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

// `left` comes from by_falling_chance().
inline void by_inversion(std::vector<Item> left, bool replace, Picks& out, Twister& uniform,
                         Interrupt& interrupt) {
  double mass = 1;
  for (Word& pick : out) {
    const double target = mass * uniform();
    auto item = left.begin();
    for (double passed = 0; item + 1 != left.end() && (passed += item->chance) < target;) ++item;
    pick = item->number;
    interrupt.tick(left.size());
    if (replace) continue;
    mass -= item->chance;
    left.erase(item);
  }
}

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
    const Word slot = below(n, uniform);
    pick = uniform() < shares[slot] ? slot : alias[slot];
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
  by_inversion(by_falling_chance(chances), replace, out, uniform, interrupt);
}

}  // namespace fastball::picks
