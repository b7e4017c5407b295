// Gives the distances between objects, a row at a time. They are looked up in a matrix, or computed
// from the points when they are asked for. Up to some tens of axes, computing them is as quick as
// reading them.
#pragma once

#include "cluster/distance_kernels.hpp"
#include "support/arrays.hpp"
#include "support/dispatch.hpp"
#include "support/team.hpp"

namespace rca {

enum class Metric { euclidean, manhattan, precomputed };

// The largest entry. NaN unless all are finite, not negative and symmetric, with a zero diagonal.
double largest_distance(MatrixView<double> matrix, Team& team);

// An odd number of cache lines, so that the axes of one object fall in different sets.
constexpr size_t axis_stride(size_t count) { return (ceil_div(count + kAxisSlack, 8) | 1) * 8; }

class Distances {
 public:
  // Object i is row order[i] of `data`, or row i if `order` is null.
  Distances(MatrixView<double> data, Metric metric, const int32_t* order, Team& team);

  size_t count() const { return data_.rows; }
  Metric metric() const { return metric_; }
  // Distances come in this unit, a power of two. `count` of them sum without overflow.
  double unit() const { return unit_; }
  // No entry or coordinate, in that unit, is larger.
  double extent() const { return extent_; }
  Axes points() const { return {points_.data(), axis_stride(count()), data_.columns}; }

  // From object i to `count` objects from `first` on. They may be written to `scratch`.
  const double* row(size_t i, size_t first, size_t count, double* scratch) const;
  double between(size_t i, size_t j) const;

 private:
  const DistanceKernels& kernels_ = active_kernels<DistanceKernels>();
  const MatrixView<double> data_;
  const Metric metric_;
  const int32_t* const order_;
  AlignedVector<double> points_;
  double unit_ = 1, extent_ = 0;
};

}  // namespace rca
