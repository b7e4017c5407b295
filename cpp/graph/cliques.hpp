// An odd number of signs cannot sum to zero. So for any signs b on an odd set of items, and X =
// uu', Σ_{i<k} b_i b_k X_ik + (size − 1) / 2 ≥ 0. For three and five items these are the triangle
// and pentagonal inequalities, which a relaxed X can violate. Larger sets cost more than they save.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "support/random.hpp"

namespace rca {

struct Clique {
  static constexpr size_t kMaxSize = 5;

  // Rising items, each doubled, plus one if its sign is minus. The first sign is plus.
  std::array<uint16_t, kMaxSize> members{};
  uint16_t size = 0;
  float multiplier = 0;

  size_t item(size_t place) const { return members[place] / 2; }
  float sign(size_t place) const { return members[place] % 2 ? -1 : 1; }
  float allowance() const { return (size - 1) / 2; }
  void add(size_t new_item, bool is_minus) { members[size++] = 2 * new_item + is_minus; }
  void normalize();
};

// Drops the cliques without a multiplier, and adds some that the symmetric `gram` violates most.
// Returns the number of its entries that were read.
double renew_cliques(std::vector<Clique>& cliques, const Eigen::MatrixXf& gram,
                     bool seeks_pentagons, Random& random);

// The cliques after `gone` has been made equal to the lower item `kept`, or opposite to it. The
// items above `gone` move down by one.
std::vector<Clique> merged_cliques(const std::vector<Clique>& cliques, size_t kept, size_t gone,
                                   bool is_opposite);

}  // namespace rca
