// The vector functions that compute a row of distances, and the sums over such a row that PAM,
// silhouettes and linkage need. Each lane holds one object and sums its terms axis by axis, and
// other sums have a fixed order, so every target gives the same bits.
#pragma once

#include <cstddef>

namespace rca {

// Each axis is followed by this many spare values, which a kernel may read.
constexpr size_t kAxisSlack = 32;

// Coordinates as [axis][object].
struct Axes {
  const double* values;
  size_t stride, dimension;
};

// Each `Row` writes the distances from object i to `count` objects from `first` on.
struct DistanceKernels {
  using Row = void (*)(Axes points, size_t i, size_t first, size_t count, double* out);
  Row euclidean, manhattan;
  // Squared. The last axis has sizes; of the others, each offset follows the anchor it adds to.
  Row centroids, ward;
  double (*sum)(const double* values, size_t count);
  // Also adds each value to its own total.
  double (*sum_and_add)(const double* values, size_t count, double* totals);
  // What objects at `nearest` from their medoids would gain from one more, at `distances`.
  double (*gain)(const double* distances, const double* nearest, size_t count);
  // Adds one object's part for each of some candidates at `distances` from it: what it gains if
  // that candidate comes, and what it then loses if its own medoid goes.
  void (*add_swaps)(const double* distances, size_t count, double nearest, double second,
                    double* gains, double* losses);
  // As `sum`, `gain` and `add_swaps`, with each object's part times its weight.
  double (*weighted_sum)(const double* values, const double* weights, size_t count);
  double (*weighted_gain)(const double* distances, const double* nearest, const double* weights,
                          size_t count);
  void (*add_weighted_swaps)(const double* distances, size_t count, double nearest, double second,
                             double weight, double* gains, double* losses);
  // The position of the first least value, of at least one.
  size_t (*least)(const double* values, size_t count);
};

}  // namespace rca
