// The vector functions behind a Euclidean tree. Each lane holds one query point.
// All of them sum squares axis by axis, so a box is never farther than a point inside it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

constexpr size_t kQueryLanes = 4, kNeighbours = 6, kMaxTreeDepth = 96;

// The children of a node are `left` and `left + 1`; a leaf has left = 0.
struct KdNode {
  int32_t first, last, left, parent;
  int32_t least_id;   // The lowest number that one of its points had in the input.
  int32_t component;  // Shared by all its points, or −1.
};

struct KdView {
  const double *points, *boxes;  // boxes: [node][low, high][axis].
  const KdNode* nodes;
  const int32_t *ids, *components;
  size_t count, dimension;
};

// Finds the nearest point of another component, the lowest id among equals, if it is within the
// squared distance `limit`. That then becomes its own; otherwise `found` is −1.
struct Query {
  int32_t point, found;
  double limit;
};

// Prim's state for the points still outside the tree. Ids are doubles, to share lanes with squares.
struct PrimView {
  const double* blocks;  // [block][axis][lane]
  double *squares, *parents;
  size_t dimension;
};

// `scratch` has room for the coordinates of kQueryLanes points.
struct SearchKernels {
  // For each point of a leaf: about its nearest neighbours (itself where there are too few), and a
  // squared distance that no other point is below.
  void (*neighbours)(const KdView& tree, int32_t leaf, int32_t* neighbours, double* floors,
                     double* scratch);
  void (*nearest_outside)(const KdView& tree, Query* queries, double* scratch);
  // Offers a new point of the tree to some blocks, and returns the least square among them.
  double (*relax)(const PrimView& view, size_t first, size_t last, const double* point, double id);
  // Lists the slots of those blocks that have this square, and returns their number.
  size_t (*find)(const double* squares, size_t n_blocks, double square, int32_t* slots);
};

}  // namespace rca
