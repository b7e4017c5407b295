// The leading eigenpairs of a positive semidefinite operator, by block Lanczos with full
// reorthogonalisation and thick restarts. A block as wide as the pairs wanted finds repeated
// eigenvalues, and costs little more than one vector where reading the operator dominates.
#pragma once

#include "factor/sparse_table.hpp"

namespace rca {

struct Eigenpairs {
  Eigen::VectorXd values;  // Falling.
  Block vectors;
  bool converged;
};

// The operator's norm is at most one, and `size` is over twice the basis of 8 count + 100 vectors.
Eigenpairs leading_eigenpairs(const std::function<void(const Block&, Block&)>& apply, size_t size,
                              size_t count, Team& team);

}  // namespace rca
