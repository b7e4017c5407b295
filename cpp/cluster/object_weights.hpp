// How much each object counts. The weights are scaled by a power of four, so that the largest is
// about one whatever their unit, and neither they nor their roots change a digit.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/random.hpp"
#include "support/scaling.hpp"

namespace rca {

// No weight may be a smaller share of the largest, so that a product of two stays in range.
constexpr double kLeastWeightShare = 0x1p-500;

// A position, drawn in proportion to the terms of these running sums.
inline size_t draw_position(const std::vector<double>& running, Random& random) {
  const double drawn = (1 - random.uniform()) * running.back();
  return std::lower_bound(running.begin(), running.end(), drawn) - running.begin();
}

class ObjectWeights {
 public:
  // Positive and finite, or null for ones.
  ObjectWeights(const double* given, size_t count) {
    if (!given) return;
    const auto [least, most] = std::minmax_element(given, given + count);
    differ_ = *least != *most;
    if (!differ_ && *most == 1) return;
    const int half = (std::ilogb(*most) + 2) >> 1;
    root_unit_ = power_of_two(half);
    for (size_t i = 0; i < count; ++i) values_.push_back(std::ldexp(given[i], -2 * half));
  }

  // At most 1.
  double operator[](size_t i) const { return values_.empty() ? 1 : values_[i]; }
  // Null if all were given as 1.
  const double* data() const { return values_.empty() ? nullptr : values_.data(); }
  bool differ() const { return differ_; }
  // A weight was given as its value here times the square of this.
  double root_unit() const { return root_unit_; }

 private:
  std::vector<double> values_;
  double root_unit_ = 1;
  bool differ_ = false;
};

}  // namespace rca
