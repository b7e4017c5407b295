// Shortest closed tours: exact by Held and Karp's recursion for a few points, and by 2-opt beyond.
#pragma once

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

// What an edge of length d costs: d² if `squared`, else √(d² + ε²).
struct EdgeCost {
  bool squared;
  double epsilon;
};

// An order of the points that walks around their spanning tree.
std::vector<int32_t> first_tour(MatrixView<double> points, Team& team);

// Reorders `tour`, and never raises its cost.
void improve_tour(MatrixView<double> points, EdgeCost cost, std::vector<int32_t>& tour, Team& team);

}  // namespace rca
