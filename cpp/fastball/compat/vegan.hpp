// The null models of R's vegan package, which spend uniforms as it does. They were written from its
// observed behaviour.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../streams/picks.hpp"
#include "../trades/contest.hpp"

namespace fastball::vegan {

// With this stream, fastball's trade is vegan's curveball.
class CurveballStream {
 public:
  // Which draws pick the next pair depends on the trade before it.
  static constexpr std::size_t pairs_ahead = 1;

  explicit CurveballStream(Twister& uniform) : uniform_(uniform) {}

  Pair pair(Index rows) {
    const auto i = static_cast<Index>(picks::below(rows, uniform_));
    return {i, static_cast<Index>(picks::other_than(i, rows, uniform_))};
  }

  // The second row's columns are picked one by one, and the last of those left fills each gap.
  void deal(Contest contest, Word* victory) {
    const Index lost = contest.n - contest.k;
    if (left_.size() < contest.n) left_.resize(contest.n), places_.resize(contest.n);
    Index *const left = left_.data(), *const places = places_.data();
    std::iota(left, left + contest.n, Index{0});
    picks::below_falling(contest.n, lost, places, uniform_);

    const std::size_t words = words_for(contest.n);
    std::fill_n(victory, words, ~Word{0});
    victory[words - 1] = last_word_mask(contest.n);
    for (Index t = 0; t < lost; ++t) {
      const Index column = std::exchange(left[places[t]], left[contest.n - 1 - t]);
      victory[column / 64] ^= Word{1} << column % 64;
    }
  }

  void skip_deal(Contest) {}

 private:
  Twister& uniform_;
  std::vector<Index> left_, places_;
};

// Flips checkerboards, in a matrix of at least two rows and two columns. With `counts_attempts`
// every attempt is a step, as in tswap. Otherwise only a flip is, as in swap, and the matrix must
// have a checkerboard.
template <class Rows>
void swap(Rows& matrix, std::uint64_t steps, bool counts_attempts, Twister& uniform,
          Interrupt& interrupt) {
  const Word rows = matrix.rows(), columns = matrix.columns();
  picks::QuickPicker pick(uniform);
  for (; steps != 0; steps -= counts_attempts, interrupt.tick(0)) {
    const Word cell = pick.below(rows * columns);
    auto i = static_cast<Index>(cell % rows), j = static_cast<Index>(pick.other_than(i, rows));
    const auto c = static_cast<Index>(cell / rows);
    const bool first_holds = matrix.holds(i, c);
    if (first_holds == matrix.holds(j, c)) continue;
    const auto d = static_cast<Index>(pick.other_than(c, columns));
    const bool in_first = matrix.holds(i, d), in_second = matrix.holds(j, d);
    if ((in_first == first_holds) | (in_second != first_holds)) continue;
    if (!first_holds) std::swap(i, j);
    matrix.replace(i, c, d);
    matrix.replace(j, d, c);
    steps -= !counts_attempts;
  }
}

// Rows with these sums, whose columns `pick(out)` gives in any order.
template <class Pick>
ListRows fill_rows(const std::vector<Index>& sums, Index columns, const Kernels& kernels,
                   Pick pick) {
  ListBuilder rows;
  picks::Picks out;
  for (const Index sum : sums) {
    out.resize(sum);
    if (sum != 0) pick(out);
    for (const Word column : out) rows.entries.push_back(static_cast<Index>(column));
    rows.end_row();
  }
  // That is a counting sort of every row.
  return rows.finish(columns).transposed(kernels).transposed(kernels);
}

// Each row's 1s fall at random. On the transpose this is c0.
inline ListRows r0(const Matrix& like, Twister& uniform, const Kernels& kernels,
                   Interrupt& interrupt) {
  picks::Urn urn(column_count(like));
  return fill_rows(row_sums(like), column_count(like), kernels,
                   [&](picks::Picks& out) { urn.pick(out, uniform, interrupt); });
}

// Each row's 1s fall with chances in proportion to the column sums (r1), or to their squares (r2).
inline ListRows r1(const Matrix& like, bool squared, Twister& uniform, const Kernels& kernels,
                   Interrupt& interrupt) {
  std::vector<double> weights;
  for (const double sum : column_sums(like, kernels)) weights.push_back(squared ? sum * sum : sum);
  picks::Inversion columns(picks::as_chances(weights));
  return fill_rows(row_sums(like), column_count(like), kernels,
                   [&](picks::Picks& out) { columns.pick(false, out, uniform, interrupt); });
}

// The 1s fall at random among all the cells, which are numbered down each column in turn.
inline ListRows r00(const Matrix& like, Twister& uniform, const Kernels& kernels,
                    Interrupt& interrupt) {
  const Word rows = row_count(like), columns = column_count(like);
  picks::Picks cells(count_ones(like));
  picks::unweighted(rows * columns, false, cells, uniform, interrupt);
  std::sort(cells.begin(), cells.end());
  ListBuilder by_column;
  auto cell = cells.begin();
  for (Word column = 0; column < columns; ++column, by_column.end_row()) {
    for (; cell != cells.end() && *cell / rows == column; ++cell) {
      by_column.entries.push_back(static_cast<Index>(*cell % rows));
    }
  }
  return by_column.finish(static_cast<Index>(rows)).transposed(kernels);
}

}  // namespace fastball::vegan
