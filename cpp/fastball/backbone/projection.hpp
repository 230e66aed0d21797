// The projection B B': how many columns two rows share.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../support/interrupt.hpp"

namespace fastball {

// Computes the weights of all pairs, for any matrix with the margins of the one it was built from.
// It takes whichever of two ways is predicted to be quicker. Both give the same weights.
//
// On bits, a row is compared with all later rows at once. Its first words are intersected with
// *panels*, which interleave the words of several rows, at a cost for each word. The rest use
// *stripes*, which hold one byte of every row, at a cost for each 1. So it pays to put the fullest
// columns first.
//
// On lists, it goes through each of a row's columns, and adds 1 for every later row found there.
class Projector {
 public:
  // Unless it is automatic, `layout` overrides the choice between bits and lists.
  Projector(const Matrix& matrix, Layout layout, const Kernels& kernels)
      : kernels_(kernels), rows_(row_count(matrix)), weights_(64 * words_for(rows_)) {
    const auto sums = column_sums(matrix, kernels);
    double ones = 0, co_occurrences = 0;
    for (std::size_t c = 0; c < sums.size(); ++c) {
      ones += sums[c];
      co_occurrences += sums[c] * (sums[c] - 1.0) / 2;
      if (sums[c] > 1) words_ = c / 64 + 1;  // No two rows share a later column.
    }
    const double all_words = 1.0 * rows_ * static_cast<double>(words_for(sums.size()));
    const double bit_cost = divide_words(sums);
    const double list_cost =
        list_cycles_per_co_occurrence * co_occurrences + list_cycles_per_one * ones;
    const bool bits_win =
        all_words <= most_words_per_entry * (ones + rows_) && bit_cost < list_cost;
    by_bits_ = layout == Layout::automatic ? bits_win : layout == Layout::bits;
    cost_ = by_bits_ ? bit_cost : list_cost;
    if (by_bits_) {
      panels_.resize(weights_.size() * panel_words_);
      stripes_.resize(weights_.size() * (words_ - panel_words_));
      return;
    }
    column_starts_.resize(sums.size() + 1);
    for (std::size_t c = 0; c < sums.size(); ++c) {
      column_starts_[c + 1] = column_starts_[c] + sums[c];
    }
    rows_in_column_.resize(column_starts_.back());
  }

  // The predicted cycles for one projection.
  double cost() const { return cost_; }

  // The words of a row that hold every column with a sum above 1.
  std::size_t words() const { return words_; }

  // Calls `visit(i)` for each row i, last row first.
  template <class Visit>
  void project(const Matrix& matrix, Interrupt& interrupt, Visit visit) {
    if (by_bits_) return project_bits(matrix, interrupt, visit);
    std::visit([&](const auto& rows) { project_lists(rows, interrupt, visit); }, matrix);
  }

  // During `visit`: by row, the number of columns that each row after i shares with it.
  const Index* shared() const { return weights_.data(); }

  // During `visit`: lists rows after i, in rising order. They include every row that shares a
  // column with it, and with `all` they are every later row.
  void candidates(Index i, bool all, std::vector<Index>& out) const {
    if (all || by_bits_ || found_.size() > (rows_ - i) / sort_over_scan) {
      out.resize(rows_ - i - 1);
      std::iota(out.begin(), out.end(), i + 1);
      return;
    }
    out = found_;
    std::sort(out.begin(), out.end());
    out.erase(std::unique(out.begin(), out.end()), out.end());
  }

 private:
  // The cost model: rough cycles, which only choose between ways to the same weights.

  // On lists, for each time that two rows are found in one column.
  static constexpr double list_cycles_per_co_occurrence = 6;
  // On lists, for each 1 of the matrix.
  static constexpr double list_cycles_per_one = 30;
  // On bits, for each pair of rows, whatever their length.
  static constexpr double bit_cycles_per_pair = 0.5;
  // With panels, to intersect a vector of words.
  static constexpr double panel_cycles_per_vector = 2.5;
  // With panels, to total and store a vector of weights.
  static constexpr double panel_cycles_to_finish = 6;
  // With stripes, to look for the 1s in a word.
  static constexpr double stripe_cycles_per_word = 8;
  // With stripes, to start on a 1.
  static constexpr double stripe_cycles_per_one = 8;
  // With stripes, for each vector of later rows to which that 1 is added.
  static constexpr double stripe_cycles_per_vector = 1.5;

  // Panels are taken whole, so on average a row is compared with half a panel of rows too many.
  static constexpr double surplus_pairs_per_row = panel_rows / 2.0;
  // Bits are not used if they take more than this many words for each 1 and each row. It keeps
  // their memory in proportion to that of the lists.
  static constexpr double most_words_per_entry = 8;
  // About the cost of sorting a row that was found, over that of scanning one. If more rows than
  // one in this many were found, it is quicker to scan them all.
  static constexpr Index sort_over_scan = 8;

