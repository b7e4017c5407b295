// Discrete simulated bifurcation (Goto et al., 2021, Science Advances 7) for the signs g and h that
// maximise g' A h. Each sign is that of a particle between two walls. The other side's signs push
// it, and a pull to the middle fades away, so the signs settle one by one. Few change in a step, so
// A h and A' g are only corrected. It wins over the tabu search from about 200 signs.
#pragma once

#include "enumerate/signs/couplings.hpp"
#include "enumerate/signs/sign_search.hpp"
#include "support/team.hpp"

namespace rca {

struct BifurcationLimits {
  // It may take the larger of this work, and that of so many products with both sides of A.
  double max_work, n_passes;
  double seconds;
  size_t n_agreeing;  // Stop once this many runs have ended with the best norm.
};

// The signs of one side. They are judged in single precision, so the caller should polish them.
// Short of the time limit, they do not depend on the threads.
Signs bifurcate(const Couplings& couplings, size_t side, uint64_t seed, BifurcationLimits limits,
                Team& team);

// The same for the rows of a dense matrix, polished by a criss-cross.
SignedNorm bifurcate_rows(MatrixView<int64_t> matrix, uint64_t seed, BifurcationLimits limits,
                          Team& team);

}  // namespace rca
