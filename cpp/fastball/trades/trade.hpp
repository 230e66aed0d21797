// The fastball trade (Godard and Neal 2022), and the curveball trade that it improves on.
//
// A choice of pairs picks the rows, and a stream deals the victory vector. A layout finds the
// contested columns and hands them out. None knows the others, so the layout never changes a
// result.
#pragma once

#include <algorithm>
#include <variant>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../pairs/uniform.hpp"
#include "../support/interrupt.hpp"

namespace fastball {

// Takes `trades` random pairs of rows. Columns that both rows hold stay put; `redeal` is given the
// contest for those that exactly one holds.
template <class Rows, class Trader, class Pairs, class Stream, class Redeal>
void for_each_contest(const Rows& matrix, Trader& trader, Pairs& choice, Stream& stream,
                      std::uint64_t trades, Interrupt& interrupt, Redeal redeal) {
  constexpr std::size_t lead = 6;  // Trades between asking memory for a row and using it.
  if (!choice.exist()) return;
  const bool distant = trader.beyond_cache();
  Pair pairs[Stream::pairs_ahead];
  while (trades != 0) {
    const auto count = static_cast<std::size_t>(std::min<Word>(trades, Stream::pairs_ahead));
    trades -= count;
    for (std::size_t t = 0; t < count; ++t) {
      pairs[t] = choice.next(stream);
      if (!distant) continue;
      trader.prefetch_place(pairs[t].i);
      trader.prefetch_place(pairs[t].j);
    }
    for (std::size_t t = 0; t < count; ++t) {
      if (distant && t + lead < count) {
        trader.prefetch_row(pairs[t + lead].i);
        trader.prefetch_row(pairs[t + lead].j);
      }
      const Pair pair = pairs[t];
      Contest contest{0, 0};
      if (matrix.row_sum(pair.i) != 0 && matrix.row_sum(pair.j) != 0)
        contest = trader.contest(pair);
      if (contest.n != 0) redeal(pair, contest);
      interrupt.tick(trader.work(pair) + contest.n);
    }
  }
}

// Fastball shuffles a victory vector of k marks for row i and n - k for row j, then walks the two
// rows once and hands each contested column to the next winner.
template <class Rows, class Pairs, class Stream>
void fastball(const Rows& rows, typename Rows::Trader& trader, Pairs& pairs, Stream& stream,
              std::uint64_t trades, Interrupt& interrupt) {
  for_each_contest(rows, trader, pairs, stream, trades, interrupt, [&](Pair pair, Contest contest) {
    if (contest.k == 0 || contest.k == contest.n) return stream.skip_deal(contest);
    stream.deal(contest, trader.victory());
    trader.award(pair, contest);
  });
}

// The same, with a trader of its own.
template <class Rows, class Pairs, class Stream>
void fastball(Rows& rows, Pairs&& pairs, Stream& stream, std::uint64_t trades,
              const Kernels& kernels, Interrupt& interrupt) {
  typename Rows::Trader trader(rows, kernels);
  fastball(rows, trader, pairs, stream, trades, interrupt);
}

// The same, in either layout.
template <class Pairs, class Stream>
void fastball(Matrix& matrix, Pairs&& pairs, Stream& stream, std::uint64_t trades,
              const Kernels& kernels, Interrupt& interrupt) {
  std::visit([&](auto& rows) { fastball(rows, pairs, stream, trades, kernels, interrupt); },
             matrix);
}

// Curveball shuffles the contested columns themselves, gives the first k to row i and the rest to
// row j, and must then sort both rows.
template <class Pairs, class Stream>
void curveball(ListRows& rows, Pairs&& pairs, Stream& stream, std::uint64_t trades,
               const Kernels& kernels, Interrupt& interrupt) {
  ListRows::Trader trader(rows, kernels);
  for_each_contest(rows, trader, pairs, stream, trades, interrupt, [&](Pair pair, Contest contest) {
    Index* const columns = trader.contested();
    for (Index p = 0; p + 1 < contest.n; ++p) {
      std::swap(columns[p], columns[stream.between(p, contest.n)]);
    }
    trader.refill_and_sort(pair.i, columns);
    interrupt.tick(contest.n);
    trader.refill_and_sort(pair.j, columns + contest.k);
  });
}

}  // namespace fastball
