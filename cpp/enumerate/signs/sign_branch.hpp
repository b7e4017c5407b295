// Finds the largest ‖A' g‖₁ over signs g by branch and bound, with the "suffix bound" (Diviánszky,
// Bene and Vértesi, 2017). It is quicker than enumeration unless the rows are long and have no
// pattern.
//
// It solves the problem for the last row alone, then for the last two, and so on. By the triangle
// inequality, no completion of some signs has a norm above that of the rows signed so far plus the
// optimum of the rest, which an earlier step has found. A branch is dropped if that cannot beat the
// best norm known.
//
// The search runs on A / step, rounded to 16 or 32 bits. That changes a norm by at most the sum of
// the rounding errors, so whatever comes within that of the best is measured again on A itself.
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

// Runs the criss-cross from `n_starts` starts, whose signs stay unless the search finds better
// ones. `max_work` limits only the search, so with none allowed the result is the criss-cross's.
BoundedNorm branch_and_bound(IntMatrix matrix, size_t n_starts, uint64_t seed, BranchLimits limits,
                             Team& team);

}  // namespace rca
