// The vector function of long_points.hpp: one pass over a "strip", a range of the points' columns.
// It computes the new estimate of the median in one block of columns while it measures distances in
// the block before, which is still in cache. So memory is read once, and reading overlaps with
// arithmetic.
#pragma once

#include <cstddef>

namespace rca {

template <class T>
struct Strip {
  const T* points;
  size_t count, row_step, width;
};

template <class T>
struct StripKernels {
  // Sets y to Σ share × point, and adds each point's squared distance from it. Returns ‖y‖².
  double (*visit)(const Strip<T>& strip, const double* shares, double* y, double* squares);
};

}  // namespace rca
