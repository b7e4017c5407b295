// Estimates the trees of a rotation search. A small weighted population stands for the nodes of
// each depth. Its children are thinned to the same size, and take on the weight of those dropped.
#pragma once

#include "enumerate/rotations/rotation_circle.hpp"
#include "support/team.hpp"

namespace rca {

struct DepthSample {
  double n_nodes = 0, work = 0;
  double margin = 0;  // By how much the nodes' norms pass what they need, on average.
  double relief = 0;  // The work saved, here and below, for each unit more that they need.
};

struct TreeSample {
  std::vector<std::vector<DepthSample>> rotations;  // From the root to the leaves.
  double work;                                      // Of the whole search.
  double cost;                                      // The work of taking this sample.
};

struct Sampling {
  size_t population;  // At most 2,048.
  uint64_t seed;
};

TreeSample sample_trees(const Circle& circle, const Shares& shares, int64_t sought,
                        Sampling sampling, Team& team);

}  // namespace rca
