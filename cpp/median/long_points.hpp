// The median of a few points with very many coordinates, in a few passes and no copy.
// Each pass measures the distances from the probe to the points. The angles between them come from
// a sample of the columns. Those make a model with only as many dimensions as there are points, and
// the probe moves to the model's median. The test for the end uses every column.
#pragma once

#include <optional>

#include "median/median.hpp"

namespace rca {

// Empty if the shape does not suit this method, or if the numbers are beyond it.
template <class T>
std::optional<Median> median_of_long_points(MatrixView<T> points, const double* weights,
                                            MedianOptions options, double* median, Team& team);

}  // namespace rca
