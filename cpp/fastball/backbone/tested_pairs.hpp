// The pairs of rows that the fixed degree sequence model tests.
#pragma once

#include <numeric>
#include <stdexcept>
#include <vector>

#include "projection.hpp"

namespace fastball {

// The pairs i < j to test, with their observed weights. Those of row i are at the indices from
// starts[i] up to starts[i + 1].
struct TestedPairs {
  // The most pairs that are listed. It bounds the memory: at 8 bytes each, this list takes 2 GB.
  static constexpr std::size_t most = 250'000'000;

  std::vector<std::size_t> starts;
  std::vector<Index> partners, weights;

  // The pairs whose two rows are both flagged in `among`. Those that share no column are left out,
  // unless `include_zero` is set.
  TestedPairs(const Matrix& matrix, const std::vector<Byte>& among, bool include_zero,
              Layout layout, const Kernels& kernels, Interrupt& interrupt)
      : starts(std::size_t{row_count(matrix)} + 1) {
    const auto for_each_pair = [&](auto visit) {
      const auto each_row = [&](Index i, const std::vector<Index>& others, const Index* shared) {
        for (auto j = others.rbegin(); among[i] && j != others.rend(); ++j) {
          if (among[*j]) visit(i, *j, shared[*j]);
        }
      };
      for_each_projected_row(matrix, include_zero, layout, kernels, interrupt, each_row);
    };
    std::size_t count = 0;
    for_each_pair([&](Index i, Index, Index) {
      ++starts[i + 1];
      if (++count > most) throw std::length_error("too many pairs of rows to test");
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    partners.resize(count);
    weights.resize(count);
    for_each_pair([&](Index, Index j, Index weight) {
      partners[--count] = j;
      weights[count] = weight;
    });
  }

  // The pairs of `all` whose bit is set in `chosen`.
  TestedPairs(const TestedPairs& all, const Byte* chosen) : starts(all.starts.size()) {
    for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
      for (std::size_t p = all.starts[i]; p < all.starts[i + 1]; ++p) {
        if ((chosen[p / 8] >> p % 8 & 1) == 0) continue;
        partners.push_back(all.partners[p]);
        weights.push_back(all.weights[p]);
      }
      starts[i + 1] = partners.size();
    }
  }
};

}  // namespace fastball
