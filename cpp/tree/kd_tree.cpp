#include "tree/kd_tree.hpp"

#include <algorithm>
#include <cmath>

#include "support/dimension.hpp"

namespace rca {
namespace {

constexpr int32_t kLeafPoints = 28, kTaskPoints = 8192;
// Below this depth a node is cut at its median, which bounds the depth whatever the spacing.
constexpr size_t kMaxMidpointDepth = kMaxTreeDepth - 32;

template <class Dimension>
class Builder {
 public:
  Builder(KdTree& tree, PointSet& set, Dimension p)
      : tree_(tree), points_(set.points.data()), ids_(set.ids.data()), p_(p) {}

  void build(int32_t count, Team& team) {
    make_node(0, 0, count, 0);
    // Large nodes are cut level by level, so that threads share the upper levels too.
    std::vector<int32_t> level{0}, next;
    for (size_t depth = 0; !level.empty(); ++depth, level.swap(next)) {
      team.run(level.size(), [&](size_t k, size_t) {
        is_large(level[k]) ? cut(level[k], depth) : finish(level[k], depth);
      });
      next.clear();
      for (const int32_t node : level)
        if (is_large(node))
          next.insert(next.end(), {tree_.nodes[node].left, tree_.nodes[node].left + 1});
    }
    tree_.size = n_nodes_;
  }

 private:
  int32_t size(int32_t node) const { return tree_.nodes[node].last - tree_.nodes[node].first; }
  bool is_large(int32_t node) const { return size(node) > kTaskPoints; }

  void make_node(int32_t node, int32_t first, int32_t last, int32_t parent) {
    const Dimension p = p_;
    auto low = zeros(p), high = zeros(p);
    for (size_t a = 0; a < p; ++a) {
      low[a] = points_[first * p + a];
      high[a] = low[a];
    }
    int32_t least_id = ids_[first];
    for (int32_t k = first + 1; k < last; ++k) {
      for (size_t a = 0; a < p; ++a) {
        low[a] = std::min(low[a], points_[k * p + a]);
        high[a] = std::max(high[a], points_[k * p + a]);
      }
      least_id = std::min(least_id, ids_[k]);
    }
    for (size_t a = 0; a < p; ++a) {
      tree_.boxes[2 * p * node + a] = low[a];
      tree_.boxes[2 * p * node + p + a] = high[a];
    }
    tree_.nodes[node] = {first, last, 0, parent, least_id, -1};
  }

  void finish(int32_t node, size_t depth) {
    if (size(node) <= kLeafPoints) return;
    cut(node, depth);
    finish(tree_.nodes[node].left, depth + 1);
    finish(tree_.nodes[node].left + 1, depth + 1);
  }

  // Moves the points below the pivot to the front, without a branch on the outcome.
  int32_t partition(int32_t first, int32_t last, size_t axis, double pivot) {
    const Dimension p = p_;
    double* const points = points_;
    int32_t* const ids = ids_;
    int32_t middle = first;
    for (int32_t k = first; k < last; ++k) {
      const bool below = points[k * p + axis] < pivot;
      for (size_t a = 0; a < p; ++a) std::swap(points[k * p + a], points[middle * p + a]);
      std::swap(ids[k], ids[middle]);
      middle += below;
    }
    return middle;
  }

  int32_t partition_at_median(int32_t first, int32_t last, size_t axis) {
    std::vector<double> values;
    for (int32_t k = first; k < last; ++k) values.push_back(points_[k * p_ + axis]);
    const int32_t half = values.size() / 2;
    std::nth_element(values.begin(), values.begin() + half, values.end());
    const int32_t below = partition(first, last, axis, values[half]);
    partition(below, last, axis, std::nextafter(values[half], INFINITY));
    return first + half;
  }

  void cut(int32_t node, size_t depth) {
    const double *const low = &tree_.boxes[2 * p_ * node], *const high = low + p_;
    size_t axis = 0;
    for (size_t a = 1; a < p_; ++a) axis = high[a] - low[a] > high[axis] - low[axis] ? a : axis;
    const int32_t first = tree_.nodes[node].first, last = tree_.nodes[node].last;
    int32_t middle = first;
    if (depth < kMaxMidpointDepth)
      middle = partition(first, last, axis, (low[axis] + high[axis]) / 2);
    if (middle == first) middle = partition_at_median(first, last, axis);
    const int32_t left = n_nodes_.fetch_add(2);
    tree_.nodes[node].left = left;
    make_node(left, first, middle, node);
    make_node(left + 1, middle, last, node);
  }

  KdTree& tree_;
  double* const points_;
  int32_t* const ids_;
  const Dimension p_;
  alignas(128) std::atomic<int32_t> n_nodes_{1};
};

}  // namespace

// Room for the worst case costs little: pages that are never written are never mapped.
KdTree::KdTree(PointSet& set, Team& team)
    : nodes(2 * set.count), boxes(4 * set.count * set.dimension) {
  with_dimension(set.dimension, [&](auto p) { Builder(*this, set, p).build(set.count, team); });
}

}  // namespace rca
