// Computes the loss of an assignment of rows to p + 1 groups (assignment.hpp). That depends only on
// each group's mass and on its weight in each column, so it keeps those sums.
#pragma once

#include "majorize/homogeneity.hpp"
#include "majorize/placement.hpp"

namespace rca {

class Grouping {
 public:
  Grouping(const Homogeneity& problem, Team& team);

  size_t n_groups() const { return masses.size(); }
  // Sums afresh, so that rounding does not build up over moves.
  void assign(const std::vector<int32_t>& groups);
  // The corners of the standard simplex for these masses.
  void find_corners(const std::vector<double>& group_masses, Points& corners) const;
  // The least loss of a column with these weights on the corners; its point goes to place().
  double column_loss(const Points& corners, const double* column_weights);
  const Points& place() const { return place_; }
  double loss();
  Fit to_fit(const std::vector<int32_t>& groups);

  std::vector<double> masses, weights;  // weights: [column][group].

 private:
  const Homogeneity& problem_;
  Placer placer_;
  Points place_, corners_;
};

}  // namespace rca
