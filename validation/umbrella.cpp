// A chain on 0/1 tables with fixed sums, weighted by the number of columns that two rows share.
// It has no code in common with the core, so that it can judge it. umbrella.py runs it.

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

namespace {

using Word = std::uint64_t;
using Count = std::int64_t;

// Rows are bitsets of `words` words. Rows 0 and 1 are the pair.
struct Table {
  Word* cells;
  const Word* free;
  const Count* row_strata;
  // A bitset for each stratum of columns.
  const Word* column_strata;
  Count rows, words, strata;
};

class Chain {
 public:
  Chain(const Table& table, const double* log_weights, Word seed)
      : table_(table), log_weights_(log_weights), random_(seed), log_factorials_(1) {
    for (Count w = 0; w < table.words; ++w) shared_ += ones(row(0)[w] & row(1)[w]);
    for (Count n = 1; n <= 64 * table.words; ++n) {
      log_factorials_.push_back(log_factorials_.back() + std::log(double(n)));
    }
    members_.resize(*std::max_element(table.row_strata, table.row_strata + table.rows) + 1);
    for (Count r = 0; r < table.rows; ++r) members_[table.row_strata[r]].push_back(r);
  }

  Count shared() const { return shared_; }

  // Half the trades are of one of the pair, since only those change what it shares.
  void step() {
    Count a = below(below(2) ? 2 : table_.rows);
    const auto& partners = members_[table_.row_strata[a]];
    Count b = partners[below(partners.size())];
    if (a == b) return;
    for (Count s = 0; s < table_.strata; ++s) {
      trade(std::min(a, b), std::max(a, b), table_.column_strata + s * table_.words);
    }
  }

 private:
  static Count ones(Word word) { return std::bitset<64>(word).count(); }
  Word* row(Count r) const { return table_.cells + r * table_.words; }
  Count below(Count end) { return std::uniform_int_distribution<Count>(0, end - 1)(random_); }

  double log_choose(Count n, Count k) const {
    return log_factorials_[n] - log_factorials_[k] - log_factorials_[n - k];
  }

  // If `a` alone is of the pair, the contested columns that its fellow holds are dealt apart.
  void trade(Count a, Count b, const Word* stratum) {
    const Word *free_a = table_.free + a * table_.words, *free_b = table_.free + b * table_.words;
    const bool moves_weight = a < 2 && b >= 2;
    Count held = 0, held_in_common = 0;
    fellows_.clear();
    others_.clear();
    for (Count w = 0; w < table_.words; ++w) {
      Word contested = (row(a)[w] ^ row(b)[w]) & free_a[w] & free_b[w] & stratum[w];
      if (!contested) continue;
      const Word fellow = moves_weight ? row(1 - a)[w] : 0;
      held += ones(contested & row(a)[w]);
      held_in_common += ones(contested & row(a)[w] & fellow);
      for (; contested; contested &= contested - 1) {
        const Word lowest = contested & (~contested + 1);
        (lowest & fellow ? fellows_ : others_).push_back(64 * w + ones(lowest - 1));
      }
    }
    shared_ -= held_in_common;
    const Count in_common = draw_in_common(held);
    shared_ += in_common;
    deal(fellows_, in_common, a, b);
    deal(others_, held - in_common, a, b);
  }

  // From the hypergeometric distribution, times the weight of the table that would result.
  Count draw_in_common(Count held) {
    const Count fellows = fellows_.size(), others = others_.size();
    const Count least = std::max<Count>(0, held - others), most = std::min(held, fellows);
    if (least == most) return least;
    chances_.clear();
    for (Count x = least; x <= most; ++x) {
      chances_.push_back(log_choose(fellows, x) + log_choose(others, held - x) +
                         log_weights_[shared_ + x]);
    }
    const double largest = *std::max_element(chances_.begin(), chances_.end());
    for (double& chance : chances_) chance = std::exp(chance - largest);
    return least + std::discrete_distribution<Count>(chances_.begin(), chances_.end())(random_);
  }

  void deal(const std::vector<Count>& columns, Count for_a, Count a, Count b) {
    Count left = columns.size();
    for (Count column : columns) {
      const bool wins = below(left--) < for_a;
      for_a -= wins;
      const Word bit = Word{1} << (column % 64);
      row(wins ? a : b)[column / 64] |= bit;
      row(wins ? b : a)[column / 64] &= ~bit;
    }
  }

  Table table_;
  const double* log_weights_;
  std::mt19937_64 random_;
  std::vector<double> log_factorials_, chances_;
  std::vector<std::vector<Count>> members_;
  std::vector<Count> fellows_, others_;
  Count shared_ = 0;
};

}  // namespace

// Trades in place, and adds to `visits` the number of columns shared after each trade.
extern "C" void run(Word* cells, const Word* free, const Count* row_strata,
                    const Word* column_strata, Count rows, Count words, Count strata,
                    const double* log_weights, Count trades, Word seed, Count* visits) {
  Chain chain({cells, free, row_strata, column_strata, rows, words, strata}, log_weights, seed);
  for (Count t = 0; t < trades; ++t) {
    chain.step();
    ++visits[chain.shared()];
  }
}
