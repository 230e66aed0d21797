// The projection B B': how many columns two rows share.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "../layouts/matrix.hpp"
#include "../support/interrupt.hpp"

namespace fastball {

// Projects matrices that have the margins of the one it was built from.
//
// On bits, the first words of each row are intersected with panels of the later rows, at a cost by
// the word, and the rest with stripes of them, at a cost by the 1. So it pays to put the fullest
// columns first. Otherwise it walks down each row's columns and credits the rows found there.
class Projector {
 public:
  // `by` overrides the choice between bits and lists.
  Projector(const Matrix& matrix, Layout by, const Kernels& kernels)
      : kernels_(kernels), rows_(row_count(matrix)), credit_(64 * words_for(rows_)) {
    const auto sums = column_sums(matrix, kernels);
    double ones = 0, credits = 0;
    for (std::size_t c = 0; c < sums.size(); ++c) {
      ones += sums[c];
      credits += sums[c] * (sums[c] - 1.0) / 2;
      if (sums[c] > 1) words_ = c / 64 + 1;  // Later columns can join no two rows.
    }
    const double all_words = 1.0 * rows_ * static_cast<double>(words_for(sums.size()));
    const double bit_cost = divide_words(sums), list_cost = 6 * credits + 30 * ones;
    const bool bits_win = all_words <= 8 * (ones + rows_) && bit_cost < list_cost;
    by_bits_ = by == Layout::automatic ? bits_win : by == Layout::bits;
    cost_ = by_bits_ ? bit_cost : list_cost;
    if (by_bits_) {
      panels_.resize(credit_.size() * panel_words_);
      stripes_.resize(credit_.size() * (words_ - panel_words_));
      return;
    }
    column_starts_.resize(sums.size() + 1);
    for (std::size_t c = 0; c < sums.size(); ++c) {
      column_starts_[c + 1] = column_starts_[c] + sums[c];
    }
    holders_.resize(column_starts_.back());
  }

  // Roughly, in cycles.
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
  const Index* shared() const { return credit_.data(); }

  // During `visit`: rows after i, in rising order, among them all that share a column with it.
  void candidates(Index i, bool all, std::vector<Index>& out) const {
    if (all || by_bits_ || found_.size() > (rows_ - i) / 8) {
      out.resize(rows_ - i - 1);
      std::iota(out.begin(), out.end(), i + 1);
      return;
    }
    out = found_;
    std::sort(out.begin(), out.end());
    out.erase(std::unique(out.begin(), out.end()), out.end());
  }

 private:
  // Sets how many words go to the panels, and returns the cost.
  double divide_words(const std::vector<Index>& sums) {
    const double pairs = 0.5 * rows_ * rows_, lanes = static_cast<double>(kernels_.lanes);
    const double a_word = (pairs + 4.0 * rows_) * 2.5 / lanes;
    const double a_one = 8 + (rows_ / (16 * lanes) + 0.5) * 1.5;
    double cost = pairs / 2, least = cost;
    for (std::size_t w = 0; w < words_; ++w) {
      const auto first = sums.begin() + static_cast<std::ptrdiff_t>(64 * w);
      const auto last = first + std::min<std::ptrdiff_t>(64, sums.end() - first);
      const double by_stripes = std::accumulate(first, last, 0.0) * a_one + 8.0 * rows_;
      cost += a_word;
      least += by_stripes;
      const double finish = (pairs + 4.0 * rows_) * 6 / lanes;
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
        std::fill(credit_.begin() + i, credit_.end(), Index{0});
      } else {
        kernels_.count_panels(bits.row(i), panels_.data() + first * words, words, panels - skipped,
                              credit_.data() + first);
      }
      kernels_.count_stripes(bits.row(i) + words, words_ - words, i, rows_,
                             reinterpret_cast<Byte*>(stripes_.data()), credit_.size(),
                             credit_.data());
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
        Index* const first = holders_.data() + column_starts_[c];
        Index* const last = holders_.data() + column_ends_[c]++;
        found_.insert(found_.end(), first, last);
        *last = i;
      });
      for (const Index j : found_) ++credit_[j];
      interrupt.tick(found_.size());
      visit(i);
      for (const Index j : found_) credit_[j] = 0;
    }
  }

  const Kernels& kernels_;
  Index rows_;
  std::vector<Index> credit_;
  bool by_bits_;
  double cost_;
  std::size_t words_ = 0, panel_words_ = 0;
  Words panels_, stripes_;
  std::vector<std::size_t> column_starts_, column_ends_;  // Into holders_.
  std::vector<Index> holders_;                            // Each column's rows after i.
  std::vector<Index> found_;
};

// Calls `visit(i, others, shared)` for each row, last first. `others` are the later rows that share
// a column with it, or with `include_zero` all of them, and `shared` says by row how many.
template <class Visit>
void for_each_projected_row(const Matrix& matrix, bool include_zero, Layout by,
                            const Kernels& kernels, Interrupt& interrupt, Visit visit) {
  Projector projector(matrix, by, kernels);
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
