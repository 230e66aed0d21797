// The fixed degree sequence model, class by class. A chain is burnt in, and then each of its trials
// draws one weight for each class, from the rows that are seated for it.
#pragma once

#include <mutex>
#include <vector>

#include "../trades/sample.hpp"
#include "seats.hpp"

namespace fastball {

// What to draw, and how to count it.
struct Survey {
  std::vector<Index> kinds;   // By row.
  std::vector<Index> turns;   // By kind: how often it trades in a round of the seats.
  std::vector<Pair> classes;  // Their kinds. It is quickest if equal second kinds are together.
  // Each class counts the draws that reach each of its *marks*, which are rising weights. No draw
  // is below the first or reaches the last. Class c has those from starts[c] up to starts[c + 1].
  std::vector<std::size_t> starts;
  std::vector<Index> marks;
  std::vector<Index> centres;  // By class: a usual weight, which keeps the sums of squares small.
  Index trials;                // In a chain.
  std::uint64_t trades;        // Before each trial.
};

// Sums over chains. All are whole numbers, so the order of adding cannot matter.
struct Findings {
  // By mark: the draws that reach it, and the square of each chain's.
  std::int64_t *hits, *hit_squares;
  // By class: the draws less its centre; their squares; the square of each chain's sum of them; and
  // about how many trials changed the stiller of its two rows.
  std::int64_t *sums, *squares, *sum_squares, *moves;
};

class Pooled {
 public:
  // With `flipped`, the burn-in trades the columns of `observed`.
  Pooled(const Matrix& observed, std::optional<Constraints> constraints, bool flipped,
         Layout layout, const Kernels& kernels)
      : observed_(observed),
        start_(flipped ? transposed(observed, kernels) : observed),
        constraints_(std::move(constraints)),
        weights_(pair_weights(observed, constraints_, kernels)),
        flipped_(flipped),
        layout_(layout),
        kernels_(kernels) {
    start_ = arranged(start_, layout_for(start_, 0), kernels);
    const auto sums = column_sums(observed, kernels);
    for (std::size_t c = 0; c < sums.size(); ++c) {
      if (sums[c] > 1) words_ = c / 64 + 1;
    }
  }

  const Matrix& start() const { return start_; }

  void count(const Survey& survey, const Chains& chains, std::size_t threads, Findings findings,
             Interrupt& host) const {
    const Seating seating(survey.kinds, survey.classes, survey.turns, weights_);
    const Layout seated = layout_for(observed_, seating.usual_sum(row_sums(observed_)));
    std::mutex mutex;
    share_jobs(chains.count, threads, host, [&](Jobs& jobs, Interrupt& interrupt) {
      Chain chain(*this, survey, seating);
      Matrix matrix = start_;
      for (std::uint64_t job; jobs.next(job); matrix = start_) {
        NativeStream stream = chains.stream(job, kernels_);
        chains.run(matrix, stream, 1, kernels_, interrupt);
        if (flipped_) matrix = transposed(matrix, kernels_);
        matrix = arranged(std::move(matrix), seated, kernels_);
        std::visit([&](auto& rows) { chain.run(rows, stream, interrupt); }, matrix);
        const std::lock_guard<std::mutex> lock(mutex);
        chain.hand_over(findings);
      }
    });
  }

 private:
  Layout layout_for(const Matrix& matrix, std::size_t own_sum) const {
    return layout_ == Layout::automatic ? faster_layout_for_weighted_pairs(matrix, own_sum)
                                        : layout_;
  }

  // One thread's counts for the chain in hand.
  class Chain {
   public:
    Chain(const Pooled& model, const Survey& survey, const Seating& seating)
        : model_(model),
          survey_(survey),
          seating_(seating),
          landed_(survey.marks.size()),
          moves_(seating.seats.size()),
          drawn_(survey.classes.size()),
          sums_(survey.classes.size()),
          squares_(survey.classes.size()) {}

    template <class Rows>
    void run(Rows& rows, NativeStream& stream, Interrupt& interrupt) {
      Seats seats(seating_, model_.weights_);
      seats.deal(stream);
      typename Rows::Trader trader(rows, model_.kernels_);
      std::optional<Stepper<Rows>> stepper;
      if (const auto& kept = model_.constraints_; kept && kept->change_the_trade()) {
        stepper.emplace(rows, *kept, model_.kernels_);
      }
      std::vector<std::vector<std::decay_t<decltype(*rows.row(0))>>> before(moves_.size());
      for (Index trial = 0; trial < survey_.trials; ++trial) {
        // Now and then, by chance so that it keeps in step with no order of turns.
        const bool watching = stream.between(0, watch_every) == 0;
        if (watching) seats.deal(stream);
        seats.change();
        const std::size_t watched = watching ? before.size() : 0;
        for (std::size_t s = 0; s < watched; ++s) {
          before[s].assign(rows.row(seats.row(s)), rows.row(seats.row(s) + 1));
        }
        if (stepper) {
          stepper->run(seats, stream, survey_.trades, interrupt);
        } else {
          fastball(rows, trader, seats, stream, survey_.trades, interrupt);
        }
        for (std::size_t s = 0; s < watched; ++s) {
          if (!std::equal(before[s].begin(), before[s].end(), rows.row(seats.row(s)))) {
            moves_[s] += watch_every;
          }
        }
        weigh(rows, seats, interrupt);
        record();
      }
    }

