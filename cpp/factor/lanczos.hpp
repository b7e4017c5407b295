// Computes the leading eigenvalues and eigenvectors of a sparse table's cross product, by block
// Lanczos with full reorthogonalisation and thick restarts.
//
// It multiplies by as many vectors at once as there are eigenvalues wanted. That finds repeated
// eigenvalues, and costs little more than one vector when most of the time goes to reading the
// table.
#pragma once

#include "factor/sparse_table.hpp"

namespace rca {

struct Eigenpairs {
  Eigen::VectorXd values;  // Falling.
  Block vectors;
  bool converged;
};

// S X' diag(weights) X S − centre centre', with X the table and S = diag(scales).
struct CentredGram {
  CsrView<double> table;
  const double *weights, *scales, *centre;
};

// The matrix's norm is at most one, and its order is over twice the basis of 8 count + 100 vectors.
Eigenpairs leading_eigenpairs(const CentredGram& matrix, size_t count, Team& team);

}  // namespace rca
