// The curve that bounds the tails of a pair's weight. docs/backbone-method.md has the proof.
//
// There is no multiply-add here for a compiler to fuse, and no library function but the square
// root. So every compiler and CPU rounds it alike.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace fastball {

// The curve q(k) t^k of that proof, where k is the weight and t the *tilt*. It is for two rows with
// sums `a` and `b`, in a matrix with `columns` non-empty columns. Under constraints, pass 0 for
// `columns`, and q(k) is 1 / k!. A lower tail is held as the upper tail of minus the weight.
class TailCurve {
 public:
  using Weight = std::int64_t;

  // Finds by bisection the tilt at which Q(far) / Q(near) = `share`, where Q(k) is the curve's sum
  // from k on. `near` and `far` are the two anchors.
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
      (is_too_heavy(near, share) ? high : low) = tilt_;
    }
    tilt_ = high;  // Round towards the heavier tail, which keeps the bound valid.
  }

  // Q(weight) / Q(far), which bounds the same ratio of the true tail.
  double extrapolate(Weight weight) const {
    double term = 1, passed = 0;
    for (Weight k = far_; k < weight && term > tiny; ++k) {
      if (term > 1 / tiny) return 1;
      passed += term;
      term /= compute_fall(k);
    }
    if (term <= tiny) return tiny;
    return std::max(1 / (1 + passed / sum_tail(weight, term, 1 / tiny)), tiny);
  }

 private:
  // The tilt is sought between this and its inverse. It is beyond the square of any row's sum.
  static constexpr double widest_tilt = 1e30;
  // Steps of bisection on the tilt's logarithm, which fix the tilt to a part in a million.
  static constexpr int halvings = 28;
  // A sum ends at a term that is this share of it, which is far below the error in the tilt.
  static constexpr double negligible = 1e-12;
  // The smallest ratio returned. It can still be multiplied by a probability without underflow.
  static constexpr double tiny = 1e-290;

  // The curve at k, divided by the curve at k + 1.
  double compute_fall(Weight k) const {
    const Weight low = lower_ ? -k - 1 : k, n = a_ + b_, contested = n - 2 * low;
    const auto real = [](Weight whole) { return static_cast<double>(whole); };
    if (stratified_) return (lower_ ? 1 / real(low + 1) : real(low + 1)) / tilt_;
    const double over = real(contested) * real(contested - 1) * real(low + 1 - least_);
    const double under = real(a_ - low) * real(b_ - low) * real(n / 2 - low);
    return (lower_ ? under / over : over / under) / tilt_;
  }

  // The sum from k on, given the term at k. It stops early once it is over `enough`.
  double sum_tail(Weight k, double term, double enough) const {
    const Weight last = lower_ ? -least_ : std::min(a_, b_);
    double sum = k <= last ? term : 0;
    for (; k < last && sum <= enough && term > sum * negligible; ++k)
      sum += term /= compute_fall(k);
    return sum;
  }

  // Whether, at the present tilt, Q(far) / Q(near) is above `share`.
  bool is_too_heavy(Weight near, double share) const {
    double term = 1, head = 0;
    for (Weight k = near; k < far_; ++k) {
      if (term > 1 / tiny) return true;
      head += term;
      term /= compute_fall(k);
    }
    const double allowed = head / ((1 - share) / share);
    return share < 1 && sum_tail(far_, term, allowed) > allowed;
  }

  Weight a_, b_, least_;
  bool stratified_, lower_;
  Weight far_;
  double tilt_ = 1;
};

}  // namespace fastball
