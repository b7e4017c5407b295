// Finds the signs g that maximise ‖A' g‖₁ by trying them all. It runs the enumeration of
// lanes/lane_sweep.hpp and keeps the highest norm. If that enumeration works on a rounded matrix,
// the sign vectors that come near the best are measured again on A itself.
#pragma once

#include "enumerate/lanes/lane_plan.hpp"

namespace rca {

struct SignNorm {
  int64_t norm = -1;
  uint64_t pattern = 0;  // As SignWalker reads it; the lowest of those that tie.
};

// The largest 1-norm of a signed sum of the rows, found by visiting every sign vector of a shard.
SignNorm max_sign_norm(IntMatrix matrix, Shard shard, Team& team);

}  // namespace rca
