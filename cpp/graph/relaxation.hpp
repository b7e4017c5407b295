// The semidefinite bound of a Subproblem. The signs are relaxed to unit vectors in a few
// dimensions, the rows of V, with X = V V' held to clique inequalities and to the balance by an
// augmented Lagrangian. That is maximised over V by L-BFGS, in floats, and the multipliers move in
// between. Nothing here needs to be accurate: dual_bound.hpp proves a bound from whatever comes
// out.
#pragma once

#include "graph/cliques.hpp"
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
  void renew_cliques(bool seeks_pentagons, Random& random);

  // About the bound that the multipliers give, without the constant; a little low.
  double estimate() const { return estimate_ * point_.scale; }

  // Each group's part of that, in units of the scale.
  Eigen::VectorXf stiffness() const { return stiffness_.head(m_); }

  Eigen::MatrixXf gram();
  const RelaxedPoint& point();
  double work() const { return work_; }

 private:
  struct Pair {
    Eigen::VectorXf step, change;
    float curvature, share;
  };

  void multiply_gram(const Eigen::MatrixXf& vectors);
  double evaluate(const Eigen::MatrixXf& vectors, Eigen::MatrixXf& gradient);
  template <size_t kSize>
  double apply_cliques(size_t& next);
  void move_balance();
  void set_scales();
  void ascent(Eigen::MatrixXf& step);

  const Eigen::Index m_, padded_, rank_;
  RelaxedPoint point_;
  Eigen::MatrixXf gains_, pulls_, gram_, vectors_, gradient_, scales_;
  Eigen::VectorXf sizes_, balance_, stiffness_;
  std::vector<float> multipliers_;  // Those that the last evaluation would move to.
  std::vector<Pair> pairs_;
  float balance_penalty_;
  double allowances_ = 0, estimate_ = 0, work_ = 0;
};

}  // namespace rca
