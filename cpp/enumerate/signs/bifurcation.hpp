// A heuristic for the signs g and h that maximise g' A h, by discrete simulated bifurcation (Goto
// et al., 2021, Science Advances 7). It does better than the tabu search from about 200 signs.
//
// The rows are one "side" and the columns the other. Each sign is the sign of a position between -1
// and 1, which moves like a particle under two forces. The "push" follows the particle's "field",
// its entry of A h or of A' g. The "pull" is towards zero, and falls to nothing over the run, so
// the signs become fixed one by one. Few signs change in a step, so the fields are updated and not
// recomputed.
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
