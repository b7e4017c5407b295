// Chooses the order of the rows round the circle of a rotation search (rotation_search.hpp).
//
// Rows that are nearly parallel add up to large norms, so few nodes are dropped where they are
// neighbours. Rows are therefore swapped between blocks to keep such pairs apart. Where rows differ
// in size, the large ones go first.
#pragma once

#include "enumerate/rotations/rotation_circle.hpp"
#include "support/random.hpp"

namespace rca {

struct OrderStyle {
  double reach;        // The share of the circle within which likeness counts.
  double size_weight;  // How much size counts beside likeness.
  double discount;     // The share of a row's term in the best known norm that its size loses.
};

class RowOrders {
 public:
  RowOrders(MatrixView<int64_t> matrix, const Signs& guess, Team& team);

  // Swaps rows between blocks while that helps.
  Order arrange(OrderStyle style, Random& random, Team& team) const;

  // Shares of the blocks, summing to one, from which tuning can start.
  std::vector<double> first_shares(const Order& order) const;

  // The work of one call of `arrange`.
  double work() const;

 private:
  size_t n_;
  // Each row's 1-norm, and the absolute value of its term in the best known norm.
  std::vector<double> sizes_, terms_;
  // The squared cosine between each two rows, with zeros on the diagonal.
  std::vector<float> likeness_;
};

}  // namespace rca
