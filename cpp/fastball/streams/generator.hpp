// The native stream's random words and bounded integers.
#pragma once

#include <array>

#include "../kernels/table.hpp"

namespace fastball {

using Key = std::array<Word, 4>;

class Generator {
 public:
  static constexpr std::size_t capacity = 1024;

  // Each `number` under a key starts its own sequence.
  Generator(const Key& key, std::uint64_t number, const Kernels& kernels) : kernels_(kernels) {
    Word chained = number;
    for (const Word word : key) chained = mix(chained + golden) ^ word;
    for (std::size_t w = 0; w < 4; ++w) {
      chained = mix(chained + golden) ^ key[w];
      for (std::size_t l = 0; l < generator_lanes; ++l) {
        state_[w * generator_lanes + l] = mix(chained + (l + 2) * golden);
      }
    }
  }

  // `count` fresh words, at most `capacity`. Any that are passed over are dropped unseen.
  const Word* take(std::size_t count) {
    if (used_ + count > capacity) {
      kernels_.generate(state_, buffer_, capacity);
      used_ = 0;
    }
    used_ += static_cast<Index>(count);
    return buffer_ + (used_ - count);
  }

  // Returns the last `count` words taken, which must not have been looked at.
  void give_back(Index count) { used_ -= count; }

  // A uniform integer below `end`, from 32 random bits and more if those would bias it
  // (Lemire 2019).
  Index below(Index end, std::uint32_t random) {
    Word product = Word{random} * end;
    if (static_cast<Index>(product) < end) {
      const Index biased = (0 - end) % end;
      while (static_cast<Index>(product) < biased) product = (*take(1) >> 32) * end;
    }
    return static_cast<Index>(product >> 32);
  }

  // SplitMix64's bijection.
  static Word mix(Word x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9u;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBu;
    return x ^ (x >> 31);
  }

 private:
  static constexpr Word golden = 0x9E3779B97F4A7C15u;

  alignas(64) Word buffer_[capacity];
  alignas(64) Word state_[4 * generator_lanes];
  Index used_ = capacity;
  const Kernels& kernels_;
};

}  // namespace fastball
