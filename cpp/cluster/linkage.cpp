#include "cluster/linkage.hpp"

#include <stdexcept>

#include "cluster/agglomerate.hpp"
#include "support/buffer.hpp"
#include "support/disjoint_sets.hpp"
#include "support/scaling.hpp"

namespace rca {
namespace {

class Triangle {
 public:
  static constexpr size_t kEmptyShare = 2;

  Triangle(const Distances& distances, const ObjectWeights& weights, const LinkageOptions& options,
           double scale, Team& team)
      : sizes(distances.count()),
        options_(options),
        n_(distances.count()),
        cells_(n_ * (n_ - 1) / 2),
        filled_(n_),
        team_(team) {
    std::iota(filled_.begin(), filled_.end(), 0);
    // The user's function expects sizes in the user's unit.
    const double root = options.rule == Rule::custom ? weights.root_unit() : 1;
    for (size_t i = 0; i < n_; ++i) sizes[i] = weights[i] * root * root;
    team.run(ceil_div(n_, 64), [&](size_t task, size_t) {
      for (size_t i = task * 64; i < std::min(task * 64 + 64, n_ - 1); ++i) {
        team.check();
        double* const to = &cell(i, i + 1);
        const double* const row = distances.row(i, i + 1, n_ - i - 1, to);
        for (size_t j = 0; j < n_ - i - 1; ++j)
          to[j] = row[j] * scale * (options.squared ? row[j] * scale : 1);
        if (options.rule != Rule::ward || !weights.data()) continue;
        for (size_t j = i + 1; j < n_; ++j)
          to[j - i - 1] *= 2 * sizes[i] * sizes[j] / (sizes[i] + sizes[j]);
      }
    });
  }

  const double* later(size_t i, double*) { return &cell(i, i + 1); }

  void merge(size_t a, size_t b, double d, double* earlier) {
    const double u = sizes[a], v = sizes[b];
    const bool halves = options_.rule == Rule::weighted || options_.rule == Rule::median;
    const double share = halves ? 0.5 : v / (u + v), rest = halves ? 0.5 : u / (u + v);
    const auto apply = [&](auto rule) { update(a, b, earlier, rule); };
    switch (options_.rule) {
      case Rule::single:
        apply([](double x, double y, size_t) { return std::min(x, y); });
        break;
      case Rule::complete:
        apply([](double x, double y, size_t) { return std::max(x, y); });
        break;
      case Rule::average:
      case Rule::weighted:
        // Equal distances stay equal, to the last bit.
        apply([&](double x, double y, size_t) { return x == y ? x : rest * x + share * y; });
        break;
      case Rule::centroid:
      case Rule::median:
        apply([&](double x, double y, size_t) { return rest * x + share * y - rest * share * d; });
        break;
      case Rule::ward:
        apply([&](double x, double y, size_t i) {
          const double w = sizes[i];
          return ((u + w) * x + (v + w) * y - w * d) / (u + v + w);
        });
        break;
      case Rule::custom:
        table_.resize(4 * n_);
        options_.coefficients(u, v, sizes, table_.data());
        apply([&](double x, double y, size_t i) {
          const double* const c = &table_[4 * i];
          const double merged = c[0] * x + c[1] * y + c[2] * d + c[3] * std::abs(x - y);
          if (merged >= -1e-12 * (x + y) && std::isfinite(merged)) return std::max(merged, 0.0);
          throw std::invalid_argument("the coefficients make a distance negative or too large");
        });
    }
    sizes[a] += v;
    sizes[b] = 0;
  }

  void keep(const std::vector<size_t>& slots) {
    double* to = cells_.data();
    for (size_t i = 0; i < slots.size(); ++i) {
      team_.check();
      for (size_t j = i + 1; j < slots.size(); ++j, ++to) *to = cell(slots[i], slots[j]);
      sizes[i] = sizes[slots[i]];
    }
    n_ = slots.size();
    sizes.resize(n_);
    std::iota(filled_.begin(), filled_.end(), 0);
  }

  std::vector<double> sizes;

 private:
  double& cell(size_t i, size_t j) { return cells_[i * (2 * n_ - i - 3) / 2 + j - 1]; }

  // rule(distance to a, distance to b, slot)
  template <class Formula>
  void update(size_t a, size_t b, double* earlier, Formula rule) {
    // A column has a cache line for each row, so they are fetched well ahead.
    constexpr size_t kLookAhead = 24;
    const size_t place_of_b = std::lower_bound(filled_.begin(), filled_.end(), b) - filled_.begin();
    filled_.erase(filled_.begin() + place_of_b);
    for (size_t place = 0; place < place_of_b; ++place) {
      const size_t i = filled_[place], next = filled_[std::min(place + kLookAhead, place_of_b - 1)];
      __builtin_prefetch(&cell(next, b), 1);
      if (next < a) __builtin_prefetch(&cell(next, a), 1);
      if (i != a) {
        double& merged = i < a ? cell(i, a) : cell(a, i);
        merged = rule(merged, cell(i, b), i);
        if (earlier) earlier[i] = merged;
      }
      cell(i, b) = INFINITY;
    }
    for (size_t place = place_of_b; place < filled_.size(); ++place) {
      const size_t i = filled_[place];
      cell(a, i) = rule(cell(a, i), cell(b, i), i);
    }
  }

