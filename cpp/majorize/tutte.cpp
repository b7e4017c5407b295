#include "majorize/tutte.hpp"

#include <deque>

#include "majorize/bipartite.hpp"
#include "median/median.hpp"

namespace rca {
namespace {

// With every column fixed, each row is a median of its own.
class RowMedians final : public ArrangementLoss {
 public:
  RowMedians(const Tutte& problem, Team& team)
      : table_(problem.table),
        positions_(problem.positions),
        solver_(MedianSolver::make(positions_.columns, {}, team)),
        even_(table_.rows) {
    if (positions_.rows > kMaxRemembered) return;
    subset_losses_.assign(size_t{1} << positions_.rows, -1);
    for (size_t i = 0; i < table_.rows; ++i) {
      const double *first = table_.values + table_.starts[i],
                   *last = table_.values + table_.starts[i + 1];
      even_[i] = std::equal(first + 1, last, first);
    }
  }

  double loss(const Arrangement& arrangement, double bound) override {
    double sum = 0;
    for (size_t i = 0; i < table_.rows && sum < bound; ++i) {
      const int64_t first = table_.starts[i], last = table_.starts[i + 1];
      if (even_[i]) {
        uint32_t subset = 0;
        for (int64_t k = first; k < last; ++k) subset |= 1u << arrangement[table_.indices[k]];
        sum += table_.values[first] * subset_loss(subset);
      } else {
        for (int64_t k = first; k < last; ++k) add_member(arrangement[table_.indices[k]]);
        sum += solve(table_.values + first);
      }
    }
    return sum;
  }

 private:
  static constexpr size_t kMaxRemembered = 18;

  // If a row's weights are equal, its loss depends only on the set of its columns' positions.
  double subset_loss(uint32_t subset) {
    double& known = subset_losses_[subset];
    if (known >= 0) return known;
    for (; subset; subset &= subset - 1) add_member(__builtin_ctz(subset));
    known = solve(nullptr);
    return known;
  }

  void add_member(size_t position) {
    members_.insert(members_.end(), positions_.row(position), positions_.row(position + 1));
  }

  double solve(const double* weights) {
    const size_t count = members_.size() / positions_.columns;
    const double cost = solver_->solve(members_.data(), weights, count, place_.data()).cost;
    members_.clear();
    return cost;
  }

  const CsrView<double> table_;
  const MatrixView<double> positions_;
  const std::unique_ptr<MedianSolver> solver_;
  std::vector<uint8_t> even_;
  std::vector<double> subset_losses_;
  Points members_, place_ = Points(positions_.columns);
};

// Medians taken in turn stall where a row and a column have merged, so all free points move
// together, by reweighted least squares with shrinking smoothing.
// After each step the forces c_ij (x_i − y_j) balance at the free points. Scaled to at most w_ij,
// they are a dual solution: a lower bound that is linear in the fixed points, wherever those are.
class JointDescent final : public ArrangementLoss {
 public:
  JointDescent(const Tutte& problem, Team& team)
      : problem_(problem),
        team_(team),
        p_(problem.positions.columns),
        free_cells_(problem.n_free() * p_),
        quadratic_(problem.table, p_, team),
        x_(problem.table.rows * p_),
        y_(problem.table.columns * p_),
        forces_(y_.size()) {}

  double loss(const Arrangement& arrangement, double bound) override {
    for (size_t t = 0; t < arrangement.size(); ++t)
      std::copy_n(problem_.positions.row(arrangement[t]), p_, &y_[free_cells_ + t * p_]);
    for (auto cut = cuts_.begin(); cut != cuts_.end(); ++cut)
      if (lower_bound(cut->data()) >= bound) {
        if (cut != cuts_.begin()) std::iter_swap(cut, cuts_.begin() + (cut - cuts_.begin()) / 2);
        return bound;
      }
    return descend(bound);
  }

