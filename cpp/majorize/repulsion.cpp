#include "majorize/repulsion.hpp"

#include "support/dimension.hpp"
#include "support/parts.hpp"

namespace rca {
namespace {

using Eigen::VectorXd;

struct Columns {
  MatrixView<double> points;
  const double* masses;
  double smoothing;
};

// Calls use(j, loss, factor) for each term of a row at x. The term's gradient is factor × (x −
// y_j).
template <class Dimension, class Use>
void for_each_term(CsrView<double> table, size_t row, double mass, const double* x, Columns columns,
                   Dimension p, Use use) {
  const auto square = [&](size_t j) {
    return squared_distance(x, columns.points.data + j * p, p) +
           columns.smoothing * columns.smoothing;
  };
  for (int64_t k = table.starts[row]; k < table.starts[row + 1]; ++k) {
    const double distance = std::sqrt(square(table.indices[k]));
    use(table.indices[k], table.values[k] * distance, table.values[k] / distance);
  }
  for (size_t j = 0; j < table.columns; ++j) {
    const double weight = mass * columns.masses[j], squared = square(j);
    use(j, -weight * std::log(squared) / 2, -weight / squared);
  }
}

// The rows' coordinates come first, then the columns'.
class Energy {
 public:
  Energy(CsrView<double> table, size_t dimension, double smoothing, Team& team)
      : table_(table),
        p_(dimension),
        smoothing_(smoothing),
        masses_(VectorXd::Zero(table.rows + table.columns)),
        sums_(table.columns * (p_ + 1)),
        parts_(
            split_evenly(table.rows, std::min(table.rows * table.columns / 20000, table.rows / 8)),
            team) {
    for_each_entry([&](size_t row, size_t column, double weight) {
      masses_[row] += weight;
      masses_[column] += weight;
    });
  }

  VectorXd start_from(MatrixView<double> rows) const {
    VectorXd points = VectorXd::Zero(masses_.size() * p_);
    std::copy_n(rows.data, rows.rows * p_, points.data());
    for_each_entry([&](size_t row, size_t column, double weight) {
      points.segment(column * p_, p_) += weight / masses_[column] * points.segment(row * p_, p_);
    });
    return points;
  }

  VectorXd scales() const { return masses_.cwiseInverse().transpose().replicate(p_, 1).reshaped(); }

  double evaluate(const VectorXd& points, VectorXd& gradient) {
    const size_t n = table_.rows, m = table_.columns;
    const Columns columns{{points.data() + n * p_, m, p_}, masses_.data() + n, smoothing_};
    with_dimension(p_, [&](auto p) {
      parts_.sum(sums_.size(), sums_.data(), [&](size_t first, size_t last, double* sums) {
        for (size_t i = first; i < last; ++i) {
          const double* const x = points.data() + i * p;
          auto pull = zeros(p);
          for_each_term(table_, i, masses_[i], x, columns, p,
                        [&](size_t j, double loss, double factor) {
                          sums[m * p + j] += loss;
                          for (size_t a = 0; a < p; ++a) {
                            const double force = factor * (x[a] - columns.points.data[j * p + a]);
                            pull[a] += force;
                            sums[j * p + a] -= force;
                          }
                        });
          std::copy(pull.begin(), pull.end(), gradient.data() + i * p);
        }
      });
    });
    gradient.tail(m * p_) = sums_.head(m * p_);
    return sums_.tail(m).sum();
  }

  // Of the last evaluation.
  std::vector<double> column_losses() const { return {sums_.end() - table_.columns, sums_.end()}; }

 private:
  template <class Use>
  void for_each_entry(Use use) const {
    for (size_t i = 0; i < table_.rows; ++i)
      for (int64_t k = table_.starts[i]; k < table_.starts[i + 1]; ++k)
        use(i, table_.rows + table_.indices[k], table_.values[k]);
  }

  const CsrView<double> table_;
  const size_t p_;
  const double smoothing_;
  VectorXd masses_, sums_;  // The sums are the columns' gradients, and then their losses.
  Parts parts_;
};

}  // namespace

RepelledMap fit_repulsion(CsrView<double> table, MatrixView<double> start, RepulsionOptions options,
                          Team& team) {
  Energy energy(table, start.columns, options.smoothing, team);
  VectorXd points = energy.start_from(start), gradient(points.size());
  const auto value = [&](const VectorXd& at, VectorXd& slope) {
    return energy.evaluate(at, slope);
  };
  team.expect(1);
  const Descent descent =
      descend(value, points, energy.scales(), options.tolerance, options.max_iterations, team);
  energy.evaluate(points, gradient);
  const auto middle = points.begin() + table.rows * start.columns;
  return {{points.begin(), middle}, {middle, points.end()}, energy.column_losses(), descent};
}

std::vector<double> place_repelled_rows(CsrView<double> table, MatrixView<double> columns,
                                        const double* column_masses, double smoothing, Team& team) {
  constexpr double kTolerance = 1e-13;
  constexpr size_t kMaxIterations = 1000;
  const size_t p = columns.columns;
  const auto column = [&](size_t j) { return Eigen::Map<const VectorXd>(columns.row(j), p); };
  std::vector<double> points(table.rows * p);
  team.run(table.rows, [&](size_t i, size_t) {
    VectorXd x = VectorXd::Zero(p);
    double mass = 0;
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k) {
      x += table.values[k] * column(table.indices[k]);
      mass += table.values[k];
    }
    if (mass == 0) return;
    x /= mass;
    const auto value = [&](const VectorXd& at, VectorXd& gradient) {
      double sum = 0;
      gradient.setZero();
      for_each_term(table, i, mass, at.data(), {columns, column_masses, smoothing}, p,
                    [&](size_t j, double loss, double factor) {
                      sum += loss;
                      gradient += factor * (at - column(j));
                    });
      return sum;
    };
    descend(value, x, VectorXd::Constant(p, 1 / mass), kTolerance * mass, kMaxIterations, team);
    std::copy(x.begin(), x.end(), points.begin() + i * p);
  });
  return points;
}

}  // namespace rca
