#include "majorize/bipartite.hpp"

#include <atomic>

#include "support/dimension.hpp"

namespace rca {
namespace {

// Entries that reweigh keeps in cache between its steps.
constexpr int64_t kRunEntries = 4096;
// Keeps sums positive when weights underflow, and the Schur complement definite when it cancels.
constexpr double kLeastSum = 1e-290, kDiagonalMargin = 1e-14;

// Each part has its own sums for all columns, so wide tables get fewer.
size_t count_parts(CsrView<double> table) {
  return std::min<size_t>(table.nonzeros() / std::max<size_t>(16384, 8 * table.columns), 32);
}

}  // namespace

Bipartite::Bipartite(CsrView<double> table, size_t p, Team& team)
    : table_(table),
      p_(p),
      parts_(split_rows(table, count_parts(table)), team),
      c_(table.nonzeros()),
      row_sums_(table.rows),
      column_sums_(table.columns),
      sums_(table.columns * (p + 1) + 2),
      centroids_(table.columns * p),
      columns_(table.columns * p) {}

LossSums Bipartite::reweigh(const Points& x, const Points& y, const Loss& loss, double epsilon) {
  const size_t m = table_.columns;
  with_dimension(p_, [&](auto p) {
    parts_.sum(sums_.size(), sums_.data(), [&](size_t first, size_t last, double* __restrict sums) {
      const int64_t* const starts = table_.starts;
      const int32_t* const indices = table_.indices;
      double* __restrict const c = c_.data();
      const double floor = epsilon * epsilon, *const columns = y.data();
      auto point = zeros(p);
      LossSums part;
      for (size_t begin = first, end = first; begin < last; begin = end) {
        for (; end < last && starts[end] - starts[begin] < kRunEntries; ++end) {
          for (size_t s = 0; s < p; ++s) point[s] = x[end * p + s];
          for (int64_t k = starts[end]; k < starts[end + 1]; ++k)
            c[k] = squared_distance(point.data(), columns + indices[k] * p, p) + floor;
        }
        loss.weigh(table_.values + starts[begin], c + starts[begin], starts[end] - starts[begin],
                   part);
        for (size_t i = begin; i < end; ++i) {
          for (size_t s = 0; s < p; ++s) point[s] = x[i * p + s];
          double row_sum = kLeastSum;
          for (int64_t k = starts[i]; k < starts[i + 1]; ++k) {
            const double weight = c[k];
            double* const column = sums + indices[k] * (p + 1);
            for (size_t s = 0; s < p; ++s) column[s] += weight * point[s];
            column[p] += weight;
            row_sum += weight;
          }
          row_sums_[i] = row_sum;
        }
      }
      sums[m * (p + 1)] = part.loss;
      sums[m * (p + 1) + 1] = part.energy;
    });
    for (size_t j = 0; j < m; ++j) {
      column_sums_[j] = sums_[j * (p + 1) + p] + kLeastSum;
      for (size_t s = 0; s < p; ++s)
        centroids_[j * p + s] = sums_[j * (p + 1) + s] / column_sums_[j];
    }
  });
  return {sums_[m * (p_ + 1)], sums_.back()};
}

void Bipartite::spread(const Points& x, Points& out) {
  with_dimension(p_, [&](auto p) {
    parts_.sum(out.size(), out.data(), [&](size_t first, size_t last, double* __restrict sums) {
      const double* const c = c_.data();
      auto point = zeros(p);
      for (size_t i = first; i < last; ++i) {
        for (size_t s = 0; s < p; ++s) point[s] = x[i * p + s];
        for (int64_t k = table_.starts[i]; k < table_.starts[i + 1]; ++k) {
          const double weight = c[k];
          for (size_t s = 0; s < p; ++s) sums[table_.indices[k] * p + s] += weight * point[s];
        }
      }
    });
  });
}

void Bipartite::column_centroids(const Points& x, Points& y) {
  spread(x, y);
  with_dimension(p_, [&](auto p) {
    for (size_t j = 0; j < table_.columns; ++j)
      for (size_t s = 0; s < p; ++s) y[j * p + s] /= column_sums_[j];
  });
}

namespace {

// Calls finish(i, s, Σ_j c_ij term(i, y_js, s)) for each row i and axis s.
template <class Term, class Finish>
void gather(CsrView<double> table, const double* c, const Points& y, size_t dimension,
            const Parts& parts, Term term, Finish finish) {
  with_dimension(dimension, [&](auto p) {
    parts.each([&](size_t first, size_t last) {
      auto sums = zeros(p);
      for (size_t i = first; i < last; ++i) {
        for (size_t s = 0; s < p; ++s) sums[s] = 0;
        for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k)
          for (size_t s = 0; s < p; ++s)
            sums[s] += c[k] * term(i * p + s, y[table.indices[k] * p + s]);
        for (size_t s = 0; s < p; ++s) finish(i, i * p + s, sums[s]);
      }
    });
  });
}

constexpr auto kColumnPoint = [](size_t, double y) { return y; };

}  // namespace

