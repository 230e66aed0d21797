// R's choice of pairs: any two rows, all equally likely.
#pragma once

#include "../trades/contest.hpp"

namespace fastball {

struct UniformPairs {
  Index rows;

  bool exist() const { return rows >= 2; }

  template <class Stream>
  Pair next(Stream& stream) const {
    return stream.pair(rows);
  }
};

}  // namespace fastball
