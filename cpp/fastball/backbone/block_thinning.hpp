// The thinning of a pooled chain under constraints.
//
// The chain's state is that of its blocks. A representative trades in each block in which it has a
// part, and its parts are then gathered into a row of the whole matrix, from which weights are
// drawn. As in the burn-in, no choice looks at the cells.
#pragma once

#include <functional>
#include <optional>
#include <variant>
#include <vector>

#include "../constrained/blocks.hpp"
#include "../constrained/loop.hpp"
#include "../constrained/masked_trade.hpp"
#include "../support/unfused.hpp"
#include "../trades/trade.hpp"
#include "representatives.hpp"

namespace fastball {

// Where each row of the whole matrix has its parts, in the order of the blocks.
struct RowParts {
  struct Part {
    Index block, row;
    Index place;   // In the block's weights.
    Index number;  // Among the rows of all the blocks, end to end.
  };

  std::vector<std::vector<Part>> of_row;

  explicit RowParts(const Blocks& blocks) : of_row(row_count(blocks.start())) {
    Index first = 0;
    for (Index b = 0; b < blocks.each().size(); ++b) {
      const Block& block = blocks.each()[b];
      const auto& places = block.side(false).weights.places();
      for (Index p = 0; p < places.size(); ++p) {
        of_row[block.rows[places[p].row]].push_back({b, places[p].row, p, first + places[p].row});
      }
      first += static_cast<Index>(places.size());
    }
  }
};

// What all the chains of a stage share: for each block that has a representative, who trades.
struct BlockSchedule {
  // The rows of a degree class have their parts in the same blocks, so one index serves for all.
  struct Turn {
    Index slot, part;
  };
  struct Work {
    Index block;
    double trades;                   // Before each trial, on average.
    std::vector<Turn> parts, turns;  // Each part once, and as often as it trades in a round.
    // By row: its free columns, if it has so few that its own trades would seldom move it.
    std::optional<ListRows> few_free_columns;
  };

  std::vector<Work> work;

  BlockSchedule(const Blocks& blocks, const RowParts& parts, const RepresentativeSchedule& schedule,
                const std::vector<Index>& turns_of_part, const std::vector<double>& rounds_of_block,
                const Kernels& kernels) {
    std::vector<Work> all(blocks.each().size());
    for (Index slot = 0; slot < schedule.slots.size(); ++slot) {
      const auto& own = parts.of_row[schedule.any_row(slot)];
      for (Index p = 0; p < own.size(); ++p) {
        Work& in_block = all[own[p].block];
        in_block.parts.push_back({slot, p});
        in_block.turns.insert(in_block.turns.end(), turns_of_part.at(own[p].number), {slot, p});
      }
    }
    for (Index b = 0; b < all.size(); ++b) {
      if (all[b].turns.empty()) continue;
      all[b].block = b;
      all[b].trades = times(rounds_of_block.at(b), static_cast<double>(all[b].turns.size()));
      if (const BlockSide& side = blocks.each()[b].side(false); side.fixed) {
        all[b].few_free_columns = list_few_free_columns(side, kernels);
      }
      work.push_back(std::move(all[b]));
    }
  }

 private:
  // They are few if the row is narrow, and a usual partner has under one 1 in them. Where 0s are
  // the rarer, it is those that count.
  static ListRows list_few_free_columns(const BlockSide& side, const Kernels& kernels) {
    const ListRows fixed = std::get<ListRows>(arranged(*side.fixed, Layout::lists, kernels));
    Word rarer = 0;
    for (const auto& place : side.weights.places()) rarer += place.weight;
    ListBuilder lists;
    for (Index i = 0; i < fixed.rows(); ++i) {
      const Index free = fixed.columns() - fixed.row_sum(i);
      const bool has_few = NarrowColumns::is_narrow(free, fixed.columns()) &&
                           free <= Word{fixed.rows()} * fixed.columns() / rarer;
      has_few ? NarrowColumns::add_free_cells(fixed, i, lists) : lists.end_row();
    }
    return lists.finish(fixed.columns());
  }
};

// One chain after its burn-in. `Rows` is the layout into which the representatives are gathered.
template <class Rows>
class BlockThinning {
 public:
  // `constant` has the 1s that never move, and `gathered` a row for each slot, with its sum.
  BlockThinning(std::vector<Matrix>& states, const Blocks& blocks, const RowParts& parts,
                const BlockSchedule& schedule, const Rows& constant, Rows gathered,
                const Kernels& kernels)
      : states_(states),
        blocks_(blocks),
        parts_(parts),
        schedule_(schedule),
        constant_(constant),
        gathered_(std::move(gathered)),
        ends_(gathered_.rows()),
        writer_(kernels) {
    for (const auto& work : schedule.work) {
      const auto add = [&](auto& rows) { add_thinner(rows, work, kernels); };
      std::visit(add, states[work.block]);
    }
  }