void Bipartite::row_centroids(const Points& y, Points& x) {
  gather(table_, c_.data(), y, p_, parts_, kColumnPoint,
         [&](size_t i, size_t cell, double sum) { x[cell] = sum / row_sums_[i]; });
}

// Differences first: A x and C y nearly cancel where points have merged.
void Bipartite::row_gradient(const Points& x, const Points& y, Points& out) {
  gather(
      table_, c_.data(), y, p_, parts_,
      [&](size_t cell, double column) { return x[cell] - column; },
      [&](size_t, size_t cell, double sum) { out[cell] = sum; });
}

double Bipartite::column_forces(const Points& x, const Points& y, Points& out) {
  std::atomic<double> strain{0};
  with_dimension(p_, [&](auto p) {
    parts_.sum(out.size(), out.data(), [&](size_t first, size_t last, double* __restrict sums) {
      double most = 0;
      for (size_t i = first; i < last; ++i)
        for (int64_t k = table_.starts[i]; k < table_.starts[i + 1]; ++k) {
          const size_t j = table_.indices[k];
          const double slope = c_[k] / table_.values[k];
          for (size_t s = 0; s < p; ++s) sums[j * p + s] += c_[k] * (x[i * p + s] - y[j * p + s]);
          most = std::max(most, slope * slope * squared_distance(&x[i * p], &y[j * p], p));
        }
      for (double seen = strain; seen < most && !strain.compare_exchange_weak(seen, most);) {
      }
    });
  });
  return std::sqrt(strain);
}

void Bipartite::shift_rows(const double* masses, double shift) {
  shifted_inverses_.resize(table_.rows);
  parts_.each([&](size_t first, size_t last) {
    for (size_t i = first; i < last; ++i)
      shifted_inverses_[i] = 1 / (row_sums_[i] + (masses ? shift * masses[i] : 0));
  });
}

double Bipartite::factor_work() const {
  double work = std::pow(table_.columns, 3) / 6;
  for (size_t i = 0; i < table_.rows; ++i) {
    const double count = table_.starts[i + 1] - table_.starts[i];
    work += count * count / 2;
  }
  return work;
}

bool Bipartite::factor(size_t m) {
  schur_.resize(m, m);
  parts_.sum(m * m, schur_.data(), [&](size_t first, size_t last, double* __restrict sums) {
    const double* const c = c_.data();
    const int32_t* const indices = table_.indices;
    for (size_t i = first; i < last; ++i) {
      if (i % 4096 == 4095) parts_.team().check();
      int64_t end = table_.starts[i + 1];
      while (end > table_.starts[i] && static_cast<size_t>(indices[end - 1]) >= m) --end;
      for (int64_t k = table_.starts[i]; k < end; ++k) {
        const double share = c[k] * shifted_inverses_[i];
        double* const column = sums + indices[k] * m;
        for (int64_t l = k; l < end; ++l) column[indices[l]] -= share * c[l];
      }
    }
  });
  for (size_t j = 0; j < m; ++j) schur_(j, j) += column_sums_[j] * (1 + kDiagonalMargin);
  return factor_in_place(schur_);
}

void Bipartite::solve_columns(Points& forces) const {
  solve_in_place(schur_, Eigen::Map<SmallMatrix>(forces.data(), schur_.rows(), p_));
}

void Bipartite::solve_rows(Points& residual) {
  with_dimension(p_, [&](auto p) {
    parts_.each([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i)
        for (size_t s = 0; s < p; ++s) residual[i * p + s] *= shifted_inverses_[i];
    });
  });
  spread(residual, columns_);
  solve_columns(columns_);
  gather(table_, c_.data(), columns_, p_, parts_, kColumnPoint,
         [&](size_t i, size_t cell, double sum) { residual[cell] += sum * shifted_inverses_[i]; });
}

void Bipartite::diagonal(std::vector<double>& out) {
  out.resize(table_.rows);
  parts_.each([&](size_t first, size_t last) {
    for (size_t i = first; i < last; ++i) {
      out[i] = (1 + kDiagonalMargin * 100) / shifted_inverses_[i];
      for (int64_t k = table_.starts[i]; k < table_.starts[i + 1]; ++k)
        out[i] -= c_[k] * (c_[k] / column_sums_[table_.indices[k]]);
    }
  });
}

}  // namespace rca
