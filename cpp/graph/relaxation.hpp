// Estimates the semidefinite upper bound of a Subproblem. Each sign is relaxed to a unit vector in
// a few dimensions, a row of V, so that the product of two signs becomes an entry of X = V V'.
//
// An augmented Lagrangian holds X to the clique inequalities (cliques.hpp) and to the balance.
// L-BFGS maximises it over V, in single precision, and the multipliers are updated between its
// runs. Nothing here needs to be accurate: dual_bound.hpp proves a bound from whatever comes out.
#pragma once

#include <Eigen/Core>

#include "graph/clique_forces.hpp"
#include "graph/relaxation_kernels.hpp"
#include "graph/subproblem.hpp"

namespace rca {

// Where a search starts and ends. Multipliers are in units of `scale`.
struct RelaxedPoint {
  Eigen::MatrixXf vectors;  // A row for each group.
  std::vector<Clique> cliques;
  Eigen::VectorXf balance;  // The multipliers of X sizes = 0.
  double scale = 1;

  static RelaxedPoint at_random(size_t m, Random& random);
  RelaxedPoint merged(size_t kept, size_t gone, bool is_opposite) const;
};

class Relaxation {
 public:
  Relaxation(const Subproblem& problem, RelaxedPoint start);

  // Some iterations on V, and then a move of the multipliers.
  void improve(size_t n_iterations);
  void renew_cliques(size_t max_size, Random& random);

  // Turns the vectors to their principal axes, fits their rank to the need, and keeps every axis
  // alive. An axis that has shrunk to nothing cannot grow when new inequalities call for it, and
  // the bound that could be proved would then stay far above the estimate.
  void renew_axes(Random& random);

  // About the bound that the multipliers give, without the constant; a little low.
  double estimate() const { return estimate_ * point_.scale; }

  // Each group's part of that, in units of the scale.
  Eigen::VectorXf stiffness() const { return Eigen::VectorXf::Map(stiffness_.data(), m_); }

  Gram gram();  // Valid until the next call of another method.
  const RelaxedPoint& point();
  double work() const { return work_; }

 private:
  using Floats = AlignedVector<float>;
  struct Pair {
    Floats step, change;
    float curvature, share;
  };

  Eigen::Block<Eigen::Map<Eigen::MatrixXf>> rows_of(Floats& vectors) const;
  void multiply_gram(const Floats& vectors);
  double evaluate(const Floats& vectors, Floats& gradient, bool has_gram);
  void move_balance();
  void fold_balance();
  void set_rank(size_t rank, Random& random);
  void set_scales();
  void find_ascent();
  void remember_step();

  const RelaxationKernels& kernels_;
  const size_t m_, height_, width_;  // The last two are m_, padded for rows and for columns.
  VectorShape shape_;
  RelaxedPoint point_;
  CliqueForces forces_;
  Eigen::MatrixXf gains_;
  Floats base_;  // The gains, and the forces of the balance.
  Floats gram_, pulls_;
  Floats vectors_, gradient_, trial_, trial_gradient_, step_, stiffness_, scales_;
  Eigen::VectorXf sizes_;
  std::vector<Pair> pairs_;
  float balance_penalty_;
  bool has_gram_ = false;  // Whether `gram_` is that of `vectors_`.
  double estimate_ = 0, work_ = 0;
};

}  // namespace rca
