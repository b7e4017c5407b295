// Homogeneity analysis under a loss: minimise Σ w_ij φ(|x_i − y_j|) over standard X and free Y.
// Majorization needs the fewest iterations by far; the other two take steps in proportion to the
// smoothing once points have merged, and are here for comparison.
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
