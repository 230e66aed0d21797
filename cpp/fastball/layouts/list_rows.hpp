// The list layout: each row's columns in rising order, all rows in one array. A trade keeps every
// row's length, so rows never move.
#pragma once

#include <functional>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "../kernels/sorted.hpp"
#include "../kernels/table.hpp"
#include "../support/aligned.hpp"
#include "../trades/contest.hpp"

namespace fastball {

class ListRows {
 public:
  class Trader;

  // Row i is entries[starts[i]] up to entries[starts[i + 1]]. See well_formed() for foreign data.
  ListRows(Index columns, Buffer<std::size_t> starts, Buffer<Index> entries)
      : columns_(columns), starts_(std::move(starts)), entries_(std::move(entries)) {}

  Index rows() const { return static_cast<Index>(starts_.size() - 1); }
  Index columns() const { return columns_; }
  Index row_sum(Index i) const { return static_cast<Index>(starts_[i + 1] - starts_[i]); }
  Index* row(Index i) { return entries_.data() + starts_[i]; }
  const Index* row(Index i) const { return entries_.data() + starts_[i]; }

  // Whether the rows tile the entries, and each rises strictly within the columns.
  bool well_formed() const {
    if (starts_.empty() || starts_.size() - 1 > max_side || columns_ > max_side ||
        starts_.front() != 0 || starts_.back() != entries_.size() ||
        !std::is_sorted(starts_.begin(), starts_.end())) {
      return false;
    }
    for (Index i = 0; i < rows(); ++i) {
      const Index *first = row(i), *last = row(i + 1);
      if (first != last && last[-1] >= columns_) return false;
      if (std::adjacent_find(first, last, std::greater_equal<>()) != last) return false;
    }
    return true;
  }

  template <class Visit>
  void for_each_in_row(Index i, Visit visit) const {
    std::for_each(row(i), row(i + 1), visit);
  }

  bool holds(Index i, Index c) const { return std::binary_search(row(i), row(i + 1), c); }

  // Moves one of row i's 1s.
  void replace(Index i, Index from, Index to) {
    Index* const old = std::lower_bound(row(i), row(i + 1), from);
    Index* const next = std::lower_bound(row(i), row(i + 1), to);
    *old = to;
    old < next ? std::rotate(old, old + 1, next) : std::rotate(next, old, old + 1);
  }

  // The column of row i's n-th 1, counting from 0.
  Index nth_in_row(Index i, Index n) const { return row(i)[n]; }

  bool operator==(const ListRows& other) const {
    return columns_ == other.columns_ && starts_ == other.starts_ && entries_ == other.entries_;
  }

  // The number of 1s that this matrix has in the same cells as `other`.
  std::size_t overlap(const ListRows& other, const Kernels&) const {
    std::size_t same = 0;
    for_each_common(other, [&](Index, Index) { ++same; });
    return same;
  }

  // Calls `visit(i, c)` for each of them.
  template <class Visit>
  void for_each_common(const ListRows& other, Visit visit) const {
    std::vector<Index> holder(columns_, max_side);
    for (Index i = 0; i < rows(); ++i) {
      for_each_in_row(i, [&](Index c) { holder[c] = i; });
      other.for_each_in_row(i, [&](Index c) {
        if (holder[c] == i) visit(i, c);
      });
    }
  }

  // The number of columns that two rows share.
  Index shared(Pair pair, std::size_t, const Kernels&) const {
    const Index *a = row(pair.i), *b = row(pair.j);
    Index both = 0;
    while (a != row(pair.i + 1) && b != row(pair.j + 1)) {
      const Index x = *a, y = *b;
      both += x == y;
      a += x <= y;
      b += y <= x;
    }
    return both;
  }

  ListRows only(const std::vector<Index>& chosen) const {
    Buffer<std::size_t> starts(chosen.size() + 1);
    for (std::size_t p = 0; p < chosen.size(); ++p) starts[p + 1] = starts[p] + row_sum(chosen[p]);
    Buffer<Index> entries(starts.back());
    for (std::size_t p = 0; p < chosen.size(); ++p) {
      fetch_ahead(chosen, p);
      std::copy(row(chosen[p]), row(chosen[p] + 1), entries.data() + starts[p]);
    }
    return {columns_, std::move(starts), std::move(entries)};
  }