  // Chooses how many of a row's words go to the panels, and returns the cost on bits.
  double divide_words(const std::vector<Index>& sums) {
    const double pairs = 0.5 * rows_ * rows_, lanes = static_cast<double>(kernels_.lanes);
    const double panel_pairs = pairs + surplus_pairs_per_row * rows_;
    const double word_cost = panel_pairs * panel_cycles_per_vector / lanes;
    const double finish = panel_pairs * panel_cycles_to_finish / lanes;
    // On average half the rows are later ones, at a byte each, and half a vector is left over.
    const double stripe_vectors = rows_ / (2.0 * sizeof(Word) * lanes) + 0.5;
    const double one_cost = stripe_cycles_per_one + stripe_vectors * stripe_cycles_per_vector;
    // Of the words so far: the cost with all in panels, and the least with any division.
    double cost = pairs * bit_cycles_per_pair, least = cost;
    for (std::size_t w = 0; w < words_; ++w) {
      const auto first = sums.begin() + static_cast<std::ptrdiff_t>(64 * w);
      const auto last = first + std::min<std::ptrdiff_t>(64, sums.end() - first);
      const double by_stripes =
          std::accumulate(first, last, 0.0) * one_cost + stripe_cycles_per_word * rows_;
      cost += word_cost;
      least += by_stripes;
      if (cost + finish >= least) continue;
      least = cost + finish;
      panel_words_ = w + 1;
    }
    return least;
  }

  template <class Visit>
  void project_bits(const Matrix& matrix, Interrupt& interrupt, Visit& visit) {
    std::optional<BitRows> spare;
    const BitRows& bits = as_bits(matrix, spare, kernels_);
    const std::size_t words = panel_words_,
                      panels = (std::size_t{rows_} + panel_rows - 1) / panel_rows;
    for (Index i = 0; i < rows_; ++i) {
      Word* const panel = panels_.data() + i / panel_rows * panel_rows * words;
      for (std::size_t w = 0; w < words; ++w) {
        panel[w * panel_rows + i % panel_rows] = bits.row(i)[w];
      }
    }
    std::fill(stripes_.begin(), stripes_.end(), Word{0});
    for (Index i = rows_; i-- != 0;) {
      const std::size_t skipped = (i + 1) / panel_rows, first = skipped * panel_rows;
      if (words == 0) {
        std::fill(weights_.begin() + i, weights_.end(), Index{0});
      } else {
        kernels_.count_panels(bits.row(i), panels_.data() + first * words, words, panels - skipped,
                              weights_.data() + first);
      }
      kernels_.count_stripes(bits.row(i) + words, words_ - words, i, rows_,
                             reinterpret_cast<Byte*>(stripes_.data()), weights_.size(),
                             weights_.data());
      interrupt.tick((rows_ - i) * (words_ + 1));
      visit(i);
    }
  }

  template <class Rows, class Visit>
  void project_lists(const Rows& rows, Interrupt& interrupt, Visit& visit) {
    column_ends_ = column_starts_;
    for (Index i = rows_; i-- != 0;) {
      found_.clear();
      rows.for_each_in_row(i, [&](Index c) {
        Index* const first = rows_in_column_.data() + column_starts_[c];
        Index* const last = rows_in_column_.data() + column_ends_[c]++;
        found_.insert(found_.end(), first, last);
        *last = i;
      });
      for (const Index j : found_) ++weights_[j];
      interrupt.tick(found_.size());
      visit(i);
      for (const Index j : found_) weights_[j] = 0;
    }
  }

  const Kernels& kernels_;
  Index rows_;
  std::vector<Index> weights_;  // By row: its weight with the row being visited.
  bool by_bits_;
  double cost_;
  std::size_t words_ = 0, panel_words_ = 0;
  Words panels_, stripes_;
  std::vector<std::size_t> column_starts_, column_ends_;  // Into rows_in_column_.
  std::vector<Index> rows_in_column_;                     // Each column's rows after i.
  std::vector<Index> found_;  // The later rows in each column of row i, with repeats.
};

// Calls `visit(i, others, shared)` for each row, last first. `others` are the later rows that share
// a column with it, or with `include_zero` all of them, and `shared[j]` is its weight with row j.
template <class Visit>
void for_each_projected_row(const Matrix& matrix, bool include_zero, Layout layout,
                            const Kernels& kernels, Interrupt& interrupt, Visit visit) {
  Projector projector(matrix, layout, kernels);
  std::vector<Index> others;
  projector.project(matrix, interrupt, [&](Index i) {
    const Index* const shared = projector.shared();
    projector.candidates(i, include_zero, others);
    interrupt.tick(others.size());
    std::size_t kept = 0;
    for (const Index j : others) {
      others[kept] = j;
      kept += include_zero | (shared[j] != 0);
    }
    others.resize(kept);
    visit(i, others, shared);
  });
}

}  // namespace fastball
