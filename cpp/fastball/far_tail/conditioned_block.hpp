// A block's model, with each column conditioned on its sum.
//
// That leaves the rows' sums free, which favours some columns over others, most of all where rows
// are short. So each column's odds get a *balance*: the factor at which the rows, each conditioned
// on its own sum, give that column its sum on average.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "../sums/relaxation.hpp"
#include "block_model.hpp"
#include "fixed_sum.hpp"

namespace fastball {

class ConditionedBlock {
 public:
  // A class of the block's columns.
  struct Column {
    FixedSum cells;
    double balance = 1;
    double log_odds = 0;  // For a row with few 1s, apart from that row's own.
    Index bin = 0;        // The columns of one bin are alike enough to be grouped.
  };

  ConditionedBlock(const Block& block, const Kernels& kernels, Interrupt& interrupt)
      : model_(block, kernels, interrupt), height_(block.rows.size()) {
    if (!model_.fitted()) return;
    const auto sums = [&](bool axis) { return classes_of(row_sums(block.side(axis).start)); };
    relaxation_time_ = find_relaxation_time(Tier{sums(false), sums(true), 0, 0}, interrupt);
    balance(condition_columns(interrupt), interrupt);
    choose_bins();
  }

  const BlockModel& model() const { return model_; }
  const Column& column(Index c) const { return columns_[c]; }
  std::size_t height() const { return height_; }
  // From the block's sums, whatever its fixed cells.
  double relaxation_time() const { return relaxation_time_; }

  // For a class of rows and one of columns: the odds of a 1.
  double find_odds(Index a, Index c) const {
    return columns_[c].cells.find_odds(model_.chance(a, c)) * columns_[c].balance;
  }

  // For two rows: the odds that neither holds the column, the first alone, the second, and both.
  std::array<double, 4> find_odds(Index a, Index h, Index c) const {
    const auto rest = columns_[c].cells.find_rest({model_.chance(a, c), model_.chance(h, c)});
    const double own = model_.columns()[c].odds * columns_[c].balance;
    const double first = model_.rows()[a].odds * own, second = model_.rows()[h].odds * own;
    return {rest[0], first * rest[1], second * rest[1], first * second * rest[2]};
  }

 private:
  // Returns each cell's odds given its column's sum, by class of rows and then of columns.
  std::vector<float> condition_columns(Interrupt& interrupt) {
    const std::size_t height = model_.rows().size(), width = model_.columns().size();
    std::vector<float> odds(height * width);
    for (Index c = 0; c < width; ++c, interrupt.tick(height)) {
      std::vector<LikeCells> cells;
      for (Index a = 0; a < height; ++a) {
        if (model_.is_free(a, c)) cells.push_back({model_.chance(a, c), model_.rows()[a].count});
      }
      columns_.push_back({FixedSum(cells, model_.columns()[c].sum)});
      for (Index a = 0; a < height; ++a) {
        if (model_.is_free(a, c)) odds[a * width + c] = static_cast<float>(find_odds(a, c));
      }
    }
    return odds;
  }

  void balance(const std::vector<float>& odds, Interrupt& interrupt) {
    // The share of Newton's step that each column takes. Two that compete would overshoot by 2.
    constexpr double damping = 0.75;
    // In the log-odds. A large block gets within this in about four sweeps.
    constexpr double tolerance = 1e-3;
    constexpr int most_sweeps = 40;

    const std::size_t width = columns_.size();
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      std::vector<double> means(width), variances(width);
      for (Index a = 0; a < model_.rows().size(); ++a, interrupt.tick(width)) {
        const LineClass& row = model_.rows()[a];
        const std::vector<LikeCells> cells = centre_row(odds.data() + a * width, a);
        const FixedSum conditioned(cells, row.sum);
        for (Index c = 0; c < width; ++c) {
          const double zero = 1 / (1 + conditioned.find_odds(cells[c].chance));
          means[c] += row.count * (1 - zero), variances[c] += row.count * zero * (1 - zero);
        }
      }
      double largest = 0;
      for (Index c = 0; c < width; ++c) {
        const double step = take_newton_step(model_.columns()[c].sum - means[c], variances[c]);
        columns_[c].balance *= std::exp(damping * step);
        largest = std::max(largest, std::abs(step));
      }
      if (largest < tolerance) return;
    }
  }

  // A row's cells, with their odds scaled until its expected sum is near its own.
  std::vector<LikeCells> centre_row(const float* odds, Index a) const {
    constexpr int most_steps = 50;  // One or two are usual.
    std::vector<LikeCells> cells(columns_.size());
    double scale = 1;
    for (int step = 0; step < most_steps; ++step) {
      double lack = model_.rows()[a].sum, variance = 0;
      for (Index c = 0; c < cells.size(); ++c) {
        const double scaled = scale * odds[c] * columns_[c].balance, p = scaled / (1 + scaled);
        cells[c] = {p, model_.is_free(a, c) ? model_.columns()[c].count : 0};
        lack -= cells[c].count * p, variance += cells[c].count * p * (1 - p);
      }
      if (lack * lack < variance) break;
      scale *= std::exp(take_newton_step(lack, variance));
    }
    return cells;
  }

  void choose_bins() {
    // Within a bin the log-odds differ by under this, and their scatter is allowed for.
    constexpr double width = 0.25;
    // A column's fixed sum lowers the odds of "both" by about 1 / variance. In a bin, that differs
    // by under 2%.
    constexpr double repulsion_width = 0.02;
    std::map<std::tuple<double, double, bool, bool>, Index> bins;
    for (Index c = 0; c < columns_.size(); ++c) {
      auto& [cells, balance, log_odds, bin] = columns_[c];
      const auto rest = cells.find_rest({0.0});
      log_odds = std::log(model_.columns()[c].odds * balance * rest[1] / rest[0]);
      const std::tuple key{std::floor(log_odds / width),
                           std::floor(1 / cells.variance() / repulsion_width), cells.ones() == 1,
                           cells.zeros() == 1};
      bin = bins.emplace(key, static_cast<Index>(bins.size())).first->second;
    }
  }

  BlockModel model_;
  std::size_t height_;
  std::vector<Column> columns_;
  double relaxation_time_ = 0;
};

}  // namespace fastball