  // The reverse of only(). Threads may put back different rows at once.
  void put_back(const std::vector<Index>& chosen, const ListRows& part) {
    for (Index p = 0; p < part.rows(); ++p) {
      fetch_ahead(chosen, p);
      std::copy(part.row(p), part.row(p + 1), row(chosen[p]));
    }
  }

  ListRows transposed(const Kernels&) const {
    Buffer<std::size_t> starts(std::size_t{columns_} + 1);
    for (const Index c : entries_) ++starts[c];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Buffer<Index> entries(entries_.size());
    for (Index i = rows(); i-- != 0;)
      for_each_in_row(i, [&](Index c) { entries[--starts[c]] = i; });
    return {rows(), std::move(starts), std::move(entries)};
  }

 private:
  void fetch_ahead(const std::vector<Index>& chosen, std::size_t p) const {
    constexpr std::size_t lead = 12;  // Rows between asking memory for one and using it.
    if (p + lead >= chosen.size()) return;
    prefetch(row(chosen[p + lead]));
    prefetch(row(chosen[p + lead] + 1));
  }

  Index columns_;
  Buffer<std::size_t> starts_;
  Buffer<Index> entries_;
};

// Makes lists a row at a time: add to `entries`, and end each row.
struct ListBuilder {
  Buffer<std::size_t> starts{0};
  Buffer<Index> entries;

  void end_row() { starts.push_back(entries.size()); }
  ListRows finish(Index columns) { return {columns, std::move(starts), std::move(entries)}; }
};

class ListRows::Trader {
 public:
  Trader(ListRows& matrix, const Kernels& kernels) : matrix_(matrix), kernels_(kernels) {}

  bool beyond_cache() const { return matrix_.entries_.size() > (1u << 16); }
  void prefetch_place(Index i) const { prefetch(&matrix_.starts_[i]); }
  void prefetch_row(Index i) const {
    prefetch(matrix_.row(i));
    prefetch(matrix_.row(i + 1));
  }
  std::size_t work(Pair pair) const { return matrix_.row_sum(pair.i) + matrix_.row_sum(pair.j); }

  Contest contest(Pair pair) {
    const Index a = matrix_.row_sum(pair.i), b = matrix_.row_sum(pair.j);
    if (contested_.size() < a + b + list_slack) {
      contested_.resize(a + b + list_slack);
      shared_.resize((a + b) / 2 + 1);
      victory_.resize(words_for(a + b) + victory_slack);
    }
    shared_count_ = kernels_.split(matrix_.row(pair.i), a, matrix_.row(pair.j), b,
                                   contested_.data(), shared_.data());
    return {a + b - 2 * shared_count_, a - shared_count_};
  }

  // The columns of the last contest, in rising order.
  Index* contested() { return contested_.data(); }

  // Where to deal.
  Word* victory() { return victory_.data(); }

  void award(Pair pair, Contest contest) {
    Index *const a = matrix_.row(pair.i), *const b = matrix_.row(pair.j);
    kernels_.hand_out(contested_.data(), contest.n, contest.k, victory(), a, b);
    if (shared_count_ == 0) return;
    sorted::weave(a, contest.k, shared_.data(), shared_count_);
    sorted::weave(b, contest.n - contest.k, shared_.data(), shared_count_);
  }

  // Makes row i the shared columns of the last contest and those at `won`, in any order.
  void refill_and_sort(Index i, const Index* won) {
    Index* const rest = std::copy_n(shared_.data(), shared_count_, matrix_.row(i));
    std::copy_n(won, matrix_.row_sum(i) - shared_count_, rest);
    std::sort(matrix_.row(i), matrix_.row(i + 1));
  }

 private:
  ListRows& matrix_;
  const Kernels& kernels_;
  std::vector<Index> contested_, shared_;
  std::vector<Word> victory_;
  Index shared_count_ = 0;
};

}  // namespace fastball
