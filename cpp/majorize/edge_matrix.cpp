#include "majorize/edge_matrix.hpp"

#include <cmath>
#include <stdexcept>

#include "support/dimension.hpp"
#include "support/radix_sort.hpp"

namespace rca {
namespace {

// One end of an edge. Its key is the row above the column.
struct PlainEnd {
  uint64_t key;

  static PlainEnd of(uint64_t key, const double*, size_t) { return {key}; }
  double weight() const { return 1; }
};

struct WeightedEnd {
  uint64_t key;
  double value;

  static WeightedEnd of(uint64_t key, const double* weights, size_t e) { return {key, weights[e]}; }
  double weight() const { return value; }
};

template <class Dimension>
double smoothed_distance(const double* x, const double* y, Dimension p, double epsilon) {
  double square = epsilon * epsilon;
  for (size_t a = 0; a < p; ++a) square += (x[a] - y[a]) * (x[a] - y[a]);
  if (square > 0x1p-900 && square < INFINITY) return std::sqrt(square);
  double distance = epsilon;
  for (size_t a = 0; a < p; ++a) distance = std::hypot(distance, x[a] - y[a]);
  return distance;
}

template <class End>
class Assembly {
 public:
  Assembly(MatrixView<double> points, MatrixView<int64_t> edges, const double* weights, Team& team)
      : points_(points),
        edges_(edges),
        weights_(weights),
        team_(team),
        column_bits_(bits_below(points.rows)),
        row_bits_(std::max(column_bits_ - std::min(bits_below(edges.rows / 4096), 10), 0)),
        n_buckets_(((points.rows - 1) >> row_bits_) + 1) {}

  EdgeMatrix build(double epsilon) {
    team_.expect(2 * n_buckets_);
    deal();
    const std::vector<size_t> firsts = sort_buckets();
    EdgeMatrix matrix{Buffer<int64_t>(points_.rows + 1), Buffer<int32_t>(firsts.back()),
                      Buffer<double>(firsts.back())};
    matrix.starts[points_.rows] = firsts.back();
    team_.run(n_buckets_, [&](size_t bucket, size_t) {
      with_dimension(points_.columns,
                     [&](auto p) { write_rows(bucket, firsts[bucket], p, epsilon, matrix); });
      team_.advance(1);
    });
    return matrix;
  }

 private:
  // Calls visit(edge, row, column) for both ends of the edges in one of n_parts runs.
  template <class Visit>
  void for_each_end(size_t part, size_t n_parts, Visit visit) const {
    const size_t last = edges_.rows * (part + 1) / n_parts, n = points_.rows;
    const int64_t* const pairs = edges_.data;
    const double* const weights = weights_;
    for (size_t e = edges_.rows * part / n_parts; e < last; ++e) {
      const uint64_t i = pairs[2 * e], k = pairs[2 * e + 1];
      if (i >= n || k >= n) throw std::invalid_argument("an edge names a point that is not there");
      if (i == k || (weights && weights[e] == 0)) continue;
      visit(e, i, k);
      visit(e, k, i);
    }
  }

  // Ends keep the order of their edges, so repeated edges add alike on both sides of the diagonal.
  void deal() {
    const size_t n_parts = edges_.rows / (size_t{1} << 19) + 1;
    const int row_bits = row_bits_, column_bits = column_bits_;
    std::vector<std::vector<size_t>> slots(n_parts, std::vector<size_t>(n_buckets_));
    team_.run(n_parts, [&](size_t part, size_t) {
      for_each_end(part, n_parts,
                   [counts = slots[part].data(), row_bits](size_t, uint64_t row, uint64_t) {
                     ++counts[row >> row_bits];
                   });
    });
    size_t next = 0;
    for (size_t bucket = 0; bucket < n_buckets_; ++bucket) {
      for (auto& part : slots) {
        const size_t count = part[bucket];
        part[bucket] = next;
        next += count;
      }
      bounds_.push_back(next);
    }
    ends_ = Buffer<End>(next);
    team_.run(n_parts, [&](size_t part, size_t) {
      size_t* const free_slots = slots[part].data();
      End* const ends = ends_.data();
      for_each_end(part, n_parts, [&](size_t e, uint64_t row, uint64_t column) {
        End* const slot = ends + free_slots[row >> row_bits];
        ++free_slots[row >> row_bits];
        __builtin_prefetch(slot + 64 / sizeof(End), 1);
        *slot = End::of(row << column_bits | column, weights_, e);
      });
    });
  }

