// The move that trades lack once cells are fixed. With it, every matrix that fits can be reached.
//
// From a row, step to the column of a random free 1, and from there to the row of a random free 0.
// On first coming back to a line, flip the cells of that loop. At a dead end, do nothing. The sums
// fix the number of choices at each step, so a move and its reverse are equally likely.
#pragma once

#include <vector>

#include "../streams/native_stream.hpp"
#include "../support/interrupt.hpp"
#include "constraints.hpp"

namespace fastball {

template <class Rows>
class Looper {
 public:
  Looper(Rows& rows, const Constraints& constraints)
      : rows_(rows), constraints_(constraints), met_(std::size_t{rows.rows()} + rows.columns()) {}

  // Within the stratum of row `start`, and a random stratum of columns.
  void loop_from(Index start, NativeStream& stream, Interrupt& interrupt) {
    const Strata& strata = constraints_.columns;
    const Index stratum = stream.between(0, static_cast<Index>(strata.members.size()));
    const auto& rows = constraints_.rows.members[constraints_.rows.of[start]];
    const auto is_free = [&](Index i, Index c) { return !constraints_.is_fixed(i, c); };

    const auto column_after = [&](Index i) {
      const auto fits = [&](Index c) { return rows_.holds(i, c) && is_free(i, c); };
      return any(strata.members[stratum], fits, stream, interrupt, [&] {
        rows_.for_each_in_row(i, [&](Index c) {
          if (strata.of[c] == stratum && is_free(i, c)) choices_.push_back(c);
        });
      });
    };
    const auto row_after = [&](Index c) {
      const auto fits = [&](Index i) { return !rows_.holds(i, c) && is_free(i, c); };
      return any(rows, fits, stream, interrupt, [&] {
        std::copy_if(rows.begin(), rows.end(), std::back_inserter(choices_), fits);
      });
    };

    path_.clear();
    for (Index line = start; line != dead_end;) {
      const bool is_column = path_.size() % 2;
      path_.push_back(line);
      Index& when = met(line, is_column);
      if (when != 0) {
        flip(when - 1);
        break;
      }
      when = static_cast<Index>(path_.size());
      line = is_column ? row_after(line) : column_after(line);
    }
    for (std::size_t p = 0; p < path_.size(); ++p) met(path_[p], p % 2) = 0;
  }

 private:
  static constexpr Index dead_end = ~Index{0};
  static constexpr int guesses = 12;  // Where a third of the lines fit, all fail once in 130.

  // One of the lines that fit, each as likely: by guessing, or else from all that `list` finds.
  template <class Fits, class List>
  Index any(const std::vector<Index>& lines, Fits fits, NativeStream& stream, Interrupt& interrupt,
            List list) {
    for (int guess = 0; guess < guesses && !lines.empty(); ++guess) {
      const Index line = lines[stream.between(0, static_cast<Index>(lines.size()))];
      if (fits(line)) return line;
    }
    choices_.clear();
    list();
    interrupt.tick(lines.size());
    if (choices_.empty()) return dead_end;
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
  const Constraints& constraints_;
  std::vector<Index> met_, path_, choices_;  // The path has rows and columns by turns.
};

}  // namespace fastball
