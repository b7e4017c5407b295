// Estimates the work of a rotation search (rotation_search.hpp) without running it.
//
// At each depth it keeps a small random sample of the nodes, each with a weight: the number of
// nodes that it stands for. It lists their children, draws a sample of the same size from those,
// and raises the weights to make up for the children left out. A node's "margin" is the amount by
// which its norm exceeds what it needs to live.
#pragma once

#include "enumerate/rotations/rotation_circle.hpp"
#include "support/team.hpp"

namespace rca {

struct DepthSample {
  double n_nodes = 0, work = 0;
  double margin = 0;  // The mean of the nodes' margins.
  // The work that would be saved, at this depth and below, for each unit more that the nodes need.
  double saving_rate = 0;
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