  // Returns where each bucket's entries start in the matrix.
  std::vector<size_t> sort_buckets() {
    std::vector<size_t> firsts(n_buckets_ + 1);
    std::vector<Buffer<End>> spares(team_.size());
    team_.run(n_buckets_, [&](size_t bucket, size_t worker) {
      End* const ends = &ends_[bounds_[bucket]];
      const size_t count = bounds_[bucket + 1] - bounds_[bucket];
      if (spares[worker].size() < count) spares[worker] = Buffer<End>(count + count / 8);
      sort_by_key(ends, spares[worker].data(), count, team_);
      size_t entries = count ? 2 : 0;
      for (size_t k = 1; k < count; ++k) {
        const uint64_t change = ends[k].key ^ ends[k - 1].key;
        entries += (change != 0) + (change >> column_bits_ != 0);
      }
      firsts[bucket + 1] = entries;
      team_.advance(1);
    });
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    return firsts;
  }

  template <class Dimension>
  void write_rows(size_t bucket, size_t slot, Dimension p, double epsilon,
                  const EdgeMatrix& matrix) const {
    constexpr ptrdiff_t kLookAhead = 24;
    const int column_bits = column_bits_;
    const uint64_t column_mask = (uint64_t{1} << column_bits) - 1;
    const End *end = &ends_[bounds_[bucket]], *const last = &ends_[bounds_[bucket + 1]];
    const size_t last_row = std::min((bucket + 1) << row_bits_, points_.rows);
    const double* const points = points_.data;
    int32_t* const indices = matrix.indices.data();
    double* const values = matrix.values.data();
    for (size_t row = bucket << row_bits_; row < last_row; ++row) {
      matrix.starts[row] = slot;
      size_t diagonal = slot;
      double sum = 0;
      const End* const first = end;
      while (end != last && end->key >> column_bits == row) {
        if (last - end > kLookAhead)
          __builtin_prefetch(points + (end[kLookAhead].key & column_mask) * p);
        const uint64_t key = end->key, column = key & column_mask;
        double weight = end->weight();
        for (++end; end != last && end->key == key; ++end) weight += end->weight();
        const double value =
            weight / smoothed_distance(points + row * p, points + column * p, p, epsilon);
        // Entries right of the diagonal leave a slot for it.
        const size_t right = column > row;
        indices[slot + right] = column;
        values[slot + right] = -value;
        ++slot;
        diagonal += 1 - right;
        sum += value;
      }
      if (end == first) continue;
      if (!std::isfinite(sum)) throw std::invalid_argument("an entry of B is not finite");
      indices[diagonal] = row;
      values[diagonal] = sum;
      ++slot;
    }
  }

  const MatrixView<double> points_;
  const MatrixView<int64_t> edges_;
  const double* const weights_;
  Team& team_;
  const int column_bits_, row_bits_;  // A bucket has 2^row_bits rows.
  const size_t n_buckets_;
  std::vector<size_t> bounds_{0};
  Buffer<End> ends_;
};

}  // namespace

EdgeMatrix edge_matrix(MatrixView<double> points, MatrixView<int64_t> edges, const double* weights,
                       double epsilon, Team& team) {
  return weights ? Assembly<WeightedEnd>(points, edges, weights, team).build(epsilon)
                 : Assembly<PlainEnd>(points, edges, weights, team).build(epsilon);
}

}  // namespace rca
