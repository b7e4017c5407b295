#include "tree/euclidean.hpp"

#include <cmath>

#include "support/dimension.hpp"
#include "support/parts.hpp"
#include "support/random.hpp"
#include "support/scaling.hpp"
#include "tree/links.hpp"

namespace rca {
namespace {

constexpr size_t kMinMerged = 64;

// Levina and Bickel's estimate, from the nearest neighbours of a few points.
double intrinsic_dimension(const PointSet& set, Team& team) {
  constexpr size_t kProbes = 16, kNearest = 16;
  const size_t p = set.dimension;
  std::vector<double> squares(set.count);
  double log_ratios = 0;
  for (size_t probe = 0; probe < kProbes; ++probe) {
    team.check();
    const double* const point = &set.points[set.count * probe / kProbes * p];
    for (size_t k = 0; k < set.count; ++k)
      squares[k] = squared_distance(point, &set.points[k * p], p);
    std::partial_sort(squares.begin(), squares.begin() + kNearest + 1, squares.end());
    for (size_t k = 1; k < kNearest; ++k)
      log_ratios += std::log(squares[kNearest] / squares[k]) / 2;
  }
  return kProbes * (kNearest - 1) / log_ratios;
}

// Fitted to where the two methods tie on Gaussian points. Points on a line or a surface prune as
// well in many dimensions as in few.
bool suits_kd_tree(const PointSet& set, Team& team) {
  const auto enough_for = [&](double dimension) {
    return set.count >= 400 * std::pow(1.44, dimension);
  };
  return enough_for(set.dimension) ||
         (enough_for(6) && enough_for(1.3 * intrinsic_dimension(set, team) + 1));
}

// Returns the power of two by which the copy is scaled.
double copy_scaled(MatrixView<double> points, const int32_t* members, PointSet& set) {
  double extent = 0;
  with_dimension(set.dimension, [&](auto p) {
    for (size_t k = 0; k < set.count; ++k) {
      set.ids[k] = members ? members[k] : k;
      const double* const point = points.row(set.ids[k]);
      for (size_t a = 0; a < p; ++a) {
        const double value = point[a];
        set.points[k * p + a] = value;
        extent = std::max(extent, std::abs(value));
      }
    }
  });
  const double scale = power_of_two(exponent_towards(extent, kSafeLengthExponent));
  for (size_t cell = 0; cell < set.count * set.dimension; ++cell) set.points[cell] *= scale;
  return scale;
}

// Keeps the first of equal points, and links the others to it.
template <class Dimension>
Link* merge_duplicates(PointSet& set, Dimension p, Link* links, Team& team) {
  constexpr size_t kLookAhead = 16;
  const size_t mask = (size_t{2} << bits_below(set.count)) - 1;
  // A slot has the top of a point's hash above its place, plus one.
  const Buffer<uint64_t> slots(mask + 1), hashes(set.count);
  std::fill_n(slots.data(), slots.size(), 0);
  double* const points = set.points.data();
  for (size_t k = 0; k < set.count; ++k) {
    hashes[k] = 0;
    for (size_t a = 0; a < p; ++a) hashes[k] = mix_bits(hashes[k] + order_key(points[k * p + a]));
  }
  size_t kept = 0;
  for (size_t k = 0; k < set.count; ++k) {
    if (k % 65536 == 65535) team.check();
    __builtin_prefetch(&slots[hashes[std::min(k + kLookAhead, set.count - 1)] & mask]);
    const uint64_t tag = hashes[k] >> 32;
    for (size_t slot = hashes[k] & mask;; slot = (slot + 1) & mask) {
      if (!slots[slot]) {
        for (size_t a = 0; a < p; ++a) points[kept * p + a] = points[k * p + a];
        set.ids[kept] = set.ids[k];
        ++kept;
        slots[slot] = tag << 32 | kept;
        break;
      }
      const size_t twin = (slots[slot] & UINT32_MAX) - 1;
      if (slots[slot] >> 32 == tag &&
          std::equal(points + k * p, points + (k + 1) * p, points + twin * p)) {
        *links = Link::between(set.ids[twin], set.ids[k], /*square=*/0);
        ++links;
        break;
      }
    }
  }
  set.count = kept;
  return links;
}

void sort_links(Link* links, size_t count, Team& team) {
  sort_by_key(links, count, team);
  for (Link *first = links, *last, *const end = links + count; first != end; first = last) {
    last = first + 1;
    while (last != end && last->key == first->key) ++last;
    if (last - first == 1) continue;
    for (Link* link = first; link != last; ++link) std::swap(link->key, link->ends);
    sort_by_key(first, last - first, team);
    for (Link* link = first; link != last; ++link) std::swap(link->key, link->ends);
  }
}

}  // namespace

void euclidean_tree(MatrixView<double> points, const int32_t* members, size_t count,
                    TreeOptions options, int64_t* ends, double* lengths, Team& team) {
  if (count < 2) return;
  const auto [method, reports] = options;
  PointSet set{Buffer<double>(count * points.columns), Buffer<int32_t>(count), count,
               points.columns};
  const double unscale = 1 / copy_scaled(points, members, set);
  const Buffer<Link> links(count - 1);
  Link* rest = links.data();
  if (count >= kMinMerged || method == TreeMethod::boruvka)
    rest =
        with_dimension(set.dimension, [&](auto p) { return merge_duplicates(set, p, rest, team); });
  if (reports) team.advance(count - set.count);
  const bool wants_tree =
      method == TreeMethod::automatic ? suits_kd_tree(set, team) : method == TreeMethod::boruvka;
  if (wants_tree)
    boruvka_links(set, rest, reports, team);
  else
    prim_links(set, rest, reports, team);
  sort_links(links.data(), count - 1, team);
  for (size_t e = 0; e + 1 < count; ++e) {
    ends[2 * e] = links[e].lower();
    ends[2 * e + 1] = links[e].higher();
    lengths[e] = std::sqrt(links[e].square()) * unscale;
  }
}

void euclidean_trees(MatrixView<double> points, CsrView<double> groups, TreeOptions options,
                     GroupEdges& edges, Team& team) {
  const auto size = [&](size_t j) -> size_t { return groups.starts[j + 1] - groups.starts[j]; };
  edges.starts.resize(groups.rows + 1);
  for (size_t j = 0; j < groups.rows; ++j)
    edges.starts[j + 1] = edges.starts[j] + std::max<size_t>(size(j), 1) - 1;
  edges.lengths.resize(edges.starts.back());
  edges.ends.resize(2 * edges.starts.back());
  const auto build = [&](size_t j) {
    euclidean_tree(points, groups.indices + groups.starts[j], size(j), options,
                   edges.ends.data() + 2 * edges.starts[j], edges.lengths.data() + edges.starts[j],
                   team);
  };
  // A group that would keep one thread busy after the others gets them all.
  const size_t giant = std::max<size_t>(groups.nonzeros() / team.size(), 20000);
  for (size_t j = 0; j < groups.rows; ++j)
    if (size(j) > giant) build(j);
  Parts(split_rows(groups, groups.nonzeros() / 512), team).each([&](size_t first, size_t last) {
    for (size_t j = first; j < last; ++j)
      if (size(j) <= giant) build(j);
  });
}

}  // namespace rca
