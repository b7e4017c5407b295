// Good signs for a large or sparse QuadraticProblem without balance, by simulated annealing. A
// sweep offers each sign a flip, which costs time only in its own row of gains. The temperature
// falls geometrically, from where the longer rows begin to freeze to where the shorter ones are
// frozen.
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
