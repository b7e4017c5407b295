// A bound for a large sparse QuadraticProblem without balance. Round a cycle with an odd number of
// negative gains, any signs go against at least one gain. So if such cycles share out the sizes of
// the gains, each one takes twice its share from the sum of all sizes. Given good signs, a cycle is
// one pair that they go against, closed by a short path of pairs that they suit.
#pragma once

#include "graph/quadratic.hpp"

namespace rca {

// Exact in integers. Past the deadline it is weaker, and still holds.
int64_t cycle_bound(MatrixView<int64_t> pairs, const int64_t* gains, const Signs& signs,
                    Deadline deadline, Team& team);

}  // namespace rca
