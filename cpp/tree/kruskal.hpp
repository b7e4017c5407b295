// Minimum spanning forests of given graphs. Filtered Kruskal sorts only the lightest edges that
// can still join two trees, batch by batch; on a full matrix Prim's method needs no sort at all.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

struct Forest {
  std::vector<int64_t> edges;       // Positions in the input, by rising weight and then position.
  std::vector<int64_t> components;  // Numbered in order of their first vertices.
};

// Weight is double or int64_t. Throws if an edge names no vertex.
template <class Weight>
Forest kruskal(size_t n, MatrixView<int64_t> edges, const Weight* weights, Team& team);

// The matrix is symmetric, and +∞ is no edge. Positions are i n + k, with i < k.
template <class Weight>
Forest dense_forest(MatrixView<Weight> matrix, Team& team);

}  // namespace rca
