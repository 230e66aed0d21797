// The chain for a block that has fixed cells: rounds of row trades and of column trades, by turns.
//
// Pairs through narrow columns move a few columns that are free in few rows. For a few rows that
// are free in few columns, the same must be done on the other side.
#pragma once

#include "../pairs/uniform.hpp"
#include "loop.hpp"
#include "masked_trade.hpp"

namespace fastball {

// The turns of one side of a block.
class Rounds {
 public:
  Rounds(const BlockSide& side, bool weighted, const Kernels& kernels)
      : side_(side), kernels_(kernels), weighted_(weighted), pairs_(side.weights) {}

  // Makes `part` / `whole` of a round, in which each row and each narrow turn comes up once.
  void run(Matrix& state, Index part, Index whole, NativeStream& stream, Interrupt& interrupt) {
    const auto share_of = [&](std::size_t turns) {  // It is rounded at random.
      return (Word{turns} * part + stream.between(0, whole)) / whole;
    };
    const auto& narrow_turns = side_.narrow.turns();
    const auto trade_rows = [&](auto& rows) {
      MaskedTrader trader(rows, side_, kernels_);
      for (Word left = share_of(side_.round()); left != 0; --left) {
        const Pair pair = weighted_ ? pairs_.next(stream) : stream.pair(rows.rows());
        trader.trade(pair, stream, interrupt);
      }
      if (narrow_turns.empty()) return;
      Index turn = stream.between(0, static_cast<Index>(narrow_turns.size()));
      for (Word left = share_of(narrow_turns.size()); left != 0; --left) {
        trader.trade(side_.narrow.matched(narrow_turns[turn], stream), stream, interrupt);
        if (++turn == narrow_turns.size()) turn = 0;
      }
    };
    std::visit(trade_rows, state);
  }

 private:
  const BlockSide& side_;
  const Kernels& kernels_;
  bool weighted_;
  WeightedPairs pairs_;
};

// `trades` counts the ordinary turns on the side that `state` has as its rows. That side alone
// makes loops, which are the same moves whichever side they start from.
inline void trade_on_both_sides(Matrix& state, const Block& block, bool by_columns, bool weighted,
                                std::uint64_t trades, NativeStream& stream, const Kernels& kernels,
                                Interrupt& interrupt) {
  const BlockSide &own = block.side(by_columns), &other = block.side(!by_columns);
  Rounds own_rounds(own, weighted, kernels), other_rounds(other, weighted, kernels);
  while (trades != 0) {
    const auto now = static_cast<Index>(std::min<Word>(trades, own.round()));
    trades -= now;
    own_rounds.run(state, now, own.round(), stream, interrupt);
    const auto make_loops = [&](auto& rows) {
      Looper(rows, own).make(own.loops.in_a_round * now, own.round(), stream, interrupt);
    };
    std::visit(make_loops, state);
    Matrix turned = other.turned_from(state, kernels);
    other_rounds.run(turned, now, own.round(), stream, interrupt);
    state = own.turned_from(turned, kernels);
  }
}

}  // namespace fastball
