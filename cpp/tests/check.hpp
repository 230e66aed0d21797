// What the core's tests share.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <random>

#include "fastball/fdsm.hpp"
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

// Everything that the threaded paths compute from a matrix.
inline Word threaded_digest(const Matrix& start, Layout layout, std::size_t threads,
                            const Kernels& kernels, Interrupt& interrupt) {
  Digest digest;
  for (const bool flipped : {false, true}) {
    const Fdsm all(start, flipped, flipped, layout, kernels, interrupt);
    const std::vector<Mark> some(all.pairs().partners.size() / 8 + 1, flipped ? 0xFF : 0x10);
    const Fdsm model(all, some.data());
    for (const bool weighted : {false, true}) {
      Chains chains{{1, 2, 3, 4}, 5, 4, 20, std::nullopt};
      if (weighted) chains.weights = pair_weights(model.start(), kernels);
      for (const Matrix& end : sample({&model.start()}, chains, threads, kernels, interrupt)) {
        digest.add(end);
      }
      const std::size_t size = 2 * model.pairs().partners.size();
      std::vector<std::uint64_t> counts(2 * size);
      model.count(chains, {2, 5}, threads, {counts.data(), counts.data() + size}, interrupt);
      for (const std::uint64_t count : counts) digest.add(count);
    }
  }
  return digest.value;
}

}  // namespace fastball