  const LinkageOptions& options_;
  size_t n_;
  Buffer<double> cells_;
  std::vector<uint32_t> filled_;
  std::vector<double> table_;
  Team& team_;
};

// A centroid is one of its objects plus an offset, so it keeps its digits far from the origin.
class Centroids {
 public:
  static constexpr size_t kEmptyShare = 32;

  Centroids(const Distances& distances, const ObjectWeights& weights, Rule rule)
      : sizes(distances.count()),
        p_(distances.points().dimension),
        stride_(distances.points().stride),
        values_((2 * p_ + 1) * stride_),
        halves_(rule == Rule::median),
        weights_differ_(weights.differ()),
        row_(rule == Rule::ward ? active_kernels<DistanceKernels>().ward
                                : active_kernels<DistanceKernels>().centroids) {
    for (size_t a = 0; a < p_; ++a)
      std::copy_n(distances.points().values + a * stride_, stride_, axis(2 * a));
    for (size_t i = 0; i < sizes.size(); ++i) sizes[i] = weights[i];
    std::fill_n(axis(2 * p_), stride_, 1);
    std::copy(sizes.begin(), sizes.end(), axis(2 * p_));
  }

  const double* later(size_t i, double* scratch) {
    row_({axis(0), stride_, 2 * p_ + 1}, i, i + 1, sizes.size() - i - 1, scratch);
    return scratch;
  }

  void merge(size_t a, size_t b, double, double* earlier) {
    // Measured from a far lighter object, the centroid would lose digits.
    if (weights_differ_ && sizes[b] > sizes[a]) {
      for (size_t k = 0; k < 2 * p_; ++k) std::swap(axis(k)[a], axis(k)[b]);
      std::swap(sizes[a], sizes[b]);
    }
    const double share = halves_ ? 0.5 : sizes[b] / (sizes[a] + sizes[b]);
    for (size_t k = 0; k < p_; ++k) {
      double *const anchors = axis(2 * k), *const offsets = axis(2 * k + 1);
      offsets[a] += share * ((anchors[b] - anchors[a]) + (offsets[b] - offsets[a]));
    }
    sizes[a] += sizes[b];
    axis(2 * p_)[a] = sizes[a];
    sizes[b] = 0;
    axis(0)[b] = INFINITY;
    if (earlier) row_({axis(0), stride_, 2 * p_ + 1}, a, 0, a, earlier);
  }

  void keep(const std::vector<size_t>& slots) {
    for (size_t k = 0; k <= 2 * p_; ++k)
      for (size_t i = 0; i < slots.size(); ++i) axis(k)[i] = axis(k)[slots[i]];
    sizes.assign(axis(2 * p_), axis(2 * p_) + slots.size());
  }

  std::vector<double> sizes;

 private:
  double* axis(size_t k) { return &values_[k * stride_]; }

  const size_t p_, stride_;
  AlignedVector<double> values_;
  const bool halves_, weights_differ_;
  const DistanceKernels::Row row_;
};

}  // namespace

std::vector<double> linkage(const Distances& distances, const ObjectWeights& weights,
                            const LinkageOptions& options, Team& team) {
  // Ward's rule multiplies squares by two sizes.
  const int wanted = kSafeLengthExponent - 20;
  const double scale =
      options.keeps_matrix ? power_of_two(exponent_towards(distances.extent(), wanted)) : 1;
  // The other rules cannot invert, except by rounding.
  const bool inverts = options.rule == Rule::centroid || options.rule == Rule::median ||
                       options.rule == Rule::custom;
  std::vector<double> merges;
  if (options.keeps_matrix) {
    Triangle space(distances, weights, options, scale, team);
    merges = agglomerate(space, inverts, team);
  } else {
    Centroids space(distances, weights, options.rule);
    merges = agglomerate(space, inverts, team);
  }
  const double root = options.rule == Rule::ward ? weights.root_unit() : 1;
  double height = 0;
  for (size_t cell = 2; cell < merges.size(); cell += 4) {
    height = std::max(merges[cell], inverts ? 0 : height);
    merges[cell] = (options.squared ? std::sqrt(height) : height) * root / scale * distances.unit();
  }
  return merges;
}

std::vector<double> tree_linkage(MatrixView<int64_t> edges) {
  const size_t n = edges.rows + 1;
  DisjointSets sets(n);
  std::vector<double> names(n), sizes(n, 1), merges;
  std::iota(names.begin(), names.end(), 0);
  for (size_t e = 0; e < edges.rows; ++e) {
    const int32_t a = sets.find(edges.row(e)[0]), b = sets.find(edges.row(e)[1]);
    const double size = sizes[a] + sizes[b];
    merges.insert(merges.end(),
                  {std::min(names[a], names[b]), std::max(names[a], names[b]), 0, size});
    sets.unite(a, b);
    names[sets.find(a)] = n + e;
    sizes[sets.find(a)] = size;
  }
  return merges;
}

}  // namespace rca
