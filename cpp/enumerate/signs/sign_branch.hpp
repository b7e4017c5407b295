// The largest ‖A' g‖₁ by branch and bound (Diviánszky, Bene and Vértesi, 2017). The last k rows
// are solved for growing k, and a partial sum's norm plus the optimum of the rest bounds a branch.
// It wins over enumeration unless the rows are long and all noise.
//
// The search runs on A / step, rounded to 16 or 32 bits, which is off by at most the sum of the
// rounding errors. Whatever comes within that of the best is measured again on A itself.
#pragma once

#include "enumerate/lanes/sign_walker.hpp"
#include "enumerate/signs/criss_cross.hpp"

namespace rca {

struct BranchLimits {
  double max_work, seconds;
  bool forecasts;  // Give up as soon as the work is expected to pass its limit.
};

struct BoundedNorm {
  Signs signs;
  int64_t norm, upper_bound;  // Equal once the signs are proved best.
  double log2_work;           // The forecast, if it gave up.
};

// Starts from the criss-cross, whose signs stay unless others are better. With max_work = 0 it
// stops there.
BoundedNorm branch_and_bound(IntMatrix matrix, size_t n_starts, uint64_t seed, BranchLimits limits,
                             Team& team);

}  // namespace rca
