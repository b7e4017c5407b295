// Holds the state of k-means: the centres, and each point's cluster. It also has the steps that all
// the k-means algorithms share, such as moving each centre to the mean of its points.
#pragma once

#include "cluster/centre_kernels.hpp"
#include "cluster/object_weights.hpp"
#include "support/dimension.hpp"
#include "support/dispatch.hpp"
#include "support/parts.hpp"

namespace rca {

constexpr size_t kMaxRun = 1024;

// Calls body(query, first) on runs of points that are short enough to stay in cache.
template <class Body>
void for_runs(MatrixView<double> points, size_t first, size_t last, MatrixView<double> centres,
              Team& team, Body body) {
  const size_t p = points.columns,
               run = std::clamp(16384 / p / kMaxTile * kMaxTile, kMaxTile, kMaxRun);
  AlignedVector<double> scratch(kMaxTile * p);
  for (; first < last; first += run) {
    team.check();
    body(CentreQuery{points.row(first), centres.data, std::min(run, last - first), centres.rows, p,
                     scratch.data()},
         first);
  }
}

// Keeps a sum of distances an upper bound.
inline double sum_rounded_up(double a, double b) { return (a + b) * (1 + 0x1p-51); }

class Partition {
 public:
  Partition(MatrixView<double> points, const ObjectWeights& weights, std::vector<double> centres,
            Team& team);

  // Lloyd's step: points join their nearest centres, which then move to their means. An empty
  // cluster takes the point that is farthest from its centre. False if no label changed.
  // A point is skipped until the centres have moved by its margin (Hamerly, 2010).
  bool reassign();
  // Removes the rounding from the centres, so that equal points lie exactly on theirs.
  void refine();
  // Each cluster's sum of squares.
  std::vector<double> within();
  // Each cluster's number of points. `sizes` has the sums of their weights.
  std::vector<size_t> counts() const;

  double* centre(size_t cluster) { return &centres[cluster * p]; }
  double square(size_t i, size_t cluster) {
    return squared_distance(points.row(i), centre(cluster), p);
  }

  const MatrixView<double> points;
  const ObjectWeights& weights;
  const size_t p, k;
  std::vector<double> centres, sizes;
  std::vector<int32_t> labels;
  Team& team;

 private:
  void add_move(size_t i, int32_t to, double* changes) const;
  void add_drifts();
  void fill_empty_clusters();
  void recentre();
  void take_means();

  Parts parts_;
  std::vector<double> sums_;  // For each cluster: p sums, and then one more.
  std::vector<double> traffic_;
  // A point's label holds while its cluster's drift is below its own limit.
  std::vector<double> limits_, drifts_, last_centres_;
};

}  // namespace rca
