// Computes a graph's Fiedler vector, whose order of the vertices gives a spectral bisection. It is
// an eigenvector of the graph's Laplacian L, found by the iteration of majorize/eigen_descent.hpp.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// The lowest eigenvector of L u = μ M u other than the constant, for a connected graph. The
// adjacency matrix is symmetric with no diagonal, and the masses sum to one.
std::vector<double> fiedler_vector(CsrView<double> graph, const double* masses, Team& team);

}  // namespace rca
