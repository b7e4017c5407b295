// Computes the exact Euclidean minimum spanning tree of points, in linear memory. Duplicates are
// merged first. It uses Borůvka's method on a k-d tree if the points are many for their dimension,
// and Prim's method otherwise.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

enum class TreeMethod { automatic, prim, boruvka };

struct TreeOptions {
  TreeMethod method = TreeMethod::automatic;
  bool reports = false;  // Advances the team's progress by one for each edge.
};

// The edges of a group of k points fill k − 1 slots, after those of the groups before it.
struct GroupEdges {
  std::vector<int64_t> starts, ends;  // Two ends to an edge.
  std::vector<double> lengths;
};

// The tree of the `count` points named in `members`, which rise, or of the first ones if that is
// null. Edges come by length, then by lower and then by higher end.
void euclidean_tree(MatrixView<double> points, const int32_t* members, size_t count,
                    TreeOptions options, int64_t* ends, double* lengths, Team& team);

// A tree for each row of `groups`, whose columns are the points. `edges` keeps its memory.
void euclidean_trees(MatrixView<double> points, CsrView<double> groups, TreeOptions options,
                     GroupEdges& edges, Team& team);

}  // namespace rca
