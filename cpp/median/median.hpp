// Computes the weighted geometric median, the point with the least sum of weighted distances to
// given points. It uses Weiszfeld's method with a damped Newton correction, and up to three
// dimensions converges quadratically.
//
// A distance is not smooth where it is zero, which slows such methods near a data point. So each
// step treats exactly the distance to the "anchor", the point with the largest weight over
// distance, and approximates only the others. A median on or near a data point is then no harder
// than any other.
#pragma once

#include <memory>

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

struct MedianOptions {
  double tolerance = 1e-10;  // On the shortest subgradient, over the total weight.
  size_t max_passes = 1000;
};

struct Median {
  double cost, gap;  // cost − gap is a lower bound on the optimum.
  size_t passes;
  bool converged;
};

// Keeps its workspace between problems of one dimension. Floats are widened as they are read.
template <class T>
class MedianSolverOf {
 public:
  static std::unique_ptr<MedianSolverOf> make(size_t dimension, MedianOptions options, Team& team);
  virtual ~MedianSolverOf() = default;

  // Null weights mean ones. Throws unless all is finite and some weight is positive.
  virtual Median solve(const T* points, const double* weights, size_t count, double* median) = 0;
};

using MedianSolver = MedianSolverOf<double>;

struct Medians {
  std::vector<double> points, costs, gaps;
  std::vector<int64_t> passes;
  std::vector<uint8_t> converged;

  Medians(size_t count, size_t dimension)
      : points(count * dimension),
        costs(count),
        gaps(count),
        passes(count),
        converged(count, true) {}

  void record(size_t index, const Median& median) {
    costs[index] = median.cost;
    gaps[index] = median.gap;
    passes[index] = median.passes;
    converged[index] = median.converged;
  }
};

// One median for each row of `groups`, whose columns are the points. An empty row gets the origin.
Medians geometric_medians(MatrixView<double> points, CsrView<double> groups, MedianOptions options,
                          Team& team);

}  // namespace rca
