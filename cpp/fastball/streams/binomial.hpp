// Binomial draws that spend uniforms as R's rbinom() does: Kachitvichyanukul and Schmeiser (1988),
// in whose names the constants stand.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "../support/unfused.hpp"

namespace fastball {

class Binomial {
 public:
  // `size` is below 2^31 - 1.
  Binomial(std::int64_t size, double chance)
      : n_(size), turned_(chance > 0.5), p_(std::min(chance, 1 - chance)), q_(1 - p_) {
    double power = q_;
    for (std::int64_t rest = n_; rest != 0; rest /= 2, power *= power) {
      if (rest % 2 != 0) none_ = times(none_, power);
    }
  }

  template <class Uniform>
  std::int64_t operator()(Uniform& uniform) const {
    std::int64_t rare = 0;
    if (n_ != 0 && p_ != 0) rare = size() * p_ < 30 ? by_inversion(uniform) : by_btpe(uniform);
    return turned_ ? n_ - rare : rare;
  }

 private:
  double size() const { return static_cast<double>(n_); }

  // The chance of k over that of k - 1.
  double ratio(double k) const { return p_ / q_ * (size() + 1) / k - p_ / q_; }

  // A draw that is absurdly far out is rounding error, and is made again.
  template <class Uniform>
  std::int64_t by_inversion(Uniform& uniform) const {
    for (;;) {
      double left = uniform(), chance = none_;
      for (int k = 0; k <= 111; chance = times(chance, ratio(++k))) {
        if (left < chance) return k;
        left -= chance;
      }
    }
  }

  // Rejection from a triangle, two parallelograms and two exponential tails.
  template <class Uniform>
  std::int64_t by_btpe(Uniform& uniform) const {
    const double fm = times(size(), p_) + p_, mode = std::floor(fm), xm = mode + 0.5;
    const double p1 = std::floor(times(2.195, std::sqrt(size() * p_ * q_)) - times(4.6, q_)) + 0.5;
    const double xl = xm - p1, xr = xm + p1, c = 0.134 + 20.5 / (15.3 + mode);
    const auto rate = [](double a) { return a * (1 + a / 2); };
    const double left = rate((fm - xl) / (fm - times(xl, p_))), right = rate((xr - fm) / (xr * q_));
    const double p2 = times(p1, 1 + c + c), p3 = p2 + c / left, p4 = p3 + c / right;
    for (;;) {
      const double u = times(uniform(), p4);
      double v = uniform(), y;
      if (u <= p1) return static_cast<std::int64_t>(xm - times(p1, v) + u);
      if (u <= p2) {
        y = xl + (u - p1) / c;
        v = times(v, c) + 1 - std::abs(xm - y) / p1;
        if (v > 1 || v <= 0) continue;
      } else if (u <= p3) {
        y = xl + std::log(v) / left;
        v = v * (u - p2) * left;
      } else {
        y = xr - std::log(v) / right;
        v = v * (u - p3) * right;
      }
      y = std::trunc(y);
      if (y >= 0 && y <= size() && accepts(y, mode, v)) return static_cast<std::int64_t>(y);
    }
  }

  // Whether `v` is at most the chance of `y` over that of the mode.
  bool accepts(double y, double mode, double v) const {
    const double k = std::abs(y - mode), npq = times(size() * p_, q_);
    if (k <= 20 || k >= npq / 2 - 1) {
      double share = 1;
      for (double i = mode + 1; i <= y; ++i) share *= ratio(i);
      for (double i = y + 1; i <= mode; ++i) share /= ratio(i);
      return v <= share;
    }
    // From here on R's draws depart from the paper's, as if k * k had overflowed 32 bits.
    if (k > 46340) {
      throw std::domain_error(
          "rbinom cannot match R on a draw over 46,340 from the mode, which can happen when "
          "size * prob * (1 - prob) is above 10^7. Draw those numbers in R.");
    }
    const double rho = times(k / npq, (times(k, k / 3 + 0.625) + 1.0 / 6) / npq + 0.5);
    const double t = -k * k / (2 * npq), a = std::log(v);
    if (a < t - rho || a > t + rho) return a < t;
    const auto stirling = [](double x) {
      const double s = x * x;
      return (13860 - (462 - (132 - (99 - 140 / s) / s) / s) / s) / x / 166320;
    };
    const double x1 = y + 1, f1 = mode + 1, z = size() + 1 - mode, w = size() - y + 1;
    return a <= times(mode + 0.5, std::log(f1 / x1)) + times(size() - mode + 0.5, std::log(z / w)) +
                    times(y - mode, std::log(w * p_ / (x1 * q_))) + stirling(f1) + stirling(z) +
                    stirling(x1) + stirling(w);
  }

  std::int64_t n_;
  bool turned_;
  double p_, q_;
  double none_ = 1;  // The chance of 0.
};

}  // namespace fastball