  void thin(const Representatives& representatives, NativeStream& stream, Interrupt& interrupt) {
    // Fractions of a trade are carried on from a random start, so each block's mean is exact.
    double carried = times(stream.coins(), 0x1p-32);
    for (std::size_t w = 0; w < thinners_.size(); ++w) {
      const double due = schedule_.work[w].trades + carried;
      const auto trades = static_cast<std::uint64_t>(due);
      carried = due - static_cast<double>(trades);
      thinners_[w](representatives, trades, stream, interrupt);
    }
  }

  // The representatives' rows as they stand. As lists, they are not sorted.
  const Rows& look(const Representatives& representatives) {
    for (Index slot = 0; slot < gathered_.rows(); ++slot) {
      const Index i = representatives.row(slot);
      const auto end = std::copy(constant_.row(i), constant_.row(i + 1), gathered_.row(slot));
      ends_[slot] = std::is_same_v<Rows, BitRows> ? gathered_.row(slot) : end;
    }
    for (const auto& work : schedule_.work) {
      const auto write = [&](const auto& rows) {
        for (const auto [slot, part] : work.parts) {
          const Index i = parts_.of_row[representatives.row(slot)][part].row;
          ends_[slot] = writer_.write(blocks_.each()[work.block], rows, i, ends_[slot]);
        }
      };
      std::visit(write, states_[work.block]);
    }
    return gathered_;
  }

  static Index row_of(const Representatives&, Index slot) { return slot; }

 private:
  using Thinner =
      std::function<void(const Representatives&, std::uint64_t, NativeStream&, Interrupt&)>;

  // The representatives' turns in one block, as a source of pairs.
  struct Pairs {
    const RowParts& parts;
    const std::vector<BlockSchedule::Turn>& turns;
    const PairWeights& weights;
    const Representatives* representatives = nullptr;
    std::size_t turn = 0;

    static bool exist() { return true; }
    Pair next(NativeStream& stream) {
      if (turn == turns.size()) turn = 0;
      const auto [slot, part] = turns[turn++];
      return weights.matched(parts.of_row[representatives->row(slot)][part].place, stream);
    }
  };

  template <class Part>
  void add_thinner(Part& rows, const BlockSchedule::Work& work, const Kernels& kernels) {
    const BlockSide& side = blocks_.each()[work.block].side(false);
    Pairs pairs{parts_, work.turns, side.weights};
    if (!side.fixed) {
      thinners_.push_back([&rows, pairs, trader = typename Part::Trader(rows, kernels)](
                              const Representatives& representatives, std::uint64_t trades,
                              NativeStream& stream, Interrupt& interrupt) mutable {
        pairs.representatives = &representatives;
        fastball(rows, trader, pairs, stream, trades, interrupt);
      });
      return;
    }
    thinners_.push_back([&side, &work, pairs, trader = MaskedTrader(rows, side, kernels),
                         looper = Looper(rows, side)](const Representatives& representatives,
                                                      std::uint64_t trades, NativeStream& stream,
                                                      Interrupt& interrupt) mutable {
      looper.make(side.loops.in_a_round_of_thinning() * trades, side.round(), stream, interrupt);
      for (pairs.representatives = &representatives; trades != 0; --trades) {
        take_turn(pairs.next(stream), trader, side, *work.few_free_columns, stream, interrupt);
      }
    });
  }

  // With fixed cells, a row also has its turns through narrow columns. If it has few free columns,
  // two of them then trade, as they would in the burn-in's rounds on the other side.
  template <class Trader>
  static void take_turn(Pair pair, Trader& trader, const BlockSide& side, const ListRows& few_free,
                        NativeStream& stream, Interrupt& interrupt) {
    trader.trade(pair, stream, interrupt);
    side.narrow.for_each_turn_of(pair.i, [&](NarrowColumns::Turn turn) {
      trader.trade(side.narrow.matched(turn, stream), stream, interrupt);
    });
    if (few_free.row_sum(pair.i) == 0) return;
    const auto [first, second] = stream.pair(few_free.row_sum(pair.i));
    const Index* const columns = few_free.row(pair.i);
    trader.trade_columns({columns[first], columns[second]}, stream, interrupt);
  }

  std::vector<Matrix>& states_;
  const Blocks& blocks_;
  const RowParts& parts_;
  const BlockSchedule& schedule_;
  const Rows& constant_;
  Rows gathered_;
  std::vector<decltype(std::declval<Rows&>().row(0))> ends_;  // By slot: where to write next.
  RowWriter writer_;
  std::vector<Thinner> thinners_;  // One for each of the schedule's blocks.
};

}  // namespace fastball
