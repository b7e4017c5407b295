// Computes each object's silhouette, which compares its mean distance to its own cluster with that
// to the nearest other cluster. Memory is linear.
//
// The objects are sorted by cluster, so each mean is over adjacent objects. For points in few
// clusters, the sums for all objects and clusters are kept, and each distance is computed only
// once.
#pragma once

#include "cluster/distances.hpp"

namespace rca {

struct Silhouettes {
  std::vector<double> values;
  std::vector<int32_t> neighbours;  // The other cluster nearest on average, the first of ties.
};

// `labels` number two or more clusters from 0, and none is empty.
Silhouettes silhouettes(MatrixView<double> data, Metric metric, const int32_t* labels, Team& team);

}  // namespace rca
