#include <cmath>

#include "support/dispatch.hpp"
#include "tree/links.hpp"

namespace rca {

void prim_links(const PointSet& set, Link* links, bool reports, Team& team) {
  // Threads wait for each other after every point, which is worth it only if each has this many
  // coordinates to read.
  constexpr size_t kValuesPerPart = size_t{1} << 16, kL = kQueryLanes;
  const SearchKernels& kernels = active_kernels<SearchKernels>();
  const size_t p = set.dimension, slots = ceil_div(set.count, kL) * kL;
  // Unused slots lie infinitely far away.
  std::vector<double> memory(slots * (p + 2) + p + team.size(), INFINITY);
  double *const blocks = memory.data(), *const squares = blocks + slots * p;
  double *const parents = squares + slots, *const point = parents + slots, *const least = point + p;
  const auto cell = [&](size_t slot, size_t axis) -> double& {
    return blocks[(slot / kL * p + axis) * kL + slot % kL];
  };
  for (size_t k = 0; k < set.count; ++k)
    for (size_t a = 0; a < p; ++a) cell(k, a) = set.points[k * p + a];
  const PrimView view{blocks, squares, parents, p};
  int32_t* const ids = set.ids.data();

  std::vector<int32_t> nearest(slots);
  size_t slot = 0, unchecked = 0;
  for (size_t left = set.count - 1; left > 0; --left) {
    const double id = ids[slot];
    for (size_t a = 0; a < p; ++a) {
      point[a] = cell(slot, a);
      cell(slot, a) = cell(left, a);
      cell(left, a) = INFINITY;
    }
    ids[slot] = ids[left];
    squares[slot] = squares[left];
    parents[slot] = parents[left];
    squares[left] = INFINITY;

    const size_t n_blocks = ceil_div(left, kL);
    const size_t n_parts = std::min(left * p / kValuesPerPart, team.size());
    double square;
    if (n_parts <= 1) {
      square = kernels.relax(view, 0, n_blocks, point, id);
      unchecked += left * p;
      if (unchecked > kValuesPerPart) {
        team.check();
        unchecked = 0;
      }
    } else {
      team.run(n_parts, [&](size_t part, size_t) {
        least[part] = kernels.relax(view, n_blocks * part / n_parts,
                                    n_blocks * (part + 1) / n_parts, point, id);
      });
      square = *std::min_element(least, least + n_parts);
    }
    Link best{0, UINT64_MAX};
    for (size_t tied = kernels.find(squares, n_blocks, square, nearest.data()); tied > 0; --tied) {
      const size_t k = nearest[tied - 1];
      const Link link = Link::between(ids[k], static_cast<int32_t>(parents[k]), square);
      if (link.ends < best.ends) {
        best = link;
        slot = k;
      }
    }
    *links = best;
    ++links;
    if (reports) team.advance(1);
  }
}

}  // namespace rca
