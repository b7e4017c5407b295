#pragma once

#include "enumerate/sign_walker.hpp"
#include "support/team.hpp"

namespace rca {

struct SignNorm {
  int64_t norm = -1;
  uint64_t pattern = 0;  // As SignWalker reads it; the lowest of those that tie.
};

// The largest 1-norm of a signed sum of the rows, found by visiting every sign vector.
SignNorm max_sign_norm(IntMatrix matrix, Team& team);

}  // namespace rca
