// Turns the result of a search, which smoothed its distances, into the map that is reported. It
// merges rows that nearly coincide, places the columns exactly, and chooses the axes.
#pragma once

#include "majorize/homogeneity.hpp"
#include "majorize/placement.hpp"

namespace rca {

struct Map {
  Points x, y;
  std::vector<double> column_losses;
  size_t n_distinct;
};

// The columns' points and losses, without smoothing, for the rows' points.
using PlaceColumns = std::function<Places(const Points& x)>;

// Merges the rows that only the smoothing kept apart, unless that raises the loss, and turns the
// map to the axes on which rows are nearest their columns' centroids in the squared sense.
// `columns` is the transposed table.
Map polish(const Homogeneity& problem, CsrView<double> columns, Points x,
           const PlaceColumns& place_columns, Team& team);

}  // namespace rca
