// Arithmetic on "configurations". A configuration X is n points in p dimensions, stored row by row.
// The points have masses that sum to one, which are the diagonal of M. X is "standard" when it is
// centred and X' M X = I.
#pragma once

#include "support/dense.hpp"
#include "support/parts.hpp"

namespace rca {

using Points = std::vector<double>;
using SmallMatrix = RowMajorMatrix;

class ConfigurationSpace {
 public:
  ConfigurationSpace(const double* masses, size_t n, size_t p, Team& team);

  size_t rows() const { return parts_.rows(); }
  size_t dimension() const { return p_; }
  const double* masses() const { return masses_; }
  Parts& parts() { return parts_; }

  // A' B, or A' M B.
  const SmallMatrix& cross(const Points& a, const Points& b, bool with_masses);
  const Eigen::RowVectorXd& mean(const Points& x);

  // Replaces x by the nearest standard configuration: the Procrustes factor of the centred x.
  // False if x is too near to having fewer than p dimensions.
  bool standardize(Points& x);

 private:
  const double* masses_;
  size_t p_;
  Parts parts_;
  SmallMatrix cross_, factor_;
  Eigen::RowVectorXd mean_;
  Eigen::MatrixXd scatter_;
  SymmetricEigen eigen_;
  Points spare_;
};

}  // namespace rca
