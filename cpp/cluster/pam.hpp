// Partitioning around medoids, from several starts. On many objects, the random starts choose
// among those that the first start found promising; the best then tries all the others too.
#pragma once

#include "cluster/distances.hpp"
#include "cluster/object_weights.hpp"

namespace rca {

struct MedoidOptions {
  size_t k, n_starts;
  const int64_t* given;  // The distinct medoids of the first start, or null.
  bool builds;           // Whether the first start is the greedy one. The others are random.
  bool swaps;
  uint64_t seed;
};

struct Medoids {
  std::vector<int64_t> medoids;  // Rising.
  std::vector<int32_t> labels;   // A medoid's own place, or that of the first nearest one.
  std::vector<double> distances, start_costs;
  size_t n_swaps = 0;
};

// The best start, the first of those that tie.
Medoids pam(const Distances& distances, const ObjectWeights& weights, const MedoidOptions& options,
            Team& team);

}  // namespace rca
