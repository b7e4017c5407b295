// Turns the end of a smoothed search into the map that is reported.
#pragma once

#include "majorize/homogeneity.hpp"

namespace rca {

struct Map {
  Points x, y;
  std::vector<double> column_losses;
  size_t n_distinct;
};

// Merges the rows that only the smoothing kept apart, unless that raises the loss; places the
// columns without smoothing; and turns the map to the axes on which rows are nearest their
// columns' centroids in the squared sense. `y` is the search's own.
Map polish(const Homogeneity& problem, Points x, const double* y, Team& team);

}  // namespace rca
