// A heuristic for the signs g that maximise ‖A' g‖₁, by tabu search. A "walk" repeatedly flips the
// best sign that it has not flipped lately, even if the norm falls. So it can leave the local
// optima at which criss_cross.hpp stops.
#pragma once

#include "enumerate/signs/sign_search.hpp"
#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

struct TabuLimits {
  double max_work, seconds;
  size_t n_agreeing;  // Stop once this many walks from random signs have ended with the best norm.
};

// The given signs stay unless others are better. Short of the time limit, the result does not
// depend on the threads.
SignedNorm tabu_search(MatrixView<int64_t> matrix, const Signs& given, uint64_t seed,
                       TabuLimits limits, Team& team);

}  // namespace rca
