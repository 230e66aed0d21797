// The bitset layout: one bit a cell, each row in whole words.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "../kernels/table.hpp"
#include "../support/aligned.hpp"
#include "../trades/contest.hpp"

namespace fastball {

class BitRows {
 public:
  class Trader;

  // All zero. Whoever fills the rows calls count_rows() afterwards.
  BitRows(Index rows, Index columns)
      : columns_(columns), stride_(words_for(columns)), sums_(rows), words_(rows * stride_) {}

  Index rows() const { return static_cast<Index>(sums_.size()); }
  Index columns() const { return columns_; }
  Index row_sum(Index i) const { return sums_[i]; }
  std::size_t stride() const { return stride_; }
  Word* row(Index i) { return words_.data() + i * stride_; }
  const Word* row(Index i) const { return words_.data() + i * stride_; }

  void count_rows(const Kernels& kernels) {
    for (Index i = 0; i < rows(); ++i) {
      sums_[i] = static_cast<Index>(kernels.count_shared(row(i), row(i), stride_));
    }
  }

  template <class Visit>
  void for_each_in_row(Index i, Visit visit) const {
    for_each_bit(row(i), stride_, visit);
  }

  bool holds(Index i, Index c) const { return row(i)[c / 64] >> c % 64 & 1; }

  // Moves one of row i's 1s.
  void replace(Index i, Index from, Index to) {
    for (const Index c : {from, to}) row(i)[c / 64] ^= Word{1} << c % 64;
  }

  // The column of row i's n-th 1, counting from 0.
  Index nth_in_row(Index i, Index n) const {
    const Word* word = row(i);
    for (Index here; n >= (here = popcount(*word)); ++word) n -= here;
    Word rest = *word;
    for (; n != 0; --n) rest &= rest - 1;
    return static_cast<Index>(64 * (word - row(i))) + lowest_bit(rest);
  }

  bool operator==(const BitRows& other) const {
    return columns_ == other.columns_ && sums_ == other.sums_ && words_ == other.words_;
  }

  // The number of 1s that this matrix has in the same cells as `other`.
  std::size_t overlap(const BitRows& other, const Kernels& kernels) const {
    return kernels.count_shared(words_.data(), other.words_.data(), words_.size());
  }

  // Calls `visit(i, c)` for each of them.
  template <class Visit>
  void for_each_common(const BitRows& other, Visit visit) const {
    std::vector<Word> common(stride_);
    for (Index i = 0; i < rows(); ++i) {
      std::transform(row(i), row(i) + stride_, other.row(i), common.begin(), std::bit_and<>());
      for_each_bit(common.data(), stride_, [&](Index c) { visit(i, c); });
    }
  }

  // The number of columns that two rows share. All lie in the first `words` words.
  Index shared(Pair pair, std::size_t words, const Kernels& kernels) const {
    return static_cast<Index>(kernels.count_shared(row(pair.i), row(pair.j), words));
  }

  BitRows only(const std::vector<Index>& chosen) const {
    BitRows part(static_cast<Index>(chosen.size()), columns_);
    for (Index p = 0; p < part.rows(); ++p) {
      std::copy_n(row(chosen[p]), stride_, part.row(p));
      part.sums_[p] = sums_[chosen[p]];
    }
    return part;
  }

  // The reverse of only(). Threads may put back different rows at once.
  void put_back(const std::vector<Index>& chosen, const BitRows& part) {
    for (Index p = 0; p < part.rows(); ++p) std::copy_n(part.row(p), stride_, row(chosen[p]));
  }

  BitRows transposed(const Kernels& kernels) const {
    BitRows result = transposed_uncounted(kernels);
    result.count_rows(kernels);
    return result;
  }

  // For a caller that needs no row sums. With many short rows they take most of the time.
  BitRows transposed_uncounted(const Kernels& kernels) const {
    BitRows result(columns_, rows());
    for (Index top = 0; top < rows(); top += 64) {
      for (Index left = 0; left < columns_; left += 64) {
        kernels.transpose(row(top) + left / 64, stride_, std::min<Index>(64, rows() - top),
                          result.row(left) + top / 64, result.stride_,
                          std::min<Index>(64, columns_ - left));
      }
    }
    return result;
  }

 private:
  Index columns_;
  std::size_t stride_;
  std::vector<Index> sums_;
  Words words_;
};

class BitRows::Trader {
 public:
  Trader(BitRows& matrix, const Kernels& kernels)
      : matrix_(matrix), kernels_(kernels), victory_(matrix.stride_ + victory_slack) {}

  bool beyond_cache() const { return matrix_.words_.size() > (1u << 15); }
  void prefetch_place(Index i) const { prefetch(&matrix_.sums_[i]); }
  void prefetch_row(Index i) const { prefetch(matrix_.row(i)); }
  std::size_t work(Pair) const { return matrix_.stride_; }

  Contest contest(Pair pair) const {
    const Index shared = matrix_.shared(pair, matrix_.stride_, kernels_);
    const Index k = matrix_.row_sum(pair.i) - shared;
    return {k + matrix_.row_sum(pair.j) - shared, k};
  }

  // Where to deal.
  Word* victory() { return victory_.data(); }

  void award(Pair pair, Contest contest) {
    kernels_.award(matrix_.row(pair.i), matrix_.row(pair.j), matrix_.stride_, contest.n, victory());
  }

 private:
  BitRows& matrix_;
  const Kernels& kernels_;
  std::vector<Word> victory_;
};

}  // namespace fastball
