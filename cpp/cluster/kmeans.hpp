// Runs k-means from several starts, and keeps the best. Threads take one start each; if there is
// only one start, they share its passes over the points.
#pragma once

#include "cluster/object_weights.hpp"
#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

enum class MeansAlgorithm { lloyd, macqueen, hartigan_wong };

struct MeansOptions {
  MeansAlgorithm algorithm;
  size_t k, n_starts, max_iterations;
  const double* given;  // The centres of the only start, or null.
  bool spread;          // k-means++, and not just any distinct points.
  uint64_t seed;
};

struct Means {
  std::vector<int32_t> labels;
  std::vector<double> centres, within, start_inertias;
  double between = 0;
  size_t iterations = 0;
  bool converged = false;
};

// The best start, the first of those that tie. Throws if there are not k distinct points.
Means kmeans(MatrixView<double> points, const ObjectWeights& weights, const MeansOptions& options,
             Team& team);

}  // namespace rca
