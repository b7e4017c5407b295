// Limited-memory BFGS with a backtracking line search, so that the value never rises.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <deque>
#include <vector>

#include "support/team.hpp"

namespace rca {

struct Descent {
  std::vector<double> history;  // The value after each iteration.
  bool converged = false;
};

// value(x, gradient) returns the function at x. `scales` are about the inverse of its curvature.
// It has converged once two iterations in a row gain less than `tolerance`.
template <class Value>
Descent descend(Value value, Eigen::VectorXd& x, const Eigen::VectorXd& scales, double tolerance,
                size_t max_iterations, Team& team) {
  using Eigen::VectorXd;
  constexpr size_t kMemory = 10, kMaxHalvings = 40;
  struct Pair {
    VectorXd step, change;
    double curvature, share;
  };
  std::deque<Pair> pairs;
  VectorXd gradient(x.size()), next_gradient(x.size());
  double current = value(x, gradient);
  Descent descent;
  size_t n_small_gains = 0;
  while (descent.history.size() < max_iterations && n_small_gains < 2) {
    team.check();
    VectorXd step = -gradient;
    for (auto pair = pairs.rbegin(); pair != pairs.rend(); ++pair) {
      pair->share = pair->step.dot(step) / pair->curvature;
      step -= pair->share * pair->change;
    }
    step = step.cwiseProduct(scales);
    if (!pairs.empty())
      step *= pairs.back().curvature / pairs.back().change.cwiseAbs2().dot(scales);
    for (const Pair& pair : pairs)
      step += (pair.share - pair.change.dot(step) / pair.curvature) * pair.step;

    double next = value(x + step, next_gradient);
    for (size_t k = 0; k < kMaxHalvings && !(next <= current + 1e-4 * gradient.dot(step)); ++k) {
      step /= 2;
      next = value(x + step, next_gradient);
    }
    n_small_gains = current - next > tolerance ? 0 : n_small_gains + 1;
    if (next < current) {
      const VectorXd change = next_gradient - gradient;
      const double curvature = change.dot(step);
      if (curvature > 1e-12 * change.norm() * step.norm())
        pairs.push_back({step, change, curvature, 0});
      if (pairs.size() > kMemory) pairs.pop_front();
      x += step;
      gradient = next_gradient;
      current = next;
    } else {
      pairs.clear();
    }
    descent.history.push_back(current);
  }
  descent.converged = n_small_gains == 2;
  return descent;
}

}  // namespace rca
