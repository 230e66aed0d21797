// The curve that bounds the tails of a pair's weight. docs/backbone-method.md has the proof.
//
// Nothing here adds to a product or calls a library function but the square root, so every
// compiler and CPU rounds it alike.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace fastball {

// q(k) t^k for rows with sums `a` and `b` among so many non-empty columns. Under strata, which
// `columns` of 0 stands for, q(k) is 1 / k!. A lower tail is held as the upper tail of the weight's
// negative.
class TailCurve {
 public:
  using Weight = std::int64_t;

  // Tilts the curve so that, of its tail from `near` on, the given share lies from `far` on.
  TailCurve(Weight a, Weight b, Weight columns, bool lower, Weight near, Weight far, double share)
      : a_(a),
        b_(b),
        least_(columns == 0 ? 0 : std::max<Weight>(0, a + b - columns)),
        stratified_(columns == 0),
        lower_(lower),
        far_(far) {
    double low = 1 / widest_tilt, high = widest_tilt;
    for (int step = 0; step < halvings; ++step) {
      tilt_ = std::sqrt(low * high);
      (exceeds(near, share) ? high : low) = tilt_;
    }
    tilt_ = high;  // The heavier tail is the safe one.
  }

  // The share of the tail from `far` on that lies from `weight` on.
  double beyond(Weight weight) const {
    double term = 1, passed = 0;
    for (Weight k = far_; k < weight && term > tiny; ++k) {
      if (term > 1 / tiny) return 1;
      passed += term;
      term /= fall(k);
    }
    if (term <= tiny) return tiny;
    return std::max(1 / (1 + passed / tail(weight, term, 1 / tiny)), tiny);
  }

 private:
  static constexpr double widest_tilt = 1e30;  // Beyond the square of any row's sum.
  static constexpr int halvings = 28;          // They fix the tilt to a part in a million.
  static constexpr double negligible = 1e-12;  // A term so far below the sum ends it.
  static constexpr double tiny = 1e-290;       // Leaves room to multiply by a chance.

  // The curve at k, over the curve at k + 1.
  double fall(Weight k) const {
    const Weight low = lower_ ? -k - 1 : k, n = a_ + b_, contested = n - 2 * low;
    const auto real = [](Weight whole) { return static_cast<double>(whole); };
    if (stratified_) return (lower_ ? 1 / real(low + 1) : real(low + 1)) / tilt_;
    const double over = real(contested) * real(contested - 1) * real(low + 1 - least_);
    const double under = real(a_ - low) * real(b_ - low) * real(n / 2 - low);
    return (lower_ ? under / over : over / under) / tilt_;
  }

  // The sum from k on, given the term at k. It stops early once it is over `enough`.
  double tail(Weight k, double term, double enough) const {
    const Weight last = lower_ ? -least_ : std::min(a_, b_);
    double sum = k <= last ? term : 0;
    for (; k < last && sum <= enough && term > sum * negligible; ++k) sum += term /= fall(k);
    return sum;
  }

  bool exceeds(Weight near, double share) const {
    double term = 1, head = 0;
    for (Weight k = near; k < far_; ++k) {
      if (term > 1 / tiny) return true;
      head += term;
      term /= fall(k);
    }
    const double allowed = head / ((1 - share) / share);
    return share < 1 && tail(far_, term, allowed) > allowed;
  }

  Weight a_, b_, least_;
  bool stratified_, lower_;
  Weight far_;
  double tilt_ = 1;
};

}  // namespace fastball
