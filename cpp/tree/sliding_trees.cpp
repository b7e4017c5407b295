#include "tree/sliding_trees.hpp"

#include <utility>

#include "support/dimension.hpp"

namespace rca {

SlidingTrees::SlidingTrees(CsrView<double> members, size_t dimension, Laplacian& similar)
    : members_(members), p_(dimension), similar_(similar) {}

// Each vertex keeps the XOR of its neighbours. Once it is a leaf, that is its parent.
void SlidingTrees::reset(const GroupEdges& edges) {
  parents_.assign(members_.nonzeros(), 0);
  places_.resize(members_.columns);
  for (size_t j = 0; j < members_.rows; ++j) {
    const int32_t size = members_.starts[j + 1] - members_.starts[j];
    int32_t* const parents = parents_.data() + members_.starts[j];
    for (int32_t v = 0; v < size; ++v) places_[members_.indices[members_.starts[j] + v]] = v;
    degrees_.assign(size + 1, 0);
    for (int64_t e = edges.starts[j]; e < edges.starts[j + 1]; ++e) {
      const int32_t a = places_[edges.ends[2 * e]], b = places_[edges.ends[2 * e + 1]];
      parents[a] ^= b;
      parents[b] ^= a;
      ++degrees_[a];
      ++degrees_[b];
    }
    // The first vertex stays to be the root, and its XOR ends at zero.
    for (int32_t first = 1; first < size; ++first)
      for (int32_t v = first; v != 0 && degrees_[v] == 1; v = parents[v]) {
        degrees_[v] = 0;
        --degrees_[parents[v]];
        parents[parents[v]] ^= v;
      }
  }
}

void SlidingTrees::slide(const Points& x) {
  with_dimension(p_, [&](auto p) {
    for (size_t j = 0; j < members_.rows; ++j) slide_tree(j, x, p);
  });
}

template <class Dimension>
void SlidingTrees::slide_tree(size_t category, const Points& x, Dimension p) {
  const int32_t size = members_.starts[category + 1] - members_.starts[category];
  const int32_t* const rows = members_.indices + members_.starts[category];
  int32_t* const parents = parents_.data() + members_.starts[category];
  own_.resize(size * p);
  squares_.resize(size);
  children_.assign(size, 0);
  for (int32_t v = 0; v < size; ++v)
    for (size_t a = 0; a < p; ++a) own_[v * p + a] = x[rows[v] * p + a];
  const auto square = [&](int32_t a, int32_t b) {
    return squared_distance(&own_[a * p], &own_[b * p], p);
  };
  for (int32_t v = 0; v < size; ++v) squares_[v] = square(v, parents[v]);
  const auto attach = [&](int32_t child, int32_t parent, double length) {
    parents[child] = parent;
    squares_[child] = length;
  };
  for (int32_t v = 1; v < size; ++v) {
    const int32_t parent = parents[v], above = parents[parent];
    const double up = square(v, above);
    if (up < std::max(squares_[v], squares_[parent])) {
      if (squares_[v] < squares_[parent]) attach(parent, v, squares_[v]);
      attach(v, above, up);
      continue;
    }
    const int32_t sibling = std::exchange(children_[parent], v);
    if (sibling == 0 || parents[sibling] != parent) continue;
    const double across = square(v, sibling);
    if (across >= std::max(squares_[v], squares_[sibling])) continue;
    if (squares_[v] < squares_[sibling]) {
      attach(sibling, v, across);
    } else {
      attach(v, sibling, across);
      children_[parent] = sibling;
    }
  }
}

void SlidingTrees::apply(const Points& x, Points& image) {
  std::fill(image.begin(), image.end(), 0.0);
  with_dimension(p_, [&](auto p) {
    const double* __restrict const points = x.data();
    double* __restrict const sums = image.data();
    for (size_t j = 0; j < members_.rows; ++j) {
      const int32_t* const rows = members_.indices + members_.starts[j];
      for (int64_t k = members_.starts[j]; k < members_.starts[j + 1]; ++k) {
        const size_t child = members_.indices[k] * p, parent = rows[parents_[k]] * p;
        auto force = zeros(p);
        for (size_t a = 0; a < p; ++a) force[a] = points[child + a] - points[parent + a];
        for (size_t a = 0; a < p; ++a) sums[child + a] += force[a];
        for (size_t a = 0; a < p; ++a) sums[parent + a] -= force[a];
      }
    }
  });
}

}  // namespace rca
