// Builds a k-d tree, for searches of nearest neighbours. Each node has the smallest box that holds
// its points, and is divided at the middle of that box's longest side.
#pragma once

#include "support/arrays.hpp"
#include "support/buffer.hpp"
#include "support/team.hpp"
#include "tree/search_kernels.hpp"

namespace rca {

// Points that a kernel may reorder, with their numbers in the input.
struct PointSet {
  Buffer<double> points;
  Buffer<int32_t> ids;
  size_t count, dimension;
};

struct KdTree {
  // Sorts the points into the order of the leaves.
  KdTree(PointSet& set, Team& team);

  Buffer<KdNode> nodes;  // Children come after their parents.
  Buffer<double> boxes;
  size_t size;
};

}  // namespace rca
