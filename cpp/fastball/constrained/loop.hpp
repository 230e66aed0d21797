// The move that trades lack once cells are fixed. With it, every matrix that fits can be reached.
//
// From a row, step to the column of a random free 1, and from there to the row of a random free 0.
// On first coming back to a line, flip the cells of that loop. The sums fix the number of choices
// at each step, so a move and its reverse are equally likely. Every line of a block has both a free
// 1 and a free 0, so there is no dead end.
#pragma once

#include <vector>

#include "../streams/native_stream.hpp"
#include "../support/interrupt.hpp"
#include "block.hpp"

namespace fastball {

template <class Rows>
class Looper {
 public:
  Looper(Rows& rows, const BlockSide& side)
      : rows_(rows), side_(side), met_(std::size_t{rows.rows()} + rows.columns()) {}

  void loop_from(Index start, NativeStream& stream, Interrupt& interrupt) {
    path_.clear();
    for (Index line = start;;) {
      const bool is_column = path_.size() % 2;
      path_.push_back(line);
      Index& when = met(line, is_column);
      if (when != 0) {
        flip(when - 1);
        break;
      }
      when = static_cast<Index>(path_.size());
      line = is_column ? random_free_zero(line, stream, interrupt)
                       : rows_.nth_in_row(line, stream.between(0, rows_.row_sum(line)));
    }
    for (std::size_t p = 0; p < path_.size(); ++p) met(path_[p], p % 2) = 0;
    interrupt.tick(path_.size() * words_for(rows_.columns()));
  }

 private:
  // Guesses before a column's free 0s are listed. Where a third of the rows fit, all of them fail
  // once in 130 times.
  static constexpr int guesses = 12;

  Index random_free_zero(Index c, NativeStream& stream, Interrupt& interrupt) {
    const auto fits = [&](Index i) { return !rows_.holds(i, c) && !side_.is_fixed(i, c); };
    for (int guess = 0; guess < guesses; ++guess) {
      if (const Index i = stream.between(0, rows_.rows()); fits(i)) return i;
    }
    choices_.clear();
    for (Index i = 0; i < rows_.rows(); ++i) {
      if (fits(i)) choices_.push_back(i);
    }
    interrupt.tick(rows_.rows());
    return choices_[stream.between(0, static_cast<Index>(choices_.size()))];
  }

  // When the path met a line, counting from 1.
  Index& met(Index line, bool is_column) {
    return met_[line + std::size_t{rows_.rows()} * is_column];
  }

  // The path ends where it was at `first`. Each row gives up the column after it for the one
  // before.
  void flip(std::size_t first) {
    const std::size_t last = path_.size() - 1;
    for (std::size_t p = first + first % 2; p < last; p += 2) {
      rows_.replace(path_[p], path_[p + 1], path_[(p == first ? last : p) - 1]);
    }
  }

  Rows& rows_;
  const BlockSide& side_;
  std::vector<Index> met_, path_, choices_;  // The path has rows and columns by turns.
};

}  // namespace fastball
