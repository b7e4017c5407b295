#include "tree/kruskal.hpp"

#include <cmath>
#include <stdexcept>

#include "support/disjoint_sets.hpp"
#include "support/radix_sort.hpp"
#include "support/random.hpp"

namespace rca {
namespace {

constexpr size_t kSampleSize = 8192, kEdgesPerPart = size_t{1} << 16;

struct Edge {
  uint64_t key;
  int64_t position;
  int32_t from, to;
};

template <class Weight>
class FilteredKruskal {
 public:
  FilteredKruskal(size_t n, MatrixView<int64_t> edges, const Weight* weights, Team& team)
      : n_(n), edges_(edges), weights_(weights), team_(team), sets_(n) {}

  Forest run() {
    Forest forest;
    forest.edges.reserve(std::min(n_, edges_.rows));
    uint64_t low = 0;
    for (size_t batch = std::max(n_ + n_ / 4, kSampleSize);; batch *= 2) {
      const uint64_t high = batch_limit(low, batch);
      join(collect(low, high), forest.edges);
      if (high == UINT64_MAX || forest.edges.size() + 1 == n_) break;
      low = high + 1;
      roots_.resize(n_);
      for (size_t v = 0; v < n_; ++v) roots_[v] = sets_.find(v);
    }
    forest.components = sets_.numbers<int64_t>();
    return forest;
  }

 private:
  // Whether the edge could join two of the trees that the last batch left.
  bool is_live(size_t e) const {
    const uint64_t from = edges_.data[2 * e], to = edges_.data[2 * e + 1];
    if (from >= n_ || to >= n_) throw std::invalid_argument("an edge names no vertex");
    return roots_.empty() ? from != to : roots_[from] != roots_[to];
  }

  // The key up to which about `batch` edges are live, by a sample.
  uint64_t batch_limit(uint64_t low, size_t batch) const {
    if (edges_.rows <= batch) return UINT64_MAX;
    Random random(0, batch);
    std::vector<uint64_t> keys;
    for (size_t k = 0; k < kSampleSize; ++k) {
      const size_t e = random.below(edges_.rows);
      if (is_live(e) && order_key(weights_[e]) >= low) keys.push_back(order_key(weights_[e]));
    }
    const size_t rank = kSampleSize * batch / edges_.rows;
    if (rank >= keys.size()) return UINT64_MAX;
    std::nth_element(keys.begin(), keys.begin() + rank, keys.end());
    return keys[rank];
  }

  Buffer<Edge> collect(uint64_t low, uint64_t high) {
    const size_t n_parts = ceil_div(edges_.rows, kEdgesPerPart);
    std::vector<std::vector<uint16_t>> chosen(n_parts);
    team_.expect(n_parts);
    team_.run(n_parts, [&](size_t part, size_t) {
      const size_t first = part * kEdgesPerPart,
                   size = std::min(kEdgesPerPart, edges_.rows - first);
      const Buffer<uint16_t> offsets(size);
      size_t count = 0;
      for (size_t k = 0; k < size; ++k) {
        offsets[count] = k;
        count += size_t{is_live(first + k)} & (order_key(weights_[first + k]) - low <= high - low);
      }
      chosen[part].assign(offsets.data(), offsets.data() + count);
      team_.advance(1);
    });
    std::vector<size_t> starts{0};
    for (const auto& offsets : chosen) starts.push_back(starts.back() + offsets.size());
    Buffer<Edge> batch(starts.back());
    team_.run(n_parts, [&](size_t part, size_t) {
      Edge* out = &batch[starts[part]];
      for (const uint16_t offset : chosen[part]) {
        const int64_t e = part * kEdgesPerPart + offset;
        *out = {order_key(weights_[e]), e, static_cast<int32_t>(edges_.data[2 * e]),
                static_cast<int32_t>(edges_.data[2 * e + 1])};
        ++out;
      }
    });
    return batch;
  }

  void join(const Buffer<Edge>& batch, std::vector<int64_t>& kept) {
    constexpr size_t kLookAhead = 16;
    sort_by_key(batch.data(), batch.size(), team_);
    for (size_t k = 0; k < batch.size() && kept.size() + 1 < n_; ++k) {
      if (k % kEdgesPerPart == 0) team_.check();
      const Edge& later = batch[std::min(k + kLookAhead, batch.size() - 1)];
      sets_.prefetch(later.from);
      sets_.prefetch(later.to);
      if (sets_.unite(batch[k].from, batch[k].to)) kept.push_back(batch[k].position);
    }
  }

  const size_t n_;
  const MatrixView<int64_t> edges_;
  const Weight* const weights_;
  Team& team_;
  DisjointSets sets_;
  std::vector<int32_t> roots_;
};

}  // namespace

template <class Weight>
Forest kruskal(size_t n, MatrixView<int64_t> edges, const Weight* weights, Team& team) {
  return FilteredKruskal<Weight>(n, edges, weights, team).run();
}

template <class Weight>
Forest dense_forest(MatrixView<Weight> matrix, Team& team) {
  using KeyedEdge = std::pair<uint64_t, int64_t>;  // The key and the position.
  constexpr KeyedEdge kNone{UINT64_MAX, INT64_MAX};
  const size_t n = matrix.rows;
  std::vector<size_t> outside(n);
  std::iota(outside.begin(), outside.end(), 0);
  std::vector<KeyedEdge> nearest(n, kNone), links;
  DisjointSets sets(n);
  team.expect(n);
  for (size_t slot = 0; !outside.empty(); team.advance(1)) {
    if (outside.size() % 16 == 0) team.check();
    const size_t i = outside[slot];
    if (nearest[i] != kNone) {
      links.push_back(nearest[i]);
      const auto [key, position] = nearest[i];
      sets.unite(position / n, position % n);
    }
    outside.erase(outside.begin() + slot);
    KeyedEdge best = kNone;
    slot = 0;
    for (size_t s = 0; s < outside.size(); ++s) {
      const size_t k = outside[s];
      const Weight weight = matrix.row(i)[k];
      const KeyedEdge link{order_key(weight), std::min(i, k) * n + std::max(i, k)};
      if (link < nearest[k] && !std::isinf(weight)) nearest[k] = link;
      if (nearest[k] < best) {
        best = nearest[k];
        slot = s;
      }
    }
  }
  std::sort(links.begin(), links.end());
  Forest forest{{}, sets.numbers<int64_t>()};
  for (const auto& [key, position] : links) forest.edges.push_back(position);
  return forest;
}

template Forest kruskal(size_t, MatrixView<int64_t>, const double*, Team&);
template Forest kruskal(size_t, MatrixView<int64_t>, const int64_t*, Team&);
template Forest dense_forest(MatrixView<double>, Team&);
template Forest dense_forest(MatrixView<int64_t>, Team&);

}  // namespace rca
