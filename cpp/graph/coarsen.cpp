#include "graph/coarsen.hpp"

#include <algorithm>
#include <utility>

namespace rca {
namespace {

constexpr size_t kPropagationRounds = 3;
constexpr double kManyAlone = 0.3;

// Random within short runs, which keeps neighbours in the cache.
std::vector<int32_t> shuffled_vertices(size_t n, Random& random) {
  constexpr size_t kRun = 1024;
  std::vector<int32_t> order(n);
  for (size_t v = 0; v < n; ++v) {
    const size_t first = v / kRun * kRun,
                 other = first + (random.bits() >> 32) * (v - first + 1) / (uint64_t{1} << 32);
    order[v] = order[other];
    order[other] = v;
  }
  return order;
}

// A vertex's label is a vertex that names its cluster.
class Labels {
 public:
  Labels(SizedGraph graph, int64_t max_size, Random& random)
      : links_(graph.links),
        sizes_(graph.sizes),
        max_size_(max_size),
        order_(shuffled_vertices(links_.rows, random)),
        labels_(links_.rows),
        cluster_sizes_(sizes_, sizes_ + links_.rows) {
    std::iota(labels_.begin(), labels_.end(), 0);
  }

  // Each vertex takes the free neighbour that is best linked for its size.
  void match() {
    for (const int32_t v : order_) {
      if (!is_alone(v)) continue;
      int32_t partner = -1;
      double best = 0;
      for (int64_t k = links_.starts[v]; k < links_.starts[v + 1]; ++k) {
        const int32_t other = links_.indices[k];
        const double rating = links_.values[k] * links_.values[k] / sizes_[other];
        if (rating >= best && is_alone(other) && has_room(other, v)) {
          best = rating;
          partner = other;
        }
      }
      if (partner >= 0) join(v, partner);
    }
  }

  // Each vertex takes the label that weighs most among its neighbours (Raghavan and others, 2007).
  void propagate(Random& random) {
    std::vector<double> weights(links_.rows);
    for (size_t round = 0; round < kPropagationRounds; ++round)
      for (const int32_t v : order_) {
        const int64_t begin = links_.starts[v], end = links_.starts[v + 1];
        for (int64_t k = begin; k < end; ++k)
          weights[labels_[links_.indices[k]]] += links_.values[k];
        int32_t chosen = labels_[v];
        double best = weights[chosen];
        uint64_t coins = random.bits();
        for (int64_t k = begin; k < end; ++k, coins = coins >> 1 | coins << 63) {
          const int32_t label = labels_[links_.indices[k]];
          const double weight = std::exchange(weights[label], 0);
          if ((weight > best || (weight == best && coins % 2)) && has_room(label, v)) {
            best = weight;
            chosen = label;
          }
        }
        join(v, chosen);
      }
  }

  // The leaves of a hub, and vertices with no neighbour, would otherwise never join anything.
  void join_leftovers() {
    const size_t n = links_.rows;
    size_t n_alone = 0;
    for (size_t v = 0; v < n; ++v) n_alone += is_alone(v) ? 1 : 0;
    if (n_alone < kManyAlone * n) return;
    std::vector<int32_t> waiting(n + 1, -1);
    for (const int32_t v : order_) {
      if (!is_alone(v)) continue;
      const double *const begin = links_.values + links_.starts[v], *const end =
                                                                        links_.values +
                                                                        links_.starts[v + 1];
      const size_t favourite =
          begin == end ? n : labels_[links_.indices[std::max_element(begin, end) - links_.values]];
      int32_t& other = waiting[favourite];
      if (other >= 0 && has_room(other, v))
        join(v, std::exchange(other, -1));
      else
        other = labels_[v];
    }
  }

  const std::vector<int32_t>& labels() const { return labels_; }

 private:
  bool is_alone(int32_t v) const { return cluster_sizes_[labels_[v]] == sizes_[v]; }
  bool has_room(int32_t label, int32_t v) const {
    return cluster_sizes_[label] + int64_t{sizes_[v]} <= max_size_;
  }
  void join(int32_t v, int32_t label) {
    cluster_sizes_[labels_[v]] -= sizes_[v];
    cluster_sizes_[label] += sizes_[v];
    labels_[v] = label;
  }

  const CsrView<double> links_;
  const int32_t* const sizes_;
  const int64_t max_size_;
  const std::vector<int32_t> order_;
  std::vector<int32_t> labels_, cluster_sizes_;
};

CoarseGraph contract(SizedGraph graph, const std::vector<int32_t>& labels) {
  const CsrView<double> links = graph.links;
  const size_t n = links.rows;
  CoarseGraph coarse;
  coarse.clusters.resize(n);
  // Each cluster's members are a list, from `heads` along `next`.
  std::vector<int32_t> numbers(n, -1), heads, next(n);
  for (size_t v = 0; v < n; ++v) {
    int32_t& number = numbers[labels[v]];
    if (number < 0) {
      number = heads.size();
      heads.push_back(-1);
      coarse.sizes.push_back(0);
    }
    coarse.clusters[v] = number;
    coarse.sizes[number] += graph.sizes[v];
    next[v] = std::exchange(heads[number], v);
  }
  Csr<double>& out = coarse.links;
  out.columns = heads.size();
  out.indices.reserve(links.nonzeros());
  out.values.reserve(links.nonzeros());
  std::vector<int64_t> places(heads.size(), -1);
  for (size_t cluster = 0; cluster < heads.size(); ++cluster) {
    const int64_t begin = out.starts.back();
    for (int32_t v = heads[cluster]; v >= 0; v = next[v])
      for (int64_t k = links.starts[v]; k < links.starts[v + 1]; ++k) {
        const size_t other = coarse.clusters[links.indices[k]];
        if (other == cluster) continue;
        if (places[other] >= begin) {
          out.values[places[other]] += links.values[k];
          continue;
        }
        places[other] = out.indices.size();
        out.indices.push_back(other);
        out.values.push_back(links.values[k]);
      }
    out.starts.push_back(out.indices.size());
  }
  return coarse;
}

}  // namespace

CoarseGraph coarsen(SizedGraph graph, Clustering kind, int64_t max_size, Random& random,
                    Team& team) {
  Labels labels(graph, max_size, random);
  if (kind == Clustering::pairs)
    labels.match();
  else
    labels.propagate(random);
  team.check();
  labels.join_leftovers();
  return contract(graph, labels.labels());
}

}  // namespace rca
