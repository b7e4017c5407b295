// Computes an upper bound for a large sparse QuadraticProblem (quadratic.hpp) without balance.
//
// Signs "satisfy" a pair if its term G_ik u_i u_k is positive. If all pairs were satisfied, the
// value would be the sum of the |G_ik|. But in a cycle of pairs with an odd number of negative
// gains, at least one pair is not. Give each such cycle an amount, so that the amounts of the
// cycles through a pair sum to at most its |G_ik|. Each cycle then lowers the bound by twice its
// amount.
//
// The cycles come from good signs: each is one pair that they do not satisfy, closed by a short
// path of pairs that they do.
#pragma once

#include "graph/quadratic.hpp"

namespace rca {

// Exact in integers. Past the deadline it is weaker, and still holds.
int64_t cycle_bound(MatrixView<int64_t> pairs, const int64_t* gains, const Signs& signs,
                    Deadline deadline, Team& team);

}  // namespace rca
