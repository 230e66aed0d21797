// Burnt-in states, which chains of a later stage can start from again.
//
// A state depends on the key and its number alone. So keeping it changes no result: a process that
// lacks it burns it in afresh.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "../layouts/matrix.hpp"

namespace fastball {

// A sparse matrix in a byte or two for each 1. The kept states are most of a large run's memory.
class Compressed {
 public:
  explicit Compressed(const Matrix& matrix)
      : height_(row_count(matrix)), width_(column_count(matrix)) {
    // A row is the steps from each of its 1s to the next, and then a 0.
    for (Index i = 0; i < height_; ++i) {
      Index end = 0;
      const auto add = [&](Index c) { put(c + 1 - end), end = c + 1; };
      std::visit([&](const auto& rows) { rows.for_each_in_row(i, add); }, matrix);
      put(0);
    }
    // A copy has no spare room. shrink_to_fit() would hide a failure to allocate.
    bytes_ = std::vector<std::uint8_t>(bytes_);
  }

  Matrix expand() const {
    ListBuilder ones;
    const std::uint8_t* next = bytes_.data();
    for (Index i = 0; i < height_; ++i, ones.end_row()) {
      Index end = 0;
      while (const Index step = take(next)) ones.entries.push_back((end += step) - 1);
    }
    return ones.finish(width_);
  }

 private:
  // Seven bits to a byte, lowest first. The eighth says that more follow.
  void put(Index number) {
    for (; number >= 128; number >>= 7) bytes_.push_back(static_cast<std::uint8_t>(number | 128));
    bytes_.push_back(static_cast<std::uint8_t>(number));
  }
  static Index take(const std::uint8_t*& next) {
    Index number = 0;
    for (int shift = 0;; shift += 7) {
      number |= Index{*next & 127u} << shift;
      if (*next++ < 128) return number;
    }
  }

  Index height_, width_;
  std::vector<std::uint8_t> bytes_;
};

class BurntInStates {
 public:
  using State = std::vector<Matrix>;  // The whole matrix, or each of its blocks.

  // A copy of the state with that number, in any layout. `burn_in()` makes it if it is not kept.
  template <class BurnIn>
  State get(std::uint64_t number, bool keep, BurnIn burn_in) {
    State state;
    if (const auto found = find(number)) {
      for (const Compressed& each : *found) state.push_back(each.expand());
      return state;
    }
    state = burn_in();
    if (keep) {
      const auto small = std::make_shared<const Kept>(state.begin(), state.end());
      const std::lock_guard<std::mutex> lock(mutex_);
      kept_.emplace(number, small);
    }
    return state;
  }

  void drop_those_before(std::uint64_t number) {
    const std::lock_guard<std::mutex> lock(mutex_);
    kept_.erase(kept_.begin(), kept_.lower_bound(number));
  }

 private:
  using Kept = std::vector<Compressed>;

  std::shared_ptr<const Kept> find(std::uint64_t number) {
    const std::lock_guard<std::mutex> lock(mutex_);
    const auto found = kept_.find(number);
    return found == kept_.end() ? nullptr : found->second;
  }

  std::mutex mutex_;
  std::map<std::uint64_t, std::shared_ptr<const Kept>> kept_;
};

}  // namespace fastball
