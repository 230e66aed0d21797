// The trade in a block that has fixed cells. A column in which either row's cell is fixed is left
// out of the contest. Both layouts use the stream alike.
#pragma once

#include <vector>

#include "../streams/native_stream.hpp"
#include "../support/interrupt.hpp"
#include "block.hpp"

namespace fastball {

template <class Rows>
class MaskedTrader {
 public:
  MaskedTrader(Rows& rows, const BlockSide& side, const Kernels& kernels)
      : rows_(rows),
        side_(side),
        kernels_(kernels),
        trader_(rows, kernels),
        words_(words_for(rows.columns())),
        scratch_(2 * words_ + victory_slack) {}

  void trade(Pair pair, NativeStream& stream, Interrupt& interrupt) {
    trade_free_columns(rows_, pair, stream);
    interrupt.tick(trader_.work(pair));
  }

  // The same trade between two columns, at a cost by the rows.
  void trade_columns(Pair pair, NativeStream& stream, Interrupt& interrupt) {
    contested_.clear();
    Index k = 0;
    for (Index i = 0; i < rows_.rows(); ++i) {
      const bool in_first = rows_.holds(i, pair.i);
      if (in_first == rows_.holds(i, pair.j) || side_.is_fixed(i, in_first ? pair.j : pair.i))
        continue;
      contested_.push_back(i);
      k += in_first;
    }
    interrupt.tick(rows_.rows());
    const auto n = static_cast<Index>(contested_.size());
    if (k == 0 || k == n) return;
    scratch_.resize(std::max(scratch_.size(), words_for(n) + victory_slack));
    stream.deal({n, k}, scratch_.data());
    for (Index p = 0; p < n; ++p) {
      const auto [to, from] = scratch_[p / 64] >> p % 64 & 1 ? pair : Pair{pair.j, pair.i};
      if (rows_.holds(contested_[p], from)) rows_.replace(contested_[p], from, to);
    }
  }

 private:
  // Trades copies of the rows that hold their contested columns alone.
  void trade_free_columns(BitRows& rows, Pair pair, NativeStream& stream) {
    const BitRows& fixed = std::get<BitRows>(*side_.fixed);
    const Word *const fixed_a = fixed.row(pair.i), *const fixed_b = fixed.row(pair.j);
    Word *const a = rows.row(pair.i), *const b = rows.row(pair.j);
    Word *const own_a = scratch_.data(), *const own_b = own_a + words_;
    for (std::size_t w = 0; w < words_; ++w) {
      own_a[w] = a[w] & ~(b[w] | fixed_b[w]);
      own_b[w] = b[w] & ~(a[w] | fixed_a[w]);
    }
    const auto k = static_cast<Index>(kernels_.count_shared(own_a, own_a, words_));
    if (k == 0) return;
    const Index n = k + static_cast<Index>(kernels_.count_shared(own_b, own_b, words_));
    if (k == n) return;
    stream.deal({n, k}, trader_.victory());
    kernels_.award(own_a, own_b, words_, n, trader_.victory());
    for (std::size_t w = 0; w < words_; ++w) {
      const Word moved = (a[w] ^ own_a[w]) & (own_a[w] | own_b[w]);
      a[w] ^= moved, b[w] ^= moved;
    }
  }

  // Deals the free columns, and lets each of the others be won by the row that has it.
  void trade_free_columns(ListRows&, Pair pair, NativeStream& stream) {
    const Contest all = trader_.contest(pair);
    if (all.k == 0 || all.k == all.n) return;
    const Index* const columns = trader_.contested();
    Word* const victory = trader_.victory();
    std::fill_n(victory, words_for(all.n), Word{0});
    contested_.clear();
    Index k = all.k;
    const auto sort_out = [&](const auto& fixed) {
      for (Index p = 0; p < all.n; ++p) {
        if (fixed.holds(pair.j, columns[p])) {
          victory[p / 64] |= Word{1} << p % 64;
          --k;
        } else if (!fixed.holds(pair.i, columns[p])) {
          contested_.push_back(p);
        }
      }
    };
    std::visit(sort_out, *side_.fixed);
    const auto n = static_cast<Index>(contested_.size());
    if (k == 0 || k == n) return;
    stream.deal({n, k}, scratch_.data());
    for (Index p = 0; p < n; ++p) {
      victory[contested_[p] / 64] |= (scratch_[p / 64] >> p % 64 & 1) << contested_[p] % 64;
    }
    trader_.award(pair, all);
  }

  Rows& rows_;
  const BlockSide& side_;
  const Kernels& kernels_;
  typename Rows::Trader trader_;
  std::size_t words_;
  std::vector<Word> scratch_;
  std::vector<Index> contested_;
};

}  // namespace fastball
