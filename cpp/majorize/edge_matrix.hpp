// B = Σ w (e_i − e_k)(e_i − e_k)' / √(d² + ε²) over the edges of a graph on points.
// Both ends of each edge are dealt into buckets of rows that fit the cache, and sorted there.
#pragma once

#include "support/arrays.hpp"
#include "support/buffer.hpp"
#include "support/team.hpp"

namespace rca {

struct EdgeMatrix {
  Buffer<int64_t> starts;
  Buffer<int32_t> indices;
  Buffer<double> values;
};

// Null weights mean ones. Loops and edges of weight zero add nothing. Throws if an edge names no
// point or an entry is not finite.
EdgeMatrix edge_matrix(MatrixView<double> points, MatrixView<int64_t> edges, const double* weights,
                       double epsilon, Team& team);

}  // namespace rca
