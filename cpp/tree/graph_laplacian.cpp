#include "tree/graph_laplacian.hpp"

#include "support/dimension.hpp"
#include "support/random.hpp"

namespace rca {
namespace {

template <class Entries>
void append_row(Csr<double>& matrix, const Entries& entries, double scale) {
  for (const auto& entry : entries) {
    matrix.indices.push_back(entry.vertex);
    matrix.values.push_back(entry.weight * scale);
  }
  matrix.starts.push_back(matrix.indices.size());
}

void clear(Csr<double>& matrix) {
  matrix.starts.resize(1);
  matrix.indices.clear();
  matrix.values.clear();
}

}  // namespace

GraphLaplacian::GraphLaplacian(size_t n, size_t p, Team& team)
    : n_(n),
      p_(p),
      team_(team),
      order_(n),
      ranks_(n),
      slots_(n, -1),
      later_(n),
      excess_(n),
      inverse_pivots_(n),
      permuted_(n * p),
      product_(n * p) {}

// Low degrees first keeps the factor small; shuffling equal ones keeps it shallow.
void GraphLaplacian::choose_order(const std::vector<int64_t>& ends) {
  std::vector<uint64_t> keys(n_);
  for (const int64_t end : ends) keys[end] += uint64_t{1} << 40;
  for (size_t v = 0; v < n_; ++v) keys[v] |= mix_bits(v) >> 56 << 32 | v;
  std::sort(keys.begin(), keys.end());
  for (size_t rank = 0; rank < n_; ++rank) {
    order_[rank] = keys[rank] & UINT32_MAX;
    ranks_[order_[rank]] = rank;
  }
}

void GraphLaplacian::merge_parallel(std::vector<Entry>& entries) {
  size_t count = 0;
  for (const Entry entry : entries) {
    int32_t& slot = slots_[entry.vertex];
    if (slot >= 0) {
      entries[slot].weight += entry.weight;
    } else {
      slot = count;
      ++count;
      entries[slot] = entry;
    }
  }
  entries.resize(count);
  for (const Entry& entry : entries) slots_[entry.vertex] = -1;
}

void GraphLaplacian::prepare(const std::vector<int64_t>& ends, const std::vector<double>& weights,
                             const double* masses, double shift) {
  choose_order(ends);
  for (size_t e = 0; e < weights.size(); ++e) {
    const auto [first, second] = std::minmax(ranks_[ends[2 * e]], ranks_[ends[2 * e + 1]]);
    later_[first].push_back({second, weights[e]});
  }
  clear(upper_);
  clear(factor_);
  for (size_t v = 0; v < n_; ++v) {
    excess_[v] = shift * masses[order_[v]];
    merge_parallel(later_[v]);
    append_row(upper_, later_[v], 1);
  }
  for (size_t v = 0; v < n_; ++v) {
    if (v % 4096 == 4095) team_.check();
    eliminate(v);
  }
}

void GraphLaplacian::eliminate(int32_t vertex) {
  std::vector<Entry>& entries = later_[vertex];
  merge_parallel(entries);
  // Each neighbour is linked to one that is heavier, which keeps the variance low.
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return a.weight != b.weight ? a.weight > b.weight : a.vertex < b.vertex;
  });
  tails_.resize(entries.size() + 1);
  tails_[0] = 0;
  for (size_t k = 0; k < entries.size(); ++k) tails_[k + 1] = tails_[k] + entries[k].weight;
  const double inverse = 1 / (tails_.back() + excess_[vertex]);
  inverse_pivots_[vertex] = inverse;
  Random random(0, vertex);
  for (size_t k = 0; k < entries.size(); ++k) {
    const double share = entries[k].weight * inverse;
    excess_[entries[k].vertex] += share * excess_[vertex];
    if (k == 0) continue;
    const double draw = random.uniform() * tails_[k];
    size_t other = 0;
    for (size_t length = k; length > 1; length -= length / 2)
      other += tails_[other + length / 2] <= draw ? length / 2 : 0;
    const auto [first, second] = std::minmax(entries[k].vertex, entries[other].vertex);
    later_[first].push_back({second, share * tails_[k]});
  }
  append_row(factor_, entries, inverse);
  entries.clear();
}

namespace {

// Runs body(p) on `from` in the order of elimination, and puts `result` back into `to`.
template <class Body>
void in_order(const std::vector<int32_t>& order, size_t dimension, const Points& from,
              Points& permuted, const Points& result, Points& to, Body body) {
  with_dimension(dimension, [&](auto p) {
    for (size_t v = 0; v < order.size(); ++v)
      for (size_t s = 0; s < p; ++s) permuted[v * p + s] = from[order[v] * p + s];
    body(p);
    for (size_t v = 0; v < order.size(); ++v)
      for (size_t s = 0; s < p; ++s) to[order[v] * p + s] = result[v * p + s];
  });
}

}  // namespace

void GraphLaplacian::apply(const Points& x, Points& image) {
  std::fill(product_.begin(), product_.end(), 0.0);
  in_order(order_, p_, x, permuted_, product_, image, [&](auto p) {
    const double* __restrict const points = permuted_.data();
    double* __restrict const sums = product_.data();
    const CsrView<double> upper = upper_.view();
    auto own = zeros(p);
    for (size_t v = 0; v < n_; ++v) {
      for (size_t s = 0; s < p; ++s) own[s] = sums[v * p + s];
      for (int64_t k = upper.starts[v]; k < upper.starts[v + 1]; ++k) {
        const double weight = upper.values[k];
        for (size_t s = 0; s < p; ++s) {
          const double force = weight * (points[v * p + s] - points[upper.indices[k] * p + s]);
          own[s] += force;
          sums[upper.indices[k] * p + s] -= force;
        }
      }
      for (size_t s = 0; s < p; ++s) sums[v * p + s] = own[s];
    }
  });
}

void GraphLaplacian::precondition(Points& residual) {
  in_order(order_, p_, residual, permuted_, permuted_, residual, [&](auto p) {
    double* const z = permuted_.data();
    const CsrView<double> factor = factor_.view();
    auto own = zeros(p);
    for (size_t v = 0; v < n_; ++v) {
      for (size_t s = 0; s < p; ++s) own[s] = z[v * p + s];
      for (int64_t k = factor.starts[v]; k < factor.starts[v + 1]; ++k) {
        const double share = factor.values[k];
        for (size_t s = 0; s < p; ++s) z[factor.indices[k] * p + s] += share * own[s];
      }
    }
    for (size_t v = n_; v-- > 0;) {
      for (size_t s = 0; s < p; ++s) own[s] = z[v * p + s] * inverse_pivots_[v];
      for (int64_t k = factor.starts[v]; k < factor.starts[v + 1]; ++k)
        for (size_t s = 0; s < p; ++s) own[s] += factor.values[k] * z[factor.indices[k] * p + s];
      for (size_t s = 0; s < p; ++s) z[v * p + s] = own[s];
    }
  });
}

}  // namespace rca
