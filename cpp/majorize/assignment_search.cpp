#include "majorize/assignment.hpp"
#include "majorize/grouping.hpp"
#include "support/dimension.hpp"

namespace rca {
namespace {

constexpr double kLeastGain = 1e-11;

// Each row joins the nearest of p + 1 rows, chosen one by one as far as possible from the last.
std::vector<int32_t> group_around_extremes(const Points& x, size_t p) {
  const size_t n = x.size() / p;
  const Points origin(p);
  std::vector<double> nearest(n);
  for (size_t i = 0; i < n; ++i) nearest[i] = squared_distance(&x[i * p], origin.data(), p);
  std::vector<int32_t> groups(n);
  for (size_t g = 0; g <= p; ++g) {
    const size_t seed = std::max_element(nearest.begin(), nearest.end()) - nearest.begin();
    for (size_t i = 0; i < n; ++i) {
      const double square = squared_distance(&x[i * p], &x[seed * p], p);
      if (g == 0 || square < nearest[i]) {
        nearest[i] = square;
        groups[i] = g;
      }
    }
  }
  return groups;
}

class LocalSearch {
 public:
  LocalSearch(const Homogeneity& problem, const Points& start, Team& team)
      : problem_(problem),
        team_(team),
        grouping_(problem, team),
        n_groups_(grouping_.n_groups()),
        groups_(group_around_extremes(start, problem.dimension)),
        sizes_(n_groups_),
        shapes_(n_groups_ * n_groups_) {
    for (int32_t group : groups_) ++sizes_[group];
  }

  Fit run(size_t max_sweeps) {
    std::vector<double> history;
    bool moved = true;
    while (moved && history.size() < max_sweeps) {
      grouping_.assign(groups_);
      loss_ = grouping_.loss();
      moved = false;
      for (size_t i = 0; i < groups_.size(); ++i) moved |= improve(i);
      history.push_back(loss_);
    }
    Fit fit = grouping_.to_fit(groups_);
    fit.history = std::move(history);
    fit.converged = !moved;
    return fit;
  }

 private:
  // The simplex after some mass has gone from one group to another, and the columns' losses on
  // it. Rows of equal mass share it until a move is made.
  struct Shape {
    double mass = 0, loss = 0;
    Points corners;
    std::vector<double> column_losses;
  };

  const Shape& shape_after(size_t from, size_t to, double mass) {
    Shape& shape = shapes_[from * n_groups_ + to];
    if (shape.mass == mass) return shape;
    team_.check();
    masses_ = grouping_.masses;
    // What stays behind can be lost to rounding beside a much heavier row.
    masses_[from] = std::max(masses_[from] - mass, 1e-16 * mass);
    masses_[to] += mass;
    grouping_.find_corners(masses_, shape.corners);
    shape.mass = mass;
    shape.loss = 0;
    shape.column_losses.resize(problem_.table.columns);
    for (size_t j = 0; j < problem_.table.columns; ++j) {
      shape.column_losses[j] =
          grouping_.column_loss(shape.corners, &grouping_.weights[j * n_groups_]);
      shape.loss += shape.column_losses[j];
    }
    return shape;
  }

  static void shift(double* weights, size_t from, size_t to, double amount) {
    weights[from] = std::max(weights[from] - amount, 0.0);
    weights[to] += amount;
  }

  double loss_after(size_t i, size_t to) {
    const CsrView<double> table = problem_.table;
    const Shape& shape = shape_after(groups_[i], to, problem_.masses[i]);
    double loss = shape.loss;
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k) {
      const double* const weights = &grouping_.weights[table.indices[k] * n_groups_];
      column_.assign(weights, weights + n_groups_);
      shift(column_.data(), groups_[i], to, table.values[k]);
      loss += grouping_.column_loss(shape.corners, column_.data()) -
              shape.column_losses[table.indices[k]];
    }
    return loss;
  }

  bool improve(size_t i) {
    if (i % 64 == 0) team_.check();
    const size_t from = groups_[i];
    if (sizes_[from] == 1) return false;
    size_t best = from;
    for (size_t to = 0; to < n_groups_; ++to) {
      const double loss = to == from ? INFINITY : loss_after(i, to);
      if (loss < loss_ - kLeastGain * std::abs(loss_)) {
        loss_ = loss;
        best = to;
      }
    }
    if (best == from) return false;
    const CsrView<double> table = problem_.table;
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k)
      shift(&grouping_.weights[table.indices[k] * n_groups_], from, best, table.values[k]);
    shift(grouping_.masses.data(), from, best, problem_.masses[i]);
    groups_[i] = best;
    --sizes_[from];
    ++sizes_[best];
    for (Shape& shape : shapes_) shape.mass = 0;
    return true;
  }

  const Homogeneity& problem_;
  Team& team_;
  Grouping grouping_;
  const size_t n_groups_;
  std::vector<int32_t> groups_, sizes_;
  std::vector<Shape> shapes_;
  std::vector<double> masses_, column_;
  double loss_ = 0;
};

}  // namespace

Fit search_assignments(const Homogeneity& problem, size_t max_sweeps, Points start, Team& team) {
  return LocalSearch(problem, start, team).run(max_sweeps);
}

}  // namespace rca
