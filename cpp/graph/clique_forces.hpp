// Computes the terms that the clique inequalities (cliques.hpp) add to the augmented Lagrangian of
// relaxation.hpp, and to its gradient. The cliques are sorted by their size and their number of
// minus signs, so that each loop knows its signs when it is compiled.
#pragma once

#include "graph/cliques.hpp"

namespace rca {

class CliqueForces {
 public:
  // Matrices are lower triangles, in rows of this width.
  void assign(const std::vector<Clique>& cliques, size_t width);

  // Finds the multipliers that these products would move to. Returns the cliques' part of the
  // value.
  double respond(const float* gram);
  // The rest use those multipliers.
  void add_pulls(float* pulls) const;
  double allowances() const { return allowances_; }
  void move_multipliers(std::vector<Clique>& cliques);

  // For each item, the sum over its cliques of their sizes times their penalties.
  const std::vector<float>& penalties() const { return penalties_; }
  size_t n_pairs() const { return cells_.size(); }

 private:
  static constexpr size_t kKinds = 9;

  // Calls visit(kind, first clique, end of its cliques, first cell).
  template <class Visit>
  void for_each_kind(Visit visit) const;

  // The cliques of kind k are those from starts_[k] to starts_[k + 1] of `order_`.
  std::array<size_t, kKinds + 1> starts_{};
  std::vector<uint32_t> order_;
  std::vector<uint32_t> cells_;  // Each clique's pairs, first those of opposite signs.
  std::vector<float> multipliers_, responses_, penalties_;
  double allowances_ = 0;
};

}  // namespace rca
