// Builds, for each category of a table, the minimum spanning tree or a short closed tour of its
// rows' points, and updates them as the points move.
#pragma once

#include "majorize/configuration.hpp"
#include "tree/euclidean.hpp"
#include "tree/tour.hpp"

namespace rca {

class CategoryGraphs {
 public:
  // `members` has a row for each category, and no row is empty.
  CategoryGraphs(CsrView<double> members, size_t p, bool tours, Team& team);

  // Continues from the tours of an earlier search, given by their edges.
  void resume(const std::vector<int64_t>& ends);
  // New trees, or the last tours improved. A tour of two points has its edge twice.
  void update(const Points& x, EdgeCost cost);

  const GroupEdges& edges() const { return edges_; }

 private:
  void update_tour(size_t j, const Points& x, EdgeCost cost);

  const CsrView<double> members_;
  const size_t p_;
  Team& team_;
  std::vector<std::vector<int32_t>> tours_;  // Places in each category's list of members.
  GroupEdges edges_;
};

}  // namespace rca
