#include "support/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace rca {

using Eigen::MatrixXd;

MatrixXd product(const MatrixRef& a, const MatrixRef& b) { return a * b; }

void add_cross_product(const MatrixXd& a, Eigen::Map<MatrixXd>& sums) {
  sums.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose());
}

bool factor_in_place(MatrixXd& matrix) {
  return Eigen::LLT<Eigen::Ref<MatrixXd>>(matrix).info() == Eigen::Success;
}

void solve_in_place(const MatrixXd& factor, Eigen::Map<RowMajorMatrix> block) {
  factor.triangularView<Eigen::Lower>().solveInPlace(block);
  factor.transpose().triangularView<Eigen::Upper>().solveInPlace(block);
}

struct SymmetricEigen::Solver : Eigen::SelfAdjointEigenSolver<MatrixXd> {};

SymmetricEigen::SymmetricEigen() : solver_(std::make_unique<Solver>()) {}
SymmetricEigen::~SymmetricEigen() = default;

bool SymmetricEigen::compute(const MatrixRef& matrix) {
  return solver_->compute(matrix).info() == Eigen::Success;
}

const Eigen::VectorXd& SymmetricEigen::values() const { return solver_->eigenvalues(); }
const MatrixXd& SymmetricEigen::vectors() const { return solver_->eigenvectors(); }
MatrixXd SymmetricEigen::inverse_root() const { return solver_->operatorInverseSqrt(); }

}  // namespace rca
