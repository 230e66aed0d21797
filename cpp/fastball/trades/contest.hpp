// What layouts and streams tell each other about a trade.
#pragma once

#include "../support/bits.hpp"

namespace fastball {

struct Pair {
  Index i, j;
};

// `n` columns are held by exactly one of two rows, `k` of them by the first.
struct Contest {
  Index n, k;
};

}  // namespace fastball
