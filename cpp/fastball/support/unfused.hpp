// Some compilers fuse a product and the sum that it feeds, and so round once where R rounds twice.
// No flag or pragma stops that everywhere.
#pragma once

namespace fastball {

// a * b, rounded by itself. Write every product that feeds a sum or a difference in this way.
inline double times(double a, double b) {
  const volatile double product = a * b;
  return product;
}

}  // namespace fastball
