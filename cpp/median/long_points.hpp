// Computes the geometric median of a few points with very many coordinates, in a few passes and
// without copying them.
//
// Each pass measures the distances from the present estimate, the "probe", to the points. The
// angles between the points come from a sample of the columns. Distances and angles define a small
// problem, with only as many dimensions as there are points, and the probe moves to its median. The
// test of convergence uses every column.
#pragma once

#include <optional>

#include "median/median.hpp"

namespace rca {

// Empty if the shape does not suit this method, or if the numbers are beyond it.
template <class T>
std::optional<Median> median_of_long_points(MatrixView<T> points, const double* weights,
                                            MedianOptions options, double* median, Team& team);

}  // namespace rca
