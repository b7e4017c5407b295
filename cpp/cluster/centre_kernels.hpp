// The vector functions of k-means: the squared distances from points to centres, and each point's
// nearest centre. Each lane holds one point, and sums its squares axis by axis, so every target
// gives the same bits.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

constexpr size_t kMaxTile = 32;
// Distances that differ by less than this share may do so by rounding.
constexpr double kRounding = 1e-12;

// Row-major points and centres. `scratch` has room for the coordinates of kMaxTile points.
struct CentreQuery {
  const double *points, *centres;
  size_t n_points, n_centres, dimension;
  double* scratch;
  const int32_t* chosen = nullptr;  // The rows to use, if not the first `n_points`.
};

struct CentreKernels {
  // Each point's nearest centre, the first of those that tie, and a lower bound on how much
  // farther the next is.
  void (*nearest)(const CentreQuery& query, int32_t* labels, double* margins);
  // The squared distances, as [centre][point].
  void (*squares)(const CentreQuery& query, double* squares);
};

}  // namespace rca
