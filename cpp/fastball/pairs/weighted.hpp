// Weighted pairs: the rows take turns, and each draws a partner in proportion to its sum, so that
// every 1 leaves its row at about the same rate.
//
// The choice looks at the margins and never at the cells, and every pair that could exchange
// anything can be chosen. So the uniform law is kept, and is still the only one.
#pragma once

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "../trades/contest.hpp"

namespace fastball {

// What weighted pairs need to know of the margins.
//
// Where the Gale-Ryser inequality is an equality, the longer rows contain the shorter ones in every
// matrix, and a trade between them does nothing. That splits the rows into tiers. A row trades
// within its tier, and one that is alone there never moves.
class PairWeights {
 public:
  static constexpr Index certain = Index{1} << 27;

  // A row that can move. Its tier has the places from `first` up to `end`. A draw that lands here
  // stays with chance `stay` / `certain`, or else goes to `alias` (Walker 1977).
  struct Place {
    Index row, weight, first, end, alias, stay;
  };

  PairWeights() = default;

  PairWeights(const std::vector<Index>& row_sums, const std::vector<Index>& column_sums) {
    std::vector<Index> order(row_sums.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::sort(order.begin(), order.end(), [&](Index i, Index j) {
      return std::pair(row_sums[j], i) < std::pair(row_sums[i], j);
    });
    std::vector<Word> at_least(order.size() + 2);  // How many columns have a sum of at least k.
    for (const Index sum : column_sums) ++at_least[sum];
    std::partial_sum(at_least.rbegin(), at_least.rend(), at_least.rbegin());

    Word slack = 0;
    std::vector<Word> free_ones;
    for (std::size_t first = 0, k = 1; k <= order.size(); ++k) {
      slack += at_least[k] - row_sums[order[k - 1]];
      if (slack != 0) continue;
      if (k - first > 1) {
        free_ones.clear();
        for (std::size_t p = first; p < k; ++p) {
          free_ones.push_back(row_sums[order[p]] - at_least[k]);
        }
        count_the_rarer(free_ones, at_least[first + 1] - at_least[k]);
        add_tier(&order[first], free_ones);
      }
      first = k;
    }
  }

  // For rows that can all move, and that have so many free 1s among so many free cells. Those with
  // equally many free cells are neighbours, since they may be free in the same columns.
  static PairWeights with_fixed_cells(const std::vector<Index>& ones,
                                      const std::vector<Index>& cells) {
    std::vector<Index> order(ones.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::sort(order.begin(), order.end(), [&](Index i, Index j) {
      return std::tuple(cells[j], ones[j], i) < std::tuple(cells[i], ones[i], j);
    });
    std::vector<Word> free_ones, free_zeros;
    for (const Index i : order)
      free_ones.push_back(ones[i]), free_zeros.push_back(cells[i] - ones[i]);
    PairWeights weights;
    weights.add_tier(order.data(),
                     sum_of(free_ones) <= sum_of(free_zeros) ? free_ones : free_zeros);
    return weights;
  }

  // For some of the places in `all`, in order. Their rows are numbered as listed in `rows`, which
  // leaves out any that is now alone in its tier.
  PairWeights(const PairWeights& all, const std::vector<Index>& chosen, std::vector<Index>& rows) {
    std::vector<Place> copied(chosen.size());
    for (std::size_t p = 0; p < chosen.size(); ++p) copied[p] = all.places_[chosen[p]];
    places_.reserve(copied.size());
    std::vector<Index> numbers;
    std::vector<Word> weights;
    for (auto first = copied.begin(), end = first; first != copied.end(); first = end) {
      while (end != copied.end() && end->first == first->first) ++end;
      if (end - first == 1) continue;
      numbers.clear(), weights.clear();
      for (auto place = first; place != end; ++place) {
        numbers.push_back(static_cast<Index>(rows.size()));
        weights.push_back(place->weight);
        rows.push_back(place->row);
      }
      add_tier(numbers.data(), weights);
    }
  }

  // Without fixed cells, by falling sum.
  const std::vector<Place>& places() const { return places_; }

  // The row at place `own`, and a partner for it. One partner in eight is a neighbour by sum, since
  // rows of like sums may have columns that only they can exchange.
  template <class Stream>
  Pair matched(Index own, Stream& stream) const {
    const Index first = places_[own].first, end = places_[own].end;
    for (;;) {
      const Index coins = stream.coins(), drawn = stream.between(first, end);
      const Index weighted = coins >> 5 < places_[drawn].stay ? drawn : places_[drawn].alias;
      const Index step = coins % 4, neighbour = own - 2 + step + step / 2;
      const Index partner = (coins & 28) == 0 ? neighbour : weighted;
      if (partner != own && partner - first < end - first) {
        return {places_[own].row, places_[partner].row};
      }
    }
  }

 private:
  static Word sum_of(const std::vector<Word>& weights) {
    return std::accumulate(weights.begin(), weights.end(), Word{0});
  }

  // Where 0s are the rarer, it is they that must travel.
  static void count_the_rarer(std::vector<Word>& free_ones, Word free_columns) {
    if (2 * sum_of(free_ones) <= free_ones.size() * free_columns) return;
    for (Word& weight : free_ones) weight = free_columns - weight;
  }

  void add_tier(const Index* rows, std::vector<Word>& weights) {
    // A row with most of the weight would keep drawing itself.
    Word& heaviest = *std::max_element(weights.begin(), weights.end());
    heaviest = std::min(heaviest, sum_of(weights) - heaviest);

    const Word size = weights.size(), total = sum_of(weights);
    const auto first = static_cast<Index>(places_.size()), end = static_cast<Index>(first + size);
    std::vector<Index> light, heavy;
    for (Index p = 0; p < size; ++p) {
      places_.push_back({rows[p], static_cast<Index>(weights[p]), first, end, first + p, certain});
      ((weights[p] *= size) < total ? light : heavy).push_back(p);
    }
    while (!light.empty() && !heavy.empty()) {
      const Index small = light.back(), large = heavy.back();
      light.pop_back();
      const double share = static_cast<double>(weights[small]) / static_cast<double>(total);
      places_[first + small].stay = 1 + static_cast<Index>(share * certain);
      places_[first + small].alias = first + large;
      if ((weights[large] -= total - weights[small]) >= total) continue;
      heavy.pop_back();
      light.push_back(large);
    }
  }

  std::vector<Place> places_;
};

class WeightedPairs {
 public:
  explicit WeightedPairs(const PairWeights& weights)
      : weights_(weights), order_(weights.places().size()) {
    std::iota(order_.begin(), order_.end(), Index{0});
  }

  bool exist() const { return !order_.empty(); }

  // The order of turns is shuffled afresh as it is used.
  template <class Stream>
  Pair next(Stream& stream) {
    const auto rows = static_cast<Index>(order_.size());
    if (turn_ == rows) turn_ = 0;
    std::swap(order_[turn_], order_[stream.between(turn_, rows)]);
    return weights_.matched(order_[turn_++], stream);
  }

 private:
  const PairWeights& weights_;
  std::vector<Index> order_;
  Index turn_ = 0;
};

}  // namespace fastball
