// One pass over a strip of the columns of a few long points. The strip stays in cache, so that
// placing the probe and measuring from there read the memory only once.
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
  // Meanwhile it fetches the strip that follows.
  double (*visit)(const Strip<T>& strip, const double* shares, double* y, double* squares);
};

constexpr size_t kMaxStripWidth = 1024;

}  // namespace rca
