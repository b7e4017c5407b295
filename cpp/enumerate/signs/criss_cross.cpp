#include "enumerate/signs/criss_cross.hpp"

#include "support/random.hpp"

namespace rca {
namespace {

using Eigen::VectorXd;

constexpr double kLeastGain = 1e-13;

VectorXd signs_of(const VectorXd& values) {
  return values.unaryExpr([](double value) { return value < 0 ? -1.0 : 1.0; });
}

template <class Sum>
double measure(const SignProblem& problem, const Sum& sum) {
  return problem.is_euclidean() ? sum.norm() : sum.template lpNorm<1>();
}

// Random signs of three kinds in turn: those of a rough leading singular vector, those of each
// row's product with one random row, and independent ones.
VectorXd random_start(const SignProblem& problem, size_t index, uint64_t seed, Team& team) {
  Random random(seed, index);
  VectorXd g(problem.rows());
  for (double& value : g) value = random.uniform() - 0.5;
  if (index % 3 == 1) g = VectorXd::Unit(g.size(), random.below(g.size()));
  for (size_t step = 0, n_steps = index % 3 == 0 ? 6 : 2 - index % 3; step < n_steps; ++step) {
    team.check();
    g = problem.combine_columns(problem.combine_rows(g).normalized()).normalized();
  }
  return signs_of(g);
}

// Improves g until neither a step of the search nor a single flip helps. Returns its norm.
double climb(const SignProblem& problem, VectorXd& g, Deadline deadline, Team& team) {
  VectorXd sum = problem.combine_rows(g);
  for (double norm = measure(problem, sum);; norm = measure(problem, sum)) {
    team.check();
    if (deadline.has_passed()) return norm;
    VectorXd next = signs_of(problem.combine_columns(problem.is_euclidean() ? sum : signs_of(sum)));
    VectorXd next_sum = next == g ? sum : problem.combine_rows(next);
    if (measure(problem, next_sum) > norm * (1 + kLeastGain)) {
      g.swap(next);
      sum.swap(next_sum);
    } else if (problem.flip(g, sum)) {
      sum = problem.combine_rows(g);
    } else {
      return norm;
    }
  }
}

}  // namespace

DenseSignProblem::DenseSignProblem(MatrixView<double> matrix, bool euclidean)
    : matrix_(matrix.data, matrix.rows, matrix.columns), euclidean_(euclidean) {}

VectorXd DenseSignProblem::combine_rows(const VectorXd& g) const { return matrix_.transpose() * g; }

VectorXd DenseSignProblem::combine_columns(const VectorXd& h) const { return matrix_ * h; }

bool DenseSignProblem::flip(VectorXd& g, const VectorXd& start) const {
  Eigen::RowVectorXd sum = start.transpose();
  double norm = measure(*this, sum);
  bool flipped = false;
  for (Eigen::Index i = 0; i < g.size(); ++i) {
    const double other = measure(*this, sum - 2 * g[i] * matrix_.row(i));
    if (!(other > norm * (1 + kLeastGain * g.size()))) continue;
    sum -= 2 * g[i] * matrix_.row(i);
    g[i] = -g[i];
    norm = other;
    flipped = true;
  }
  return flipped;
}

Signs criss_cross(const SignProblem& problem, const SignStarts& starts, Deadline deadline,
                  Team& team) {
  Signs best;
  std::pair<double, size_t> best_rank{INFINITY, 0};
  std::mutex mutex;
  team.run(starts.given.size() + starts.n_random, [&](size_t index, size_t) {
    if (index > 0 && deadline.has_passed()) return;
    VectorXd g(problem.rows());
    if (index < starts.given.size())
      std::copy(starts.given[index].begin(), starts.given[index].end(), g.begin());
    else
      g = random_start(problem, index - starts.given.size(), starts.seed, team);
    const std::pair rank{-climb(problem, g, deadline, team), index};
    const std::lock_guard lock(mutex);
    if (best.empty() || rank < best_rank) {
      best_rank = rank;
      best.assign(g.begin(), g.end());
    }
  });
  return best;
}

}  // namespace rca
