// Orders the rows for a rotation search. Rows that are alike add up to large norms, which escape
// pruning, so they are kept apart. Where rows differ in size, the large ones go first.
#pragma once

#include "enumerate/rotations/rotation_circle.hpp"
#include "support/random.hpp"

namespace rca {

struct OrderStyle {
  double reach;     // The share of the circle within which likeness counts.
  double gravity;   // How much size counts beside likeness.
  double discount;  // The share of a row's term in the best known norm that its size loses.
};

class RowOrders {
 public:
  RowOrders(MatrixView<int64_t> matrix, const Signs& guess, Team& team);

  // Swaps rows between blocks while that helps.
  Order arrange(OrderStyle style, Random& random, Team& team) const;

  // Shares of the blocks, summing to one, from which tuning can start.
  std::vector<double> first_shares(const Order& order) const;

  // Of one arrangement, in the units of an enumeration.
  double work() const;

 private:
  size_t n_;
  std::vector<double> sizes_, terms_;
  std::vector<float> likeness_;  // Squared cosines, with zeros on the diagonal.
};

}  // namespace rca
