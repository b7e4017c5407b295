// Finds inequalities that tighten the bound of relaxation.hpp.
//
// An odd number of signs cannot sum to zero. So for any signs b on an odd set of items, and X =
// uu',
//
//   Σ_{i<k} b_i b_k X_ik + (size − 1) / 2 ≥ 0.
//
// Such a set with its signs b is a "clique", and the last term is its "allowance". For three, five
// and seven items these are the triangle, pentagonal and heptagonal inequalities. A relaxed X can
// violate them, and those that it violates most are added to the relaxation.
#pragma once

#include <array>
#include <vector>

#include "support/random.hpp"

namespace rca {

struct Clique {
  static constexpr size_t kMaxSize = 7;

  // Rising items, each doubled, plus one if its sign is minus. The first sign is plus.
  std::array<uint16_t, kMaxSize> members{};
  uint16_t size = 0;
  float multiplier = 0;

  size_t item(size_t place) const { return members[place] / 2; }
  float sign(size_t place) const { return 1 - 2 * (members[place] % 2); }
  float allowance() const { return (size - 1) / 2; }
  void add(size_t new_item, bool is_minus) {
    members[size] = 2 * new_item + (is_minus ? 1 : 0);
    ++size;
  }
  void normalize();
};

// The products of `m` unit vectors, in rows that zeros pad to `width`.
struct Gram {
  const float* cells;
  size_t m, width;

  const float* row(size_t i) const { return cells + i * width; }
};

// Drops the cliques without a multiplier, and adds some that `gram` violates most, up to a size.
// Returns the number of its entries that were read.
double renew_cliques(std::vector<Clique>& cliques, Gram gram, size_t max_size, Random& random);

// The cliques after `gone` has been made equal to the lower item `kept`, or opposite to it. The
// items above `gone` move down by one.
std::vector<Clique> merged_cliques(const std::vector<Clique>& cliques, size_t kept, size_t gone,
                                   bool is_opposite);

}  // namespace rca
