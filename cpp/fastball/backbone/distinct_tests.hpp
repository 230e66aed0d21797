// The distinct tests that an observed projection needs.
//
// The rows of one degree class are exchangeable under the null model. So all the pairs with the
// same two degree classes and the same observed weight have one p-value. They make one *distinct
// test*, and their number is its *multiplicity*.
#pragma once

#include <algorithm>
#include <vector>

#include "projection.hpp"

namespace fastball {

// Two degree classes, with first <= second, and an observed weight.
struct DistinctTest {
  Index first, second, weight;
};

// Visits the pairs of a matrix whose rows are sorted by degree class. It stores nothing by pair, so
// its memory does not grow with their number.
class DistinctTestFinder {
 public:
  DistinctTestFinder(const Matrix& sorted, std::vector<Index> degree_classes, Layout layout,
                     const Kernels& kernels)
      : matrix_(sorted),
        layout_(layout),
        kernels_(kernels),
        degree_classes_(std::move(degree_classes)) {
    const auto sums = row_sums(sorted);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      if (i == 0 || degree_classes_[i] != degree_classes_[i - 1]) {
        class_offsets_.resize(degree_classes_[i] + std::size_t{1}, table_size_);
        table_size_ += sums[i] + std::size_t{1};
      }
      row_offsets_.push_back(class_offsets_.back());
    }
  }

  // Calls `found(test, multiplicity)` for each distinct test whose weight is above 0.
  template <class Found>
  void count(Interrupt& interrupt, Found found) const {
    std::vector<std::uint64_t> multiplicity(table_size_);
    std::vector<DistinctTest> seen;
    const auto each_row = [&](Index i, const std::vector<Index>& others, const Index* shared) {
      for (const Index j : others) {
        if (multiplicity[row_offsets_[j] + shared[j]]++ != 0) continue;
        seen.push_back({degree_classes_[i], degree_classes_[j], shared[j]});
      }
      if (i != 0 && degree_classes_[i - 1] == degree_classes_[i]) return;
      // Rows come last first, so this one completes its degree class.
      for (const DistinctTest& test : seen) {
        found(test, std::exchange(multiplicity[index_of(test)], 0));
      }
      seen.clear();
    };
    for_each_projected_row(matrix_, false, layout_, kernels_, interrupt, each_row);
  }

  // Calls `found(i, j, q)` for each pair of rows in the test `chosen[q]`. The chosen tests must be
  // sorted by their first degree class.
  template <class Found>
  void list(const std::vector<DistinctTest>& chosen, Interrupt& interrupt, Found found) const {
    constexpr std::size_t none = ~std::size_t{0};
    std::vector<std::size_t> numbers(table_size_, none);
    std::size_t first = chosen.size(), end = first;  // The range of `chosen` now in `numbers`.
    const auto each_row = [&](Index i, const std::vector<Index>& others, const Index* shared) {
      while (end != first && chosen[end - 1].first != degree_classes_[i])
        numbers[index_of(chosen[--end])] = none;
      while (first != 0 && chosen[first - 1].first == degree_classes_[i]) {
        --first;
        numbers[index_of(chosen[first])] = first;
      }
      if (first == end) return;
      for (const Index j : others) {
        const std::size_t number = numbers[row_offsets_[j] + shared[j]];
        if (number != none) found(i, j, number);
      }
    };
    const bool zero =
        std::any_of(chosen.begin(), chosen.end(), [](DistinctTest q) { return q.weight == 0; });
    for_each_projected_row(matrix_, zero, layout_, kernels_, interrupt, each_row);
  }

 private:
  // The tests with one first degree class are handled together, in a table with an entry for each
  // second degree class and each weight that it could have.
  std::size_t index_of(DistinctTest test) const {
    return class_offsets_[test.second] + test.weight;
  }

  const Matrix& matrix_;
  Layout layout_;
  const Kernels& kernels_;
  std::vector<Index> degree_classes_;  // By row.
  // Where a degree class's entries start in the table: by degree class, and by row.
  std::vector<std::size_t> class_offsets_, row_offsets_;
  std::size_t table_size_ = 0;
};

}  // namespace fastball
