#include "enumerate/rotations/rotation_order.hpp"

#include "enumerate/lanes/signed_sums.hpp"

namespace rca {
namespace {

constexpr size_t kTriesPerPair = 12;

// The rows as unit vectors, stored column by column. Each column is first divided by the root of
// its length, so that it counts about as much as it does in a 1-norm.
std::vector<float> directions(MatrixView<int64_t> matrix) {
  const size_t n = matrix.rows, m = matrix.columns;
  std::vector<double> scales(m, 1), row(m);
  for (size_t i = 0; i < n; ++i)
    for (size_t j = 0; j < m; ++j) scales[j] += std::pow(matrix.row(i)[j], 2);
  for (double& scale : scales) scale = 1 / std::sqrt(std::sqrt(scale));
  std::vector<float> columns(m * n);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < m; ++j) row[j] = matrix.row(i)[j] * scales[j];
    const double length = std::sqrt(std::inner_product(row.begin(), row.end(), row.begin(), 0.0));
    if (length == 0) continue;
    for (size_t j = 0; j < m; ++j) columns[j * n + i] = row[j] / length;
  }
  return columns;
}

}  // namespace

RowOrders::RowOrders(MatrixView<int64_t> matrix, const Signs& guess, Team& team)
    : n_(matrix.rows), sizes_(n_), terms_(n_), likeness_(n_ * n_) {
  std::vector<int64_t> sums(matrix.columns);
  signed_norm(matrix, guess.data(), sums.data());
  const std::vector<float> columns = directions(matrix);
  team.run(n_, [&](size_t i, size_t) {
    int64_t term = 0;
    std::vector<float> cosines(n_);
    for (size_t j = 0; j < matrix.columns; ++j) {
      term += sums[j] < 0 ? -matrix.row(i)[j] : matrix.row(i)[j];
      const float* const column = &columns[j * n_];
      const float own = column[i];
      for (size_t k = 0; k < n_; ++k) cosines[k] += own * column[k];
    }
    cosines[i] = 0;
    for (size_t k = 0; k < n_; ++k) likeness_[i * n_ + k] = cosines[k] * cosines[k];
    // Both stay positive, for their logarithms and shares.
    sizes_[i] = std::max<int64_t>(row_size(matrix, i), 1);
    terms_[i] = std::max<int64_t>(std::abs(term), 1);
  });
}

Order RowOrders::arrange(OrderStyle style, Random& random, Team& team) const {
  const size_t n_blocks = ceil_div(n_, kBlockRows);
  std::vector<double> log_sizes(n_);
  for (size_t i = 0; i < n_; ++i) log_sizes[i] = std::log(sizes_[i] - style.discount * terms_[i]);
  Order order(n_);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int64_t a, int64_t b) { return log_sizes[a] > log_sizes[b]; });
  const auto nearness = [&](size_t a, size_t b) -> float {
    const size_t gap = std::max(a, b) - std::min(a, b);
    return std::max(0.0, 1 - std::min(gap, n_blocks - gap) / (style.reach * n_blocks));
  };

  // costs[b][i] is what row i would cost in block b, with the others where they are.
  std::vector<float> costs(n_blocks * n_);
  const auto add_row = [&](size_t block, size_t row, float weight) {
    if (weight == 0) return;
    for (size_t i = 0; i < n_; ++i) costs[block * n_ + i] += weight * likeness_[row * n_ + i];
  };
  for (size_t b = 0; b < n_blocks; ++b) {
    team.check();
    for (size_t i = 0; i < n_; ++i)
      costs[b * n_ + i] = style.size_weight * log_sizes[i] * b * kBlockRows;
    for (size_t place = 0; place < n_; ++place)
      add_row(b, order[place], nearness(b, place / kBlockRows));
  }

  for (size_t sweep = 0; sweep < kTriesPerPair * n_ / 2; ++sweep) {
    if (sweep % 16 == 0) team.check();
    const size_t first = random.below(n_), from = first / kBlockRows;
    size_t second = first;
    float best_change = 0;
    for (size_t place = 0; place < n_; ++place) {
      const size_t to = place / kBlockRows, x = order[first], y = order[place];
      const float change = costs[to * n_ + x] - costs[from * n_ + x] + costs[from * n_ + y] -
                           costs[to * n_ + y] -
                           2 * likeness_[x * n_ + y] * (1 - nearness(from, to));
      if (to != from && change < best_change) {
        best_change = change;
        second = place;
      }
    }
    if (second == first) continue;
    for (size_t b = 0; b < n_blocks; ++b) {
      const float change = nearness(b, second / kBlockRows) - nearness(b, from);
      add_row(b, order[first], change);
      add_row(b, order[second], -change);
    }
    std::swap(order[first], order[second]);
  }
  return order;
}

std::vector<double> RowOrders::first_shares(const Order& order) const {
  const double all_sizes = std::accumulate(sizes_.begin(), sizes_.end(), 0.0);
  const double all_terms = std::accumulate(terms_.begin(), terms_.end(), 0.0);
  std::vector<double> shares(ceil_div(n_, kBlockRows));
  for (size_t place = 0; place < n_; ++place)
    shares[place / kBlockRows] +=
        (sizes_[order[place]] / all_sizes + terms_[order[place]] / all_terms) / 2;
  return shares;
}

double RowOrders::work() const { return n_ * n_ * (400.0 * kTriesPerPair + 30.0 * n_); }

}  // namespace rca
