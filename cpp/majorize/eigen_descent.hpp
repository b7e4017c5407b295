// The p lowest eigenvectors of L x = λ M x other than the constant, by LOBPCG (Knyazev, 2001).
// It starts from the configuration it is given and never raises trace X' L X, so a majorization
// can stop it early.
#pragma once

#include <array>

#include "majorize/configuration.hpp"

namespace rca {

// A positive semidefinite matrix that maps the constant vector to zero.
class Laplacian {
 public:
  virtual ~Laplacian() = default;
  virtual void apply(const Points& x, Points& image) = 0;
  // Applies something like its inverse, in place.
  virtual void precondition(Points& residual) = 0;
};

struct DescentLimits {
  size_t max_steps;
  double least_share;  // Stop after a step that brings less than this share of the gain so far.
};

class EigenDescent {
 public:
  explicit EigenDescent(ConfigurationSpace& space);

  // x is standard, before and after. `image` is L x, and is kept so.
  void descend(Laplacian& laplacian, Points& x, Points& image, DescentLimits limits);

 private:
  void find_search_directions(Laplacian& laplacian, const Points& x, const Points& image);
  void project(const Points* const* blocks, const Points* const* images, size_t n_blocks);
  size_t orthonormalize_basis(size_t width);
  void track_drift(size_t n_blocks);
  void combine(Points& x, const Points& search, Points& momentum, size_t n_blocks, bool centre);

  ConfigurationSpace& space_;
  const size_t p_;
  Points search_, search_image_, momentum_, momentum_image_;
  // Over the columns of x, search and momentum: the forms of L and M, and the means.
  Eigen::MatrixXd energy_, overlap_, basis_, half_, reduced_;
  Eigen::RowVectorXd means_, shift_;
  SmallMatrix mix_;
  std::array<double, 3> drift_{};  // The error in each block's image, in roundings.
  SymmetricEigen eigen_;
};

}  // namespace rca
