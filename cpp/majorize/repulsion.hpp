// The absolute loss with repulsion in place of a constraint: Σ p_ij d_ij − Σ r_i c_j log d_ij, for
// a table P that sums to one, its margins r and c, and d_ij² = |x_i − y_j|² + smoothing². Every row
// repels every column, so an evaluation takes rows × columns steps, though no such memory.
#pragma once

#include "majorize/quasi_newton.hpp"
#include "support/arrays.hpp"

namespace rca {

struct RepulsionOptions {
  double smoothing, tolerance;
  size_t max_iterations;
};

struct RepelledMap {
  std::vector<double> rows, columns, column_losses;
  Descent descent;
};

// No margin is zero. The columns start at the centroids of their rows.
RepelledMap fit_repulsion(CsrView<double> table, MatrixView<double> start, RepulsionOptions options,
                          Team& team);

// Each row by itself, from the centroid of its columns. An empty row stays at the origin.
std::vector<double> place_repelled_rows(CsrView<double> table, MatrixView<double> columns,
                                        const double* column_masses, double smoothing, Team& team);

}  // namespace rca
