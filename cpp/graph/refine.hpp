// Lowers the cut of a bisection by Fiduccia and Mattheyses's passes: move the best vertex of each
// side in turn, even at a loss, and keep the best balanced state on the way.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// The adjacency matrix is symmetric, with no diagonal. The sides differ in size by at most one.
void refine_bisection(CsrView<double> graph, std::vector<uint8_t>& side, Team& team);

}  // namespace rca
