// A heuristic for a large or sparse QuadraticProblem (quadratic.hpp) without balance, by simulated
// annealing.
//
// A "sweep" considers a flip of each sign in turn. A flip that lowers the value is accepted with a
// chance that falls with the "temperature", and a flip takes time only for its own row of gains.
// The temperature falls geometrically. It starts where the signs with large gains begin to stay
// fixed, and ends where those with small gains do too.
#pragma once

#include "graph/quadratic.hpp"

namespace rca {

struct AnnealingPlan {
  size_t n_starts, n_sweeps;
  uint64_t seed;
};

// The symmetric matrix with these gains. The pairs are of two different items below `n`.
Csr<int64_t> symmetric_gains(size_t n, MatrixView<int64_t> pairs, const int64_t* gains);

// The best start, or the first of those that tie; no single flip improves it. Past the deadline,
// starts are quenched or left out.
ValuedSigns anneal_signs(CsrView<int64_t> gains, AnnealingPlan plan, Deadline deadline, Team& team);

}  // namespace rca
