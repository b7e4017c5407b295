#include <cmath>

#include "stacks/sign_finder.hpp"
#include "stacks/solvers.hpp"

namespace rca {
namespace {

// As a share of the sum that it comes from, a value below this is rounding.
constexpr double kNoise = 1e-13;

// Holds the residual transposed, since the signs that are sought belong to the columns.
class TaxicabSolver {
 public:
  TaxicabSolver(Stack<double> stack, Team& team)
      : n_(stack.rows),
        m_(stack.columns),
        finder_(team),
        residual_(n_ * m_),
        row_masses_(n_),
        column_masses_(m_),
        rows_(n_),
        columns_(m_),
        row_signs_(n_),
        signs_(m_) {}

  void solve(MatrixView<double> table, size_t n_axes, double* dispersions, double* rows,
             double* columns) {
    std::fill_n(dispersions, n_axes, 0.0);
    std::fill_n(rows, n_ * n_axes, 0.0);
    std::fill_n(columns, m_ * n_axes, 0.0);
    const size_t rank = start(table);
    for (size_t axis = 0; axis < std::min(n_axes, rank) && !is_spent(); ++axis) {
      dispersions[axis] = take_axis();
      to_coordinates(rows_, row_masses_);
      to_coordinates(columns_, column_masses_);
      const double sign = direction();
      for (size_t i = 0; i < n_; ++i) rows[i * n_axes + axis] = sign * rows_[i];
      for (size_t j = 0; j < m_; ++j) columns[j * n_axes + axis] = sign * columns_[j];
    }
  }

 private:
  using Vector = std::vector<double>;

  double* column(size_t j) { return &residual_[j * n_]; }

  // Forms P - r c', and returns the most axes that it can have.
  size_t start(MatrixView<double> table) {
    const double largest = *std::max_element(table.data, table.row(n_));
    if (largest == 0) return 0;
    double total = 0;
    for (size_t j = 0; j < m_; ++j) {
      double sum = 0;
      for (size_t i = 0; i < n_; ++i) {
        column(j)[i] = table.row(i)[j] / largest;
        sum += column(j)[i];
      }
      column_masses_[j] = sum;
      total += sum;
    }
    const double share = 1 / total;
    std::fill(row_masses_.begin(), row_masses_.end(), 0.0);
    for (size_t j = 0; j < m_; ++j) {
      column_masses_[j] *= share;
      for (size_t i = 0; i < n_; ++i) {
        column(j)[i] *= share;
        row_masses_[i] += column(j)[i];
      }
    }
    subtract(row_masses_, column_masses_, 1);
    const auto filled = [](const Vector& masses) {
      return masses.size() - std::count(masses.begin(), masses.end(), 0.0);
    };
    return std::min(filled(row_masses_), filled(column_masses_)) - 1;
  }

  void subtract(const Vector& left, const Vector& right, double divisor) {
    for (size_t j = 0; j < m_; ++j) {
      const double factor = right[j] / divisor;
      for (size_t i = 0; i < n_; ++i) column(j)[i] -= left[i] * factor;
    }
  }

  bool is_spent() {
    for (size_t i = 0; i < n_; ++i) {
      double size = 0;
      for (size_t j = 0; j < m_; ++j) size += std::abs(column(j)[i]);
      if (size > 10 * kNoise * row_masses_[i]) return false;
    }
    return true;
  }

  // Leaves the axis in rows_ and columns_, and returns its dispersion.
  double take_axis() {
    finder_.find({residual_.data(), m_, n_}, signs_.data());
    std::fill(rows_.begin(), rows_.end(), 0.0);
    for (size_t j = 0; j < m_; ++j)
      for (size_t i = 0; i < n_; ++i) rows_[i] += signs_[j] * column(j)[i];
    double dispersion = 0;
    for (size_t i = 0; i < n_; ++i) {
      // Zero for a row on neither side, so that the axis does not depend on its direction.
      const bool takes_side = std::abs(rows_[i]) > kNoise * row_masses_[i];
      row_signs_[i] = std::copysign(takes_side ? 1.0 : 0.0, rows_[i]);
      dispersion += row_signs_[i] * rows_[i];
    }
    for (size_t j = 0; j < m_; ++j)
      columns_[j] = std::inner_product(row_signs_.begin(), row_signs_.end(), column(j), 0.0);
    if (dispersion > 0) subtract(rows_, columns_, dispersion);
    return dispersion;
  }

  static void to_coordinates(Vector& scores, const Vector& masses) {
    for (size_t k = 0; k < scores.size(); ++k)
      scores[k] = masses[k] > 0 ? scores[k] / masses[k] : 0;
  }

  // Towards the farthest column, the first of those that tie.
  double direction() const {
    double farthest = 0;
    for (const double place : columns_) farthest = std::max(farthest, std::abs(place));
    for (const double place : columns_)
      if (std::abs(place) >= (1 - 1e-6) * farthest) return place < 0 ? -1 : 1;
    return 1;
  }

  const size_t n_, m_;
  SignFinder<double> finder_;
  Vector residual_, row_masses_, column_masses_, rows_, columns_, row_signs_;
  std::vector<int64_t> signs_;
};

}  // namespace

TaxicabMaps taxicab_maps(Stack<double> stack, size_t n_axes, Team& team) {
  const size_t width = stack.count * n_axes;
  TaxicabMaps maps{Buffer<double>(width), Buffer<double>(width * stack.rows),
                   Buffer<double>(width * stack.columns)};
  for_each_table<TaxicabSolver>(stack, team, [&](TaxicabSolver& solver, size_t k) {
    solver.solve(stack.table(k), n_axes, &maps.dispersions[k * n_axes],
                 &maps.rows[k * n_axes * stack.rows], &maps.columns[k * n_axes * stack.columns]);
  });
  return maps;
}

}  // namespace rca
