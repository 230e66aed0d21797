// What the core's tests share.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <random>

#include "fastball/backbone/pairwise.hpp"
#include "fastball/backbone/pooled.hpp"
#include "fastball/constrained/split.hpp"
#include "fastball/kernels/dispatch.hpp"

#define CHECK(condition)                                                   \
  do {                                                                     \
    if (!(condition)) {                                                    \
      std::fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
      std::abort();                                                        \
    }                                                                      \
  } while (false)

namespace fastball {

// Each row has a fill of its own, up to `percent`.
inline BitRows random_matrix(Index rows, Index columns, unsigned percent) {
  std::mt19937 random(rows + columns + percent);
  BitRows bits(rows, columns);
  for (Index i = 0; i < rows; ++i) {
    const auto fill = random() % (100 * percent + 1);
    for (Index c = 0; c < columns; ++c) {
      bits.row(i)[c / 64] |= Word{random() % 10000 < fill} << c % 64;
    }
  }
  bits.count_rows(find_kernels());
  return bits;
}

struct Digest {
  Word value = 0;

  void add(Word more) { value = (value ^ value >> 29 ^ more) * 0x9E3779B97F4A7C15u + 1; }
  void add(const Matrix& matrix) {
    const auto add_rows = [&](const auto& rows) {
      for (Index i = 0; i < rows.rows(); ++i) {
        rows.for_each_in_row(i, [&](Index c) { add(Word{i} << 32 | c); });
      }
    };
    std::visit(add_rows, matrix);
  }
};

// Each row is a degree class of its own.
inline void add_pooled(Digest& digest, const PooledSampler& model, Index rows, const Chains& chains,
                       std::size_t threads, Interrupt& interrupt) {
  StageSpec spec{{}, std::vector<Index>(rows, 1), {{0, 1}, {2, 1}, {0, 3}}, {0}, {}, {0, 1, 2}, 9,
                 3};
  for (Index i = 0; i < rows; ++i) spec.degree_class_of_row.push_back(i);
  for (std::size_t c = 0; c < spec.pair_classes.size(); ++c) {
    spec.bin_edges.insert(spec.bin_edges.end(), {0, 1, 2, 40, max_side});
    spec.starts.push_back(spec.bin_edges.size());
  }
  spec.start_count = 2, spec.keep_starts = true;
  if (chains.by_block) {
    const std::size_t blocks = chains.by_block->shares.size();
    spec.turns.resize(blocks * rows, 1);
    spec.thinning_rounds.resize(blocks, 1.5);
  }
  std::vector<std::int64_t> counts(6 * spec.bin_edges.size());
  const auto part = [&](std::size_t p) { return counts.data() + p * spec.bin_edges.size(); };
  model.count(spec, chains, threads, {part(0), part(1), part(2), part(3), part(4), part(5)},
              interrupt);
  for (const std::int64_t count : counts) digest.add(static_cast<Word>(count));
}

// Under strata on both sides and fixed cells, alone and together.
inline void add_constrained(Digest& digest, const Matrix& start, Layout layout, std::size_t threads,
                            const Kernels& kernels, Interrupt& interrupt) {
  const Index rows = row_count(start), columns = column_count(start);
  const auto strata = [](Index lines, Index count) {
    std::vector<Index> numbers(lines);
    for (Index line = 0; line < lines; ++line) numbers[line] = line % count;
    return numbers;
  };
  for (const Index count : {1, 2}) {
    // With one stratum, so many cells are fixed that some lines are narrow.
    const BitRows fixed = random_matrix(rows, columns, count == 1 ? 100 : 1);
    const Constraints kept{strata(rows, count), strata(columns, count),
                           arranged(fixed, layout, kernels)};
    const Blocks blocks = split_into_blocks(start, kept, layout, kernels, interrupt);
    const BlockPlan plan{&blocks, std::vector(blocks.each().size(), 0.3), count > 1, count > 1};
    const Chains chains{{1, 2, 3, 4}, 5, 2, 50, std::nullopt, 1, plan};
    const Matrix end = sample({&start}, chains, threads, kernels, interrupt)[1];
    CHECK(row_sums(end) == row_sums(start) &&
          column_sums(end, kernels) == column_sums(start, kernels));
    digest.add(end);
    if (count > 1) digest.add(sample({&end}, chains, threads, kernels, interrupt)[0]);
    add_pooled(digest, PooledSampler(start, false, layout, kernels), rows, chains, threads,
               interrupt);
  }
}

// Everything that the threaded paths compute from a matrix.
inline Word threaded_digest(const Matrix& start, Layout layout, std::size_t threads,
                            const Kernels& kernels, Interrupt& interrupt) {
  Digest digest;
  for (const bool flipped : {false, true}) {
    const PairwiseSampler all(start, std::vector<Byte>(row_count(start), 1), flipped, flipped,
                              layout, kernels, interrupt);
    const std::vector<Byte> some(all.pairs().partners.size() / 8 + 1, flipped ? 0xFF : 0x10);
    const PairwiseSampler model(all, some.data());
    for (const bool weighted : {false, true}) {
      Chains chains{{1, 2, 3, 4}, 5, 4, 20, std::nullopt};
      if (weighted) chains.weights = pair_weights(model.start(), kernels);
      for (const Matrix& end : sample({&model.start()}, chains, threads, kernels, interrupt)) {
        digest.add(end);
      }
      std::vector<std::uint64_t> counts(2 * model.pairs().partners.size());
      model.count(chains, threads, counts.data(), interrupt);
      for (const std::uint64_t count : counts) digest.add(count);
      if (!weighted) continue;
      const Chains grouped{chains.key,     0, 1, Word{row_count(model.start())} * 3 / 2,
                           chains.weights, 3};
      digest.add(sample({&model.start()}, grouped, threads, kernels, interrupt)[0]);
      add_pooled(digest, PooledSampler(start, flipped, layout, kernels), row_count(start), chains,
                 threads, interrupt);
    }
  }
  add_constrained(digest, start, layout, threads, kernels, interrupt);
  return digest.value;
}

}  // namespace fastball
