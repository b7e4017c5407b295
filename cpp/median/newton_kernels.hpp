// Newton's method on several small medians at once, one to a lane. It leaves the hard ones, such as
// a median on a data point, to the general solver. A lane's result depends on that lane alone.
#pragma once

#include <cstddef>

namespace rca {

constexpr size_t kNewtonBatch = 4, kMaxNewtonDimension = 16, kMaxNewtonPasses = 20;

// Every number is a run of kNewtonBatch, one for each lane. A point is its coordinates and then its
// weight, which is at most 1. Points of weight zero fill up the shorter lanes.
struct MedianBatch {
  const double* points;
  size_t count, dimension;
  double tolerance;
};

struct BatchResult {
  double medians[kMaxNewtonDimension][kNewtonBatch];
  double costs[kNewtonBatch], imbalances[kNewtonBatch];
  double passes[kNewtonBatch];  // Zero where it has failed.
};

struct NewtonKernels {
  void (*solve)(const MedianBatch& batch, BatchResult& result);
};

}  // namespace rca
