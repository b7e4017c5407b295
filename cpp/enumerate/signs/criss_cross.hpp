// A local search for the signs g that maximise ‖A' g‖₁. It sets h to the signs of A' g, then g to
// the signs of A h, and repeats while the norm rises. It needs only products with A, so A may be a
// sparse matrix less a few outer products.
#pragma once

#include <Eigen/Core>
#include <optional>

#include "enumerate/signs/sign_search.hpp"
#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

class SignProblem {
 public:
  virtual ~SignProblem() = default;
  // The centroid method measures A' g by its Euclidean norm.
  virtual bool is_euclidean() const { return false; }
  virtual size_t rows() const = 0;
  virtual Eigen::VectorXd combine_rows(const Eigen::VectorXd& g) const = 0;     // A' g
  virtual Eigen::VectorXd combine_columns(const Eigen::VectorXd& h) const = 0;  // A h
  // Flips single signs while that helps, where rows are cheap to read. Returns whether it did.
  virtual bool flip(Eigen::VectorXd&, const Eigen::VectorXd&) const { return false; }
};

class DenseSignProblem final : public SignProblem {
 public:
  explicit DenseSignProblem(MatrixView<double> matrix, bool euclidean = false);
  bool is_euclidean() const override { return euclidean_; }
  size_t rows() const override { return matrix_.rows(); }
  Eigen::VectorXd combine_rows(const Eigen::VectorXd& g) const override;
  Eigen::VectorXd combine_columns(const Eigen::VectorXd& h) const override;
  bool flip(Eigen::VectorXd& g, const Eigen::VectorXd& sum) const override;

 private:
  Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>> matrix_;
  bool euclidean_;
};

struct SignStarts {
  std::vector<Signs> given;
  size_t n_random;
  uint64_t seed;
};

// Returns the best result of all starts, the first among equals. Past the deadline only the first
// start runs.
Signs criss_cross(const SignProblem& problem, const SignStarts& starts, Deadline deadline,
                  Team& team);

}  // namespace rca
