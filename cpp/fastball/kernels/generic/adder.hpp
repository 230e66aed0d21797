// A carry-save adder, for sets with no logic of three inputs.
#pragma once

namespace fastball {
namespace {

FASTBALL_INLINE Lanes add_three(Lanes& sum, Lanes a, Lanes b) {
  const Lanes either = a ^ b, carry = (a & b) | (sum & either);
  sum = sum ^ either;
  return carry;
}

}  // namespace
}  // namespace fastball
