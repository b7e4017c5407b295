// Fits a homogeneity analysis from one start. It minimises Σ w_ij φ(|x_i − y_j|) for a loss φ, over
// row points X that are standard (configuration.hpp) and column points Y that are free.
//
// Each iteration replaces the loss by a weighted sum of squares that lies above it, and lowers
// that. The three algorithms differ in how they move X. `majorization` moves it towards
// eigenvectors, and needs the fewest iterations by far. The other two follow the gradient, in steps
// that shrink with the smoothing once points have merged, and are here for comparison.
#pragma once

#include "majorize/configuration.hpp"
#include "majorize/loss.hpp"
#include "majorize/smoothing.hpp"

namespace rca {

enum class Algorithm { block, majorization, double_majorization };

struct Homogeneity {
  CsrView<double> table;  // With the masses multiplied in, and no empty row or column.
  const double* masses;
  size_t dimension;
  Loss loss;
};

// `start` is standard.
Fit fit_homogeneity(const Homogeneity& problem, Algorithm algorithm, Schedule schedule,
                    Points start, Team& team);

}  // namespace rca
