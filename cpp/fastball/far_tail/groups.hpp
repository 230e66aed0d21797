// The columns as a pair of rows sees them, in groups of like odds.
#pragma once

#include <unordered_map>
#include <vector>

#include "conditioned_block.hpp"
#include "saddlepoint.hpp"

namespace fastball {

// A row's cell in some column. It is free in a block, or always has the same value.
struct Cell {
  const ConditionedBlock* block = nullptr;
  Index row = 0, column = 0;  // Their classes in the block.
  bool always_one = false;

  double log_odds() const { return block ? block->column(column).log_odds : 0; }
  Word bin() const { return block ? block->column(column).bin + Word{2} : Word{always_one}; }

  // Of a 0 and of a 1.
  std::array<double, 2> find_odds() const {
    if (!block) return {1.0 * !always_one, 1.0 * always_one};
    return {1, block->find_odds(row, column)};
  }
};

inline ByState find_odds(const Cell& first, const Cell& second) {
  if (first.block && first.block == second.block) {
    return first.block->find_odds(first.row, second.row, first.column);
  }
  const auto x = first.find_odds(), y = second.find_odds();  // Two blocks are independent.
  return {x[0] * y[0], x[1] * y[0], x[0] * y[1], x[1] * y[1]};
}

// Gathers the columns of one stratum into groups.
class ColumnGrouper {
 public:
  void add(const Cell& first, const Cell& second, double count) {
    const auto [place, is_new] =
        places_.try_emplace(first.bin() << 32 | second.bin(), sums_.size());
    if (is_new) sums_.emplace_back();
    Sums& sums = sums_[place->second];
    const double x = first.log_odds(), y = second.log_odds();
    sums.count += count, sums.x += count * x, sums.y += count * y;
    sums.xx += count * x * x, sums.yy += count * y * y, sums.xy += count * x * y;
    // The example is the column nearest to the mean so far.
    const auto distance = [&](const Cell& one, const Cell& other) {
      return std::abs(one.log_odds() - sums.x / sums.count) +
             std::abs(other.log_odds() - sums.y / sums.count);
    };
    if (is_new || distance(first, second) < distance(*sums.first, *sums.second)) {
      sums.first = &first, sums.second = &second;
    }
  }

  // The groups of the columns added since the last call. Each has the odds of its example, moved
  // to the group's mean.
  const std::vector<ColumnGroup>& take_groups() {
    groups_.clear();
    for (const Sums& sums : sums_) {
      const double n = sums.count, x = sums.x / n, y = sums.y / n;
      const double u = std::exp(x - sums.first->log_odds());
      const double w = std::exp(y - sums.second->log_odds());
      const ByState odds = find_odds(*sums.first, *sums.second);
      groups_.push_back({n,
                         {odds[0], u * odds[1], w * odds[2], u * w * odds[3]},
                         {sums.xx - n * x * x, sums.yy - n * y * y, sums.xy - n * x * y}});
    }
    sums_.clear(), places_.clear();
    return groups_;
  }

 private:
  // Of the two rows' log-odds, x and y, over a group's columns.
  struct Sums {
    double count = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
    const Cell *first = nullptr, *second = nullptr;
  };

  std::unordered_map<Word, std::size_t> places_;
  std::vector<Sums> sums_;
  std::vector<ColumnGroup> groups_;
};

}  // namespace fastball