    // Adds the chain's counts to the findings, and clears them.
    void hand_over(Findings findings) {
      for (std::size_t c = 0; c < sums_.size(); ++c) {
        std::int64_t hits = 0;
        for (std::size_t m = survey_.starts[c + 1]; m-- != survey_.starts[c];) {
          hits += std::exchange(landed_[m], 0);
          findings.hits[m] += hits;
          findings.hit_squares[m] += hits * hits;
        }
        const std::int64_t sum = std::exchange(sums_[c], 0);
        findings.sums[c] += sum;
        findings.squares[c] += std::exchange(squares_[c], 0);
        findings.sum_squares[c] += sum * sum;
        findings.moves[c] += std::min(moves(seating_.classes[c].i), moves(seating_.classes[c].j));
      }
      std::fill(moves_.begin(), moves_.end(), 0);
    }

   private:
    // To see whether the rows move in every trial would take a tenth of the time.
    static constexpr Index watch_every = 8;

    // A row that no trade can change holds nothing back. Another row in the seat is half a move.
    Index moves(Index seat) const {
      const Index kind = seating_.seats[seat].kind;
      const auto others = static_cast<Index>(seating_.rows[kind].size() - 1);
      return seating_.moves(kind) ? std::min(moves_[seat] + others / 2, survey_.trials)
                                  : survey_.trials;
    }

    void weigh(const BitRows& rows, const Seats& seats, Interrupt& interrupt) {
      for (std::size_t c = 0; c < drawn_.size(); ++c) {
        const auto [a, b] = seating_.classes[c];
        drawn_[c] = rows.shared({seats.row(a), seats.row(b)}, model_.words_, model_.kernels_);
        interrupt.tick(model_.words_);
      }
    }

    // Lays out the second row's columns, and looks up those of each row that meets it.
    void weigh(const ListRows& rows, const Seats& seats, Interrupt& interrupt) {
      held_.resize(rows.columns());
      for (std::size_t c = 0; c < drawn_.size();) {
        const Index second = seating_.classes[c].j;
        rows.for_each_in_row(seats.row(second), [&](Index column) { held_[column] = 1; });
        for (; c < drawn_.size() && seating_.classes[c].j == second; ++c) {
          const Index first = seats.row(seating_.classes[c].i);
          Index shared = 0;
          rows.for_each_in_row(first, [&](Index column) { shared += held_[column]; });
          drawn_[c] = shared;
          interrupt.tick(rows.row_sum(first));
        }
        rows.for_each_in_row(seats.row(second), [&](Index column) { held_[column] = 0; });
      }
    }

    void record() {
      for (std::size_t c = 0; c < drawn_.size(); ++c) {
        const std::int64_t off = std::int64_t{drawn_[c]} - survey_.centres[c];
        sums_[c] += off;
        squares_[c] += off * off;
        ++landed_[last_mark_reached(c, drawn_[c])];
      }
    }

    // Most marks are consecutive weights, so the one in the middle usually says where to look.
    std::size_t last_mark_reached(std::size_t c, Index weight) const {
      const Index* const marks = survey_.marks.data();
      const std::size_t first = survey_.starts[c], end = survey_.starts[c + 1];
      const std::size_t middle = (first + end - 1) / 2, guess = middle + weight - marks[middle];
      if (guess - first < end - first && marks[guess] == weight) return guess;
      return static_cast<std::size_t>(std::upper_bound(marks + first, marks + end, weight) -
                                      marks) -
             1;
    }

    const Pooled& model_;
    const Survey& survey_;
    const Seating& seating_;
    std::vector<Index> landed_, moves_, drawn_;  // By mark, by seat and by class.
    std::vector<std::int64_t> sums_, squares_;
    std::vector<Byte> held_;  // By column.
  };

  Matrix observed_, start_;
  std::optional<Constraints> constraints_;  // On the rows of `observed_`.
  PairWeights weights_;
  bool flipped_;
  Layout layout_;
  const Kernels& kernels_;
  std::size_t words_ = 0;  // Later columns can join no two rows.
};

}  // namespace fastball
