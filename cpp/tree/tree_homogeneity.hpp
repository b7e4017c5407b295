// Homogeneity analysis with the length of each category's spanning tree, or tour, as its loss.
// An iteration builds the graphs, and lowers the quadratic that majorizes their length.
#pragma once

#include "majorize/polish.hpp"
#include "tree/euclidean.hpp"

namespace rca {

// The loss is absolute or squared, and the table's values do not count in it.
struct TreeProblem {
  const Homogeneity& base;
  CsrView<double> members;  // The transposed table.
  bool tours;
};

// `start` is standard.
Fit fit_trees(const TreeProblem& problem, Schedule schedule, Points start, Team& team);

// The polished map, with each column at its centroid, and the graphs on it.
std::pair<Map, GroupEdges> polish_trees(const TreeProblem& problem, const Fit& fit, Team& team);

}  // namespace rca
