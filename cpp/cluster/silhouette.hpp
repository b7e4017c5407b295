// Silhouettes in linear memory. With the objects sorted by cluster, a sum of distances is over a
// run of them. Points in few clusters keep all those sums, and compute each distance once.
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
