// Runs partitioning around medoids (medoid_search.hpp) from several starts, and keeps the best. If
// the objects are many, the random starts take their medoids from a shortlist that the first start
// makes. The best of them then tries swaps with all other objects too.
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
