// The curveball function of Strona and others (2014), which spends uniforms as R's incidentally
// package does. It was written from that package's observed behaviour.
#pragma once

#include <algorithm>
#include <vector>

#include "../layouts/list_rows.hpp"
#include "../streams/picks.hpp"

namespace fastball::strona {

// A row keeps the order in which it was dealt its columns, and later deals depend on that order. So
// the rows are not sorted until the end, and fastball's trade cannot serve.
class Trader {
 public:
  Trader(ListRows& rows, Twister& uniform)
      : rows_(rows), uniform_(uniform), held_(rows.columns()) {}

  // R's sample(rows, 2).
  Pair pick_pair() {
    Index places[2];
    picks::below_falling(rows_.rows(), 2, places, uniform_);
    return {places[0], places[1] == places[0] ? rows_.rows() - 1 : places[1]};
  }

  void trade(Pair pair) {
    const Contest contest = gather(pair);
    if (contest.k == 0 || contest.k == contest.n) return;
    picks::below_falling(contest.n, contest.n, places_.data(), uniform_);
    const Index shared = rows_.row_sum(pair.i) - contest.k;
    Index *const pool = pool_.data(), *place = places_.data(), left = contest.n;
    for (const Index row : {pair.i, pair.j}) {
      Index* const end = rows_.row(row + 1);
      for (Index* out = std::copy_n(shared_.data(), shared, rows_.row(row)); out != end; ++out) {
        *out = std::exchange(pool[*place++], pool[--left]);
      }
    }
  }

 private:
  // Lists the shared columns in the first row's order, and pools each row's own in its order. Every
  // column is written to its list and only then counted, since a branch would be hard to foresee.
  Contest gather(Pair pair) {
    const std::size_t room = std::size_t{rows_.row_sum(pair.i)} + rows_.row_sum(pair.j) + 1;
    if (pool_.size() < room) pool_.resize(room), shared_.resize(room), places_.resize(room);
    Byte* const held = held_.data();
    Index *const pool = pool_.data(), *const shared = shared_.data(), n = 0, both = 0;
    rows_.for_each_in_row(pair.j, [&](Index c) { held[c] = 1; });
    rows_.for_each_in_row(pair.i, [&](Index c) {
      const Byte is_shared = std::exchange(held[c], Byte{0});
      pool[n] = shared[both] = c;
      both += is_shared;
      n += 1u - is_shared;
    });
    const Index k = n;
    rows_.for_each_in_row(pair.j, [&](Index c) {
      pool[n] = c;
      n += std::exchange(held[c], Byte{0});
    });
    return {n, k};
  }

  ListRows& rows_;
  Twister& uniform_;
  std::vector<Byte> held_;  // By column. All 0 between trades.
  std::vector<Index> pool_, shared_, places_;
};

inline ListRows curveball(ListRows rows, std::uint64_t trades, Twister& uniform,
                          const Kernels& kernels, Interrupt& interrupt) {
  if (rows.rows() < 2) return rows;
  Trader trader(rows, uniform);
  for (; trades != 0; --trades) {
    const Pair pair = trader.pick_pair();
    trader.trade(pair);
    interrupt.tick(rows.row_sum(pair.i) + rows.row_sum(pair.j));
  }
  return rows.transposed(kernels).transposed(kernels);  // That is a counting sort of every row.
}

}  // namespace fastball::strona