  FreeColumns free_columns() const {
    return {Points(y_.begin(), y_.begin() + free_cells_), converged_};
  }

 private:
  static constexpr double kFirstSmoothing = 0.1, kLastSmoothing = 1e-8, kTolerance = 1e-12;
  static constexpr size_t kMaxSteps = 20000, kMaxCuts = 256;

  double lower_bound(const double* forces) const {
    return -std::inner_product(y_.begin() + free_cells_, y_.end(), forces, 0.0);
  }

  double descend(double bound) {
    std::fill_n(y_.begin(), free_cells_, 0.0);
    quadratic_.reweigh(x_, y_, Loss{Loss::Kind::squared, 0, {}}, 0);
    step();
    double epsilon = kFirstSmoothing, before = INFINITY;
    converged_ = false;
    for (size_t steps = 0, run = 0; steps < kMaxSteps && !converged_; ++steps, ++run) {
      team_.check();
      // Nesterov's momentum speeds up convergence where the loss is nearly flat. It is dropped
      // whenever it raises the loss.
      push_on(x_, last_x_, run / (run + 3.0));
      push_on(y_, last_y_, run / (run + 3.0));
      double smoothed = quadratic_.reweigh(x_, y_, Loss{}, epsilon).loss;
      if (smoothed > before && run > 0) {
        x_ = last_x_;
        y_ = last_y_;
        run = 0;
        smoothed = quadratic_.reweigh(x_, y_, Loss{}, epsilon).loss;
      }
      if (!step()) break;
      if (bound < INFINITY && proves(bound)) return bound;
      if (!(before - smoothed > std::max(kTolerance, 1e-3 * epsilon * epsilon) * smoothed)) {
        converged_ = epsilon <= kLastSmoothing;
        epsilon /= 10;
      }
      before = smoothed;
    }
    return quadratic_.reweigh(x_, y_, Loss{}, 0).loss;
  }

  // Moves the points on by a share of their last move, and remembers where they were.
  static void push_on(Points& points, Points& last, double share) {
    last.resize(points.size());
    for (size_t cell = 0; cell < points.size(); ++cell) {
      const double move = points[cell] - last[cell];
      last[cell] = points[cell];
      points[cell] += share * move;
    }
  }

  bool step() {
    quadratic_.shift_rows(nullptr, 0);
    quadratic_.row_centroids(y_, x_);
    if (!quadratic_.factor(problem_.n_free())) return false;
    quadratic_.column_forces(x_, y_, forces_);
    quadratic_.solve_columns(forces_);
    for (size_t cell = 0; cell < free_cells_; ++cell) y_[cell] += forces_[cell];
    quadratic_.row_centroids(y_, x_);
    return true;
  }

  bool proves(double bound) {
    const double strain = quadratic_.column_forces(x_, y_, forces_);
    for (double& force : forces_) force /= strain;
    if (!(lower_bound(&forces_[free_cells_]) >= bound)) return false;
    if (cuts_.size() == kMaxCuts) cuts_.pop_back();
    cuts_.emplace_front(forces_.begin() + free_cells_, forces_.end());
    return true;
  }

  const Tutte& problem_;
  Team& team_;
  const size_t p_, free_cells_;
  Bipartite quadratic_;
  Points x_, y_, forces_, last_x_, last_y_;
  std::deque<Points> cuts_;
  bool converged_ = false;
};

}  // namespace

std::unique_ptr<ArrangementLoss> ArrangementLoss::make(const Tutte& problem, Team& team) {
  if (problem.n_free() == 0) return std::make_unique<RowMedians>(problem, team);
  return std::make_unique<JointDescent>(problem, team);
}

FreeColumns place_free_columns(const Tutte& problem, Team& team) {
  Arrangement given(problem.positions.rows);
  std::iota(given.begin(), given.end(), 0);
  JointDescent descent(problem, team);
  descent.loss(given, INFINITY);
  return descent.free_columns();
}

}  // namespace rca
