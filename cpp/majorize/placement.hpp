// Places free points where their loss to fixed points is least.
#pragma once

#include "majorize/loss.hpp"
#include "median/median.hpp"

namespace rca {

// The geometric median under the absolute loss. Under another, the end of reweighted least squares
// from the best of the centroid, the heaviest point and a hint: a local minimum if φ is not convex.
class Placer {
 public:
  Placer(const Loss& loss, size_t dimension, Team& team);

  // Returns the loss at `place`. Some weight is positive.
  double place(const double* points, const double* weights, size_t count, double* place,
               const double* hint = nullptr);

 private:
  LossSums weigh(const double* points, const double* weights, size_t count, const double* place,
                 double epsilon);
  void move_to_centroid(const double* points, const double* weights, size_t count,
                        double* place) const;

  const Loss& loss_;
  const size_t p_;
  Team& team_;
  std::unique_ptr<MedianSolver> median_;
  std::vector<double> c_;
};

struct Places {
  std::vector<double> points, losses;
};

// A place for each row of `groups`, whose columns are the points. An empty row gets the origin.
// `hints` has a point for each row, or is null.
Places place_groups(MatrixView<double> points, CsrView<double> groups, const Loss& loss,
                    const double* hints, Team& team);

}  // namespace rca
