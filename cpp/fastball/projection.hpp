// The projection B B': how many columns two rows share.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <vector>

#include "interrupt.hpp"
#include "layouts/matrix.hpp"

namespace fastball {

// Projects matrices that have the margins of the one it was built from. It either intersects rows of
// bits pair by pair, or walks down each row's columns and credits the rows found there.
class Projector {
 public:
  // `pairs` is about how many pairs will be asked for; `by` overrides the choice of method.
  Projector(const Matrix& matrix, double pairs, Layout by, const Kernels& kernels)
      : kernels_(kernels), rows_(row_count(matrix)) {
    const auto sums = std::visit([](const auto& rows) { return column_sums(rows); }, matrix);
    double ones = 0, credits = 0;
    for (std::size_t c = 0; c < sums.size(); ++c) {
      ones += sums[c];
      credits += sums[c] * (sums[c] - 1.0) / 2;
      if (sums[c] > 1) words_ = c / 64 + 1;  // Later columns can join no two rows.
    }
    const double all_words = 1.0 * rows_ * static_cast<double>(words_for(sums.size()));
    const bool bits_win = all_words <= 4 * (ones + rows_) &&
                          pairs * (4 + static_cast<double>(words_)) < 4 * credits + 16 * ones;
    by_bits_ = by == Layout::automatic ? bits_win : by == Layout::bits;
    if (by_bits_) return;
    column_starts_.resize(sums.size() + 1);
    for (std::size_t c = 0; c < sums.size(); ++c) {
      column_starts_[c + 1] = column_starts_[c] + sums[c];
    }
    holders_.resize(column_starts_.back());
    credit_.resize(rows_);
  }

  // Calls `visit(i, weigh)` for each row i, last row first. `weigh(partners, count, out)` gives the
  // columns that i shares with each of `partners`, which are rows after i.
  template <class Visit>
  void project(const Matrix& matrix, Interrupt& interrupt, Visit visit) {
    if (by_bits_) return project_bits(matrix, interrupt, visit);
    std::visit([&](const auto& rows) { project_lists(rows, interrupt, visit); }, matrix);
  }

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
  template <class Visit>
  void project_bits(const Matrix& matrix, Interrupt& interrupt, Visit& visit) {
    std::optional<BitRows> spare;
    const BitRows& bits = as_bits(matrix, spare, kernels_);
    for (Index i = rows_; i-- != 0;) {
      visit(i, [&](const Index* partners, std::size_t count, Index* out) {
        kernels_.count_shared_with(bits.row(i), bits.row(0), bits.stride(), words_, partners,
                                   count, out);
        interrupt.tick(count * (words_ + 1));
      });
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
      visit(i, [&](const Index* partners, std::size_t count, Index* out) {
        for (std::size_t p = 0; p < count; ++p) out[p] = credit_[partners[p]];
        interrupt.tick(count + found_.size());
      });
      for (const Index j : found_) credit_[j] = 0;
    }
  }

  const Kernels& kernels_;
  Index rows_;
  bool by_bits_;
  std::size_t words_ = 0;
  std::vector<std::size_t> column_starts_, column_ends_;  // Into holders_.
  std::vector<Index> holders_;                            // Each column's rows after i.
  std::vector<Index> found_, credit_;
};

// The pairs i < j to test, with their observed weights. Row i's are starts[i] up to starts[i + 1].
struct TestedPairs {
  static constexpr std::size_t most = 250'000'000;

  std::vector<std::size_t> starts;
  std::vector<Index> partners, weights;

  TestedPairs(const Matrix& matrix, bool include_zero, Layout by, const Kernels& kernels,
              Interrupt& interrupt)
      : starts(std::size_t{row_count(matrix)} + 1) {
    const double rows = row_count(matrix);
    Projector projector(matrix, rows * rows / 2, by, kernels);
    std::vector<Index> others, shared;
    const auto for_each_pair = [&](auto visit) {
      projector.project(matrix, interrupt, [&](Index i, auto weigh) {
        projector.candidates(i, include_zero, others);
        shared.resize(others.size());
        weigh(others.data(), others.size(), shared.data());
        for (std::size_t p = others.size(); p-- != 0;) {
          if (include_zero || shared[p] != 0) visit(i, others[p], shared[p]);
        }
      });
    };
    std::size_t count = 0;
    for_each_pair([&](Index i, Index, Index) {
      ++starts[i + 1];
      if (++count > most) throw std::length_error("too many pairs of rows to test");
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    partners.resize(count);
    weights.resize(count);
    for_each_pair([&](Index, Index j, Index weight) {
      partners[--count] = j;
      weights[count] = weight;
    });
  }
};

}  // namespace fastball
