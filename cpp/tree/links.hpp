// Declares Prim's and Borůvka's methods for a Euclidean spanning tree, and the "link", an edge
// packed for sorting. Both order edges by squared length, then by their lower and then their higher
// end, which makes the tree unique.
#pragma once

#include "support/radix_sort.hpp"
#include "tree/kd_tree.hpp"

namespace rca {

struct Link {
  uint64_t key;   // The bits of the squared length.
  uint64_t ends;  // The lower id above the higher.

  static Link between(uint64_t a, uint64_t b, double square) {
    Link link{0, std::min(a, b) << 32 | std::max(a, b)};
    std::memcpy(&link.key, &square, sizeof square);
    return link;
  }

  double square() const {
    double value;
    std::memcpy(&value, &key, sizeof value);
    return value;
  }
  int32_t lower() const { return ends >> 32; }
  int32_t higher() const { return ends & UINT32_MAX; }
};

// Each writes set.count − 1 links, in no particular order.
void prim_links(const PointSet& set, Link* links, bool reports, Team& team);
void boruvka_links(PointSet& set, Link* links, bool reports, Team& team);

}  // namespace rca
