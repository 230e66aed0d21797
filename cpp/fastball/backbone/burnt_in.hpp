// Burnt-in states, which chains of a later stage can start from again.
//
// A state depends on the key and its number alone. So keeping it changes no result: a process that
// lacks it burns it in afresh.
#pragma once

#include <map>
#include <mutex>
#include <vector>

#include "../layouts/matrix.hpp"

namespace fastball {

class BurntInStates {
 public:
  using State = std::vector<Matrix>;  // The whole matrix, or each of its blocks.

  // A copy of the state with that number, in any layout. `burn_in()` makes it if it is not kept.
  template <class BurnIn>
  State get(std::uint64_t number, bool keep, const Kernels& kernels, BurnIn burn_in) {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (const auto found = kept_.find(number); found != kept_.end()) return found->second;
    }
    State state = burn_in(), small;
    if (!keep) return state;
    for (const Matrix& each : state) small.push_back(arranged(each, smaller_layout(each), kernels));
    const std::lock_guard<std::mutex> lock(mutex_);
    kept_.emplace(number, std::move(small));
    return state;
  }

  void drop_those_before(std::uint64_t number) {
    const std::lock_guard<std::mutex> lock(mutex_);
    kept_.erase(kept_.begin(), kept_.lower_bound(number));
  }

 private:
  static Layout smaller_layout(const Matrix& matrix) {
    const std::size_t words = row_count(matrix) * words_for(column_count(matrix));
    return words * sizeof(Word) <= count_ones(matrix) * sizeof(Index) ? Layout::bits
                                                                      : Layout::lists;
  }

  std::mutex mutex_;
  std::map<std::uint64_t, State> kept_;
};

}  // namespace fastball
