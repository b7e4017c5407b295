// Eigen's solvers and blocked products. Each takes many seconds to compile, so dense.cpp alone
// instantiates them.
#pragma once

#include <Eigen/Core>
#include <memory>

namespace rca {

using MatrixRef = Eigen::Ref<const Eigen::MatrixXd>;
using RowMajorMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::MatrixXd product(const MatrixRef& a, const MatrixRef& b);

// Adds A' A to the lower triangle of `sums`.
void add_cross_product(const Eigen::MatrixXd& a, Eigen::Map<Eigen::MatrixXd>& sums);

// Replaces the lower triangle by its Cholesky factor. False if the matrix is not positive definite.
bool factor_in_place(Eigen::MatrixXd& matrix);
void solve_in_place(const Eigen::MatrixXd& factor, Eigen::Map<RowMajorMatrix> block);

// Of a symmetric matrix, given by its lower triangle. It keeps its memory from one to the next.
class SymmetricEigen {
 public:
  SymmetricEigen();
  ~SymmetricEigen();

  bool compute(const MatrixRef& matrix);  // False if the iteration did not converge.
  const Eigen::VectorXd& values() const;  // Rising.
  const Eigen::MatrixXd& vectors() const;
  Eigen::MatrixXd inverse_root() const;

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

}  // namespace rca
