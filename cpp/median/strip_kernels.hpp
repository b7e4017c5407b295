// One pass over a strip of the columns of a few long points. It places the probe in one block of
// columns while it measures in the block before, which is still in cache. So the memory is read
// once, and never waits for the arithmetic.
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
