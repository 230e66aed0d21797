// The move that trades lack once cells are fixed: the long loop of the ice models. With it, every
// matrix that fits can be reached.
//
// In a random row, clear a random free 1. In that column, set a random free 0, which may be the
// same cell. Go on from that cell's row in the same way, until a cell is set in the first row. The
// sums fix the number of choices at each step, so a loop and its reverse are equally likely. A loop
// may cross itself, and so can go right round a mask that closes into a circle.
#pragma once

#include <vector>

#include "../streams/native_stream.hpp"
#include "../support/interrupt.hpp"
#include "block.hpp"

namespace fastball {

template <class Rows>
class Looper {
 public:
  Looper(Rows& rows, const BlockSide& side) : rows_(rows), side_(side) {}

  // Makes `share` / `whole` loops. That number is rounded at random.
  void make(Word share, Index whole, NativeStream& stream, Interrupt& interrupt) {
    const Word count = (share + stream.between(0, whole)) / whole;
    for (Word made = 0; made < count; ++made) loop(stream, interrupt);
  }

 private:
  struct Move {
    Index row, from, to;
  };

  // A row cannot change its length, so the first row's 1 stays where it is until the loop ends.
  void loop(NativeStream& stream, Interrupt& interrupt) {
    const Index first = stream.between(0, rows_.rows());
    const Index cleared = rows_.nth_in_row(first, stream.between(0, rows_.row_sum(first)));
    moves_.clear();
    Index column = cleared;
    for (Word steps = 0; steps < side_.loops.most_steps; ++steps) {
      const Index i = random_free_zero(column, column == cleared ? first : max_side, stream);
      if (i == first) {
        if (column != cleared) rows_.replace(first, cleared, column);
        return;
      }
      // The row has one more 1 now, and the last choice is to clear that again.
      if (const Index n = stream.between(0, rows_.row_sum(i) + 1); n != rows_.row_sum(i)) {
        const Move move = moves_.emplace_back(Move{i, rows_.nth_in_row(i, n), column});
        rows_.replace(i, move.from, move.to);
        column = move.from;
      }
      interrupt.tick(words_for(rows_.columns()));
    }
    // It is too long, and so is its reverse. To undo both keeps the law, as to stop here would not.
    for (auto move = moves_.rbegin(); move != moves_.rend(); ++move) {
      rows_.replace(move->row, move->to, move->from);
    }
  }

  // The cell of row `cleared` counts as a 0. There is always some free 0 to find.
  Index random_free_zero(Index c, Index cleared, NativeStream& stream) const {
    const ListRows& listed = side_.narrow.free_rows();
    for (const Index size = listed.row_sum(c);;) {
      const Index i =
          size ? listed.row(c)[stream.between(0, size)] : stream.between(0, rows_.rows());
      if (i == cleared || !(rows_.holds(i, c) || (!size && side_.is_fixed(i, c)))) return i;
    }
  }

  Rows& rows_;
  const BlockSide& side_;
  std::vector<Move> moves_;
};

}  // namespace fastball
