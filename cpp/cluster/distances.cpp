#include "cluster/distances.hpp"

#include <cmath>
#include <stdexcept>

#include "support/scaling.hpp"

namespace rca {

double largest_distance(MatrixView<double> matrix, Team& team) {
  constexpr size_t kStrip = 64;
  const size_t n = matrix.rows;
  if (n != matrix.columns || n == 0) return NAN;
  std::vector<double> tops(ceil_div(n, kStrip));
  std::atomic<bool> faulty{false};
  team.run(tops.size(), [&](size_t strip, size_t) {
    const size_t first = strip * kStrip, last = std::min(first + kStrip, n);
    double top[kStrip] = {}, faults[kStrip] = {};
    for (size_t j = first; j < n; ++j) {
      const double* const ahead = matrix.row(std::min(j + 4, n - 1));
      for (size_t i = first; i < last; i += 8) __builtin_prefetch(ahead + i);
      for (size_t i = first; i < last; ++i) {
        const double value = matrix.row(j)[i];
        top[i - first] = std::max(top[i - first], value);
        // NaN and infinity leave NaN.
        faults[i - first] += std::abs(value - matrix.row(i)[j]) + (std::abs(value) - value);
      }
    }
    for (size_t i = first; i < last; ++i)
      if (faults[i - first] != 0 || matrix.row(i)[i] != 0) faulty = true;
    tops[strip] = *std::max_element(top, top + kStrip);
  });
  return faulty ? NAN : *std::max_element(tops.begin(), tops.end());
}

Distances::Distances(MatrixView<double> data, Metric metric, const int32_t* order, Team& team)
    : data_(data), metric_(metric), order_(order) {
  const size_t n = count(), p = data.columns, stride = axis_stride(n);
  if (metric == Metric::precomputed) {
    extent_ = largest_distance(data, team);
    if (std::isnan(extent_)) throw std::invalid_argument("expected a matrix of distances");
    if (std::isinf(2 * extent_ * n))
      throw std::invalid_argument("sums of these distances overflow; scale them down");
    return;
  }
  for (size_t cell = 0; cell < n * p; ++cell)
    extent_ = std::max(extent_, std::abs(data.data[cell]));
  const double scale = power_of_two(exponent_towards(extent_, kSafeLengthExponent));
  unit_ = 1 / scale;
  extent_ *= scale;
  points_.resize(p * stride);
  for (size_t i = 0; i < n; ++i)
    for (size_t a = 0; a < p; ++a)
      points_[a * stride + i] = data.row(order ? order[i] : i)[a] * scale;
}

const double* Distances::row(size_t i, size_t first, size_t count, double* scratch) const {
  if (metric_ == Metric::euclidean) {
    kernels_.euclidean(points(), i, first, count, scratch);
  } else if (metric_ == Metric::manhattan) {
    kernels_.manhattan(points(), i, first, count, scratch);
  } else {
    if (!order_) return data_.row(i) + first;
    const double* const whole = data_.row(order_[i]);
    for (size_t j = 0; j < count; ++j) scratch[j] = whole[order_[first + j]];
  }
  return scratch;
}

double Distances::between(size_t i, size_t j) const {
  double sum = 0;
  if (metric_ == Metric::precomputed) return *row(i, j, 1, &sum);
  for (size_t axis = 0; axis < points_.size(); axis += axis_stride(count())) {
    const double gap = points_[axis + j] - points_[axis + i];
    sum += metric_ == Metric::euclidean ? gap * gap : std::abs(gap);
  }
  return metric_ == Metric::euclidean ? std::sqrt(sum) : sum;
}

}  // namespace rca
