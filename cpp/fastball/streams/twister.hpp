// R's default generator, MT19937, with R's seeding and R's uniforms.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "../kernels/table.hpp"

namespace fastball {

class Twister {
 public:
  // As in .Random.seed after its kind code: the position, then the words.
  using State = std::array<std::uint32_t, 1 + twister_words>;

  // The state after set.seed(seed).
  static State seeded(std::uint32_t seed) {
    State state;
    for (int dropped = 0; dropped < 50; ++dropped) seed = 69069 * seed + 1;
    for (std::uint32_t& word : state) word = seed = 69069 * seed + 1;
    state[0] = twister_words;
    return state;
  }

  // `rounds` is R's sample.kind = "Rounding", which picks.hpp obeys.
  Twister(const State& state, const Kernels& kernels, bool rounds = false)
      : state_(state), kernels_(kernels), rounds_(rounds) {
    kernels_.temper(&state_[1], tempered_.data());
  }

  const State& state() const { return state_; }
  bool rounds() const { return rounds_; }

  // Takes at least one and at most `count` words, and sets `count` to the number taken.
  const std::uint32_t* take(Index& count) {
    std::uint32_t& position = state_[0];
    if (position >= twister_words) {
      kernels_.twist(&state_[1]);
      kernels_.temper(&state_[1], tempered_.data());
      position = 0;
    }
    count = std::min(count, Index{twister_words} - position);
    position += count;
    return &tempered_[position - count];
  }

  // Puts back the last words that take() gave.
  void put_back(Index count) { state_[0] -= count; }

  std::uint32_t next_word() {
    Index one = 1;
    return *take(one);
  }

  // runif(1), which is never 0. In its place R gives the double just below half of 1 / (2^32 - 1).
  double operator()() {
    const std::uint32_t word = next_word();
    return word != 0 ? word * 0x1p-32 : std::nextafter(0.5 / (0x1p32 - 1), 0.0);
  }

 private:
  State state_;
  std::array<std::uint32_t, twister_words> tempered_;
  const Kernels& kernels_;
  bool rounds_;
};

}  // namespace fastball
