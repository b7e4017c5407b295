// Shrinks a graph by joining vertices into clusters, so that a cut of the small graph is a cut of
// the large one, with the same weight.
#pragma once

#include "graph/refine.hpp"
#include "support/random.hpp"

namespace rca {

// Pairs keep the shape of a mesh. Communities shrink a social graph, where pairs would barely
// lessen the edges.
enum class Clustering { pairs, communities };

struct CoarseGraph {
  Csr<double> links;  // Its indices are in no order.
  std::vector<int32_t> sizes;
  std::vector<int32_t> clusters;  // Of each vertex of the finer graph.

  SizedGraph view() const { return {links.view(), sizes.data()}; }
};

CoarseGraph coarsen(SizedGraph graph, Clustering kind, int64_t max_size, Random& random,
                    Team& team);

}  // namespace rca
