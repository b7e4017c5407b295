// Computes a Tutte layout: some columns have fixed points, and all other rows and columns are
// placed to minimise the sum of weighted distances. The problem is convex.
#pragma once

#include <memory>

#include "majorize/configuration.hpp"

namespace rca {

struct Tutte {
  CsrView<double> table;         // Free columns first. Every point has a path to a fixed column.
  MatrixView<double> positions;  // One for each fixed column, within about one of the origin.

  size_t n_free() const { return table.columns - positions.rows; }
};

// The position of each fixed column.
using Arrangement = std::vector<int32_t>;

// The least loss of one arrangement after another.
class ArrangementLoss {
 public:
  static std::unique_ptr<ArrangementLoss> make(const Tutte& problem, Team& team);
  virtual ~ArrangementLoss() = default;

  // May return any value of at least `bound` once the loss is known to reach it.
  virtual double loss(const Arrangement& arrangement, double bound) = 0;
};

struct FreeColumns {
  Points points;
  bool converged;
};

// With the positions in the order given.
FreeColumns place_free_columns(const Tutte& problem, Team& team);

}  // namespace rca
