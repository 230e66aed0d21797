// The questions that an observed projection asks.
//
// Rows of one *kind* are interchangeable under the null model. So all pairs with the same two kinds
// and the same weight have one p-value: they ask one *question*.
#pragma once

#include <algorithm>
#include <vector>

#include "projection.hpp"

namespace fastball {

// The two kinds, the later one second.
struct Question {
  Index first, second, weight;
};

// Walks the pairs of a matrix whose rows are sorted by kind, and keeps nothing for each.
class QuestionFinder {
 public:
  QuestionFinder(const Matrix& sorted, std::vector<Index> kinds, Layout by, const Kernels& kernels)
      : matrix_(sorted), by_(by), kernels_(kernels), kinds_(std::move(kinds)) {
    const auto sums = row_sums(sorted);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      if (i == 0 || kinds_[i] != kinds_[i - 1]) {
        first_slots_.resize(kinds_[i] + std::size_t{1}, slot_count_);
        slot_count_ += sums[i] + std::size_t{1};
      }
      row_slots_.push_back(first_slots_.back());
    }
  }

  // Calls `found(question, times)` for each that has a weight above 0.
  template <class Found>
  void count(Interrupt& interrupt, Found found) const {
    std::vector<std::uint64_t> times(slot_count_);
    std::vector<Question> asked;
    const auto each_row = [&](Index i, const std::vector<Index>& others, const Index* shared) {
      for (const Index j : others) {
        if (times[row_slots_[j] + shared[j]]++ != 0) continue;
        asked.push_back({kinds_[i], kinds_[j], shared[j]});
      }
      if (i != 0 && kinds_[i - 1] == kinds_[i]) return;
      for (const Question& question : asked) {
        found(question, std::exchange(times[slot(question)], 0));
      }
      asked.clear();
    };
    for_each_projected_row(matrix_, false, by_, kernels_, interrupt, each_row);
  }

  // Calls `found(i, j, q)` for each pair that asks `chosen[q]`. These are sorted by first kind.
  template <class Found>
  void list(const std::vector<Question>& chosen, Interrupt& interrupt, Found found) const {
    constexpr std::size_t none = ~std::size_t{0};
    std::vector<std::size_t> numbers(slot_count_, none);
    std::size_t first = chosen.size(), end = first;  // Those that are in `numbers`.
    const auto each_row = [&](Index i, const std::vector<Index>& others, const Index* shared) {
      while (end != first && chosen[end - 1].first != kinds_[i])
        numbers[slot(chosen[--end])] = none;
      while (first != 0 && chosen[first - 1].first == kinds_[i]) {
        --first;
        numbers[slot(chosen[first])] = first;
      }
      if (first == end) return;
      for (const Index j : others) {
        const std::size_t number = numbers[row_slots_[j] + shared[j]];
        if (number != none) found(i, j, number);
      }
    };
    const bool zero =
        std::any_of(chosen.begin(), chosen.end(), [](Question q) { return q.weight == 0; });
    for_each_projected_row(matrix_, zero, by_, kernels_, interrupt, each_row);
  }

 private:
  // While one kind is first, there is a slot for each second kind and each weight.
  std::size_t slot(Question question) const {
    return first_slots_[question.second] + question.weight;
  }

  const Matrix& matrix_;
  Layout by_;
  const Kernels& kernels_;
  std::vector<Index> kinds_;
  std::vector<std::size_t> first_slots_, row_slots_;  // By kind, and by row.
  std::size_t slot_count_ = 0;
};

}  // namespace fastball
