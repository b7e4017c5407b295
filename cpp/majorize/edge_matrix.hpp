// Builds the sparse matrix B = Σ w (e_i − e_k)(e_i − e_k)' / √(d² + ε²), summed over the edges of a
// graph on points. An edge joins the points i and k, and has the weight w and the length d.
//
// Each edge is listed under both its ends. The list is divided into ranges of rows that fit the
// cache, and each range is sorted separately.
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
