// Lowers the cut of a bisection by Fiduccia and Mattheyses's passes: keep moving the best vertex
// that has not moved yet, even at a loss, and go back to the best balanced state on the way.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// The adjacency matrix is symmetric, with no diagonal. A vertex stands for `sizes` of the first
// graph.
struct SizedGraph {
  CsrView<double> links;
  const int32_t* sizes;
};

using Sides = std::vector<uint8_t>;

struct Refinement {
  int64_t
      tolerance;    // By how much the sides' sizes may differ. If they differ by more, that falls.
  size_t patience;  // A pass ends after this many moves without a better state.
  size_t max_passes;
};

void refine_bisection(SizedGraph graph, Sides& sides, Refinement options, Team& team);

double cut_of(CsrView<double> links, const Sides& sides);

}  // namespace rca
