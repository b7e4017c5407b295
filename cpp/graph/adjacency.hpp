// Checks that a sparse matrix is the adjacency matrix of a graph, and finds its connected
// components.
#pragma once

#include "support/arrays.hpp"

namespace rca {

// Whether a matrix equals its transpose, has no diagonal, and has only positive entries.
bool is_adjacency(CsrView<double> matrix);

// The component of each vertex, numbered in order of their first vertices.
std::vector<int64_t> number_components(CsrView<double> graph);

}  // namespace rca
