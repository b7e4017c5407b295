#include "majorize/homogeneity.hpp"

#include "majorize/bipartite.hpp"
#include "majorize/eigen_descent.hpp"
#include "majorize/placement.hpp"
#include "support/dimension.hpp"

namespace rca {
namespace {

// A − C B⁻¹ C', never formed. Its preconditioner is exact where the columns are few enough to
// factor, and otherwise the diagonal.
class ReducedLaplacian final : public Laplacian {
 public:
  ReducedLaplacian(Bipartite& quadratic, const Homogeneity& problem)
      : quadratic_(quadratic),
        problem_(problem),
        columns_(problem.table.columns * problem.dimension),
        can_factor_(problem.table.columns <= kMaxFactored &&
                    quadratic.factor_work() <= kFactorWorkPerEntry * problem.table.nonzeros()) {}

  // Returns whether the preconditioner is exact.
  bool prepare(double shift) {
    quadratic_.shift_rows(problem_.masses, shift);
    factored_ = can_factor_ && quadratic_.factor(problem_.table.columns);
    if (!factored_) quadratic_.diagonal(diagonal_);
    return factored_;
  }

  void apply(const Points& x, Points& image) override {
    quadratic_.column_centroids(x, columns_);
    quadratic_.row_gradient(x, columns_, image);
  }

  void precondition(Points& residual) override {
    if (factored_) return quadratic_.solve_rows(residual);
    with_dimension(problem_.dimension, [&](auto p) {
      for (size_t i = 0; i < diagonal_.size(); ++i)
        for (size_t s = 0; s < p; ++s) residual[i * p + s] /= diagonal_[i];
    });
  }

 private:
  static constexpr size_t kMaxFactored = 400;
  static constexpr double kFactorWorkPerEntry = 40;

  Bipartite& quadratic_;
  const Homogeneity& problem_;
  Points columns_;
  std::vector<double> diagonal_;
  const bool can_factor_;
  bool factored_ = false;
};

class HomogeneityFit {
 public:
  static constexpr double kStageTolerance = 1e-4;

  HomogeneityFit(const Homogeneity& problem, Algorithm algorithm, Points start, Team& team)
      : problem_(problem),
        algorithm_(algorithm),
        team_(team),
        space_(problem.masses, problem.table.rows, problem.dimension, team),
        quadratic_(problem.table, problem.dimension, team),
        laplacian_(quadratic_, problem),
        eigen_(space_),
        x_(std::move(start)),
        y_(problem.table.columns * problem.dimension),
        gradient_(x_.size()) {}

  Fit run(Schedule schedule) {
    quadratic_.reweigh(x_, y_, Loss{Loss::Kind::squared, 0, {}}, 0);
    y_ = quadratic_.centroids();
    Fit fit = descend_with_smoothing(*this, schedule, team_);
    fit.x = std::move(x_);
    fit.y = std::move(y_);
    return fit;
  }

  LossSums smooth(double epsilon) {
    epsilon_ = epsilon;
    reweigh();
    return sums_;
  }

  LossSums iterate(double tolerance) {
    if (algorithm_ == Algorithm::majorization) majorize(tolerance);
    if (algorithm_ == Algorithm::double_majorization) majorize_twice();
    if (algorithm_ == Algorithm::block) relax_blocks();
    return sums_;
  }

  // Under a loss that is not convex, a column can come to rest between rows that it should join.
  bool escape(double tolerance) {
    if (problem_.loss.is_convex()) return false;
    const LossSums before = sums_;
    Places places = place_groups({x_.data(), space_.rows(), problem_.dimension},
                                 transpose(problem_.table).view(), problem_.loss, y_.data(), team_);
    y_.swap(places.points);
    reweigh();
    if (before.loss - sums_.loss > std::max(tolerance, 1e-6) * before.energy) return true;
    y_.swap(places.points);
    return false;
  }

 private:
  void reweigh() { sums_ = quadratic_.reweigh(x_, y_, problem_.loss, epsilon_); }

  void majorize(double tolerance) {
    // The energy is about the sum of the eigenvalues sought.
    const bool exact = laplacian_.prepare(1e-2 * sums_.energy / problem_.dimension);
    quadratic_.row_gradient(x_, quadratic_.centroids(), gradient_);
    // Unless the weights never change, it is quicker to renew them than to solve for them exactly.
    const DescentLimits limits = problem_.loss.kind == Loss::Kind::squared
                                     ? DescentLimits{200, tolerance * tolerance}
                                 : exact ? DescentLimits{1, 0}
                                         : DescentLimits{20, 0.02};
    eigen_.descend(laplacian_, x_, gradient_, limits);
    quadratic_.column_centroids(x_, y_);
    reweigh();
  }

  // One over the largest stiffness: the longest step that is sure to descend.
  double safe_step() const {
    double stiffest = 0;
    for (size_t i = 0; i < space_.rows(); ++i)
      stiffest = std::max(stiffest, quadratic_.row_sums()[i] / problem_.masses[i]);
    return 1 / stiffest;
  }

  // The standard configuration nearest to a step against the gradient.
  bool step_from(const Points& from, double length, Points& to) {
    to.resize(from.size());
    with_dimension(problem_.dimension, [&](auto p) {
      space_.parts().each([&](size_t first, size_t last) {
        for (size_t i = first; i < last; ++i)
          for (size_t s = 0; s < p; ++s)
            to[i * p + s] = from[i * p + s] - length / problem_.masses[i] * gradient_[i * p + s];
      });
    });
    return space_.standardize(to);
  }

  void majorize_twice() {
    quadratic_.row_gradient(x_, quadratic_.centroids(), gradient_);
    // The full step can lose a dimension; half of it cannot.
    const double length = safe_step();
    if (step_from(x_, length, spare_) || step_from(x_, length / 2, spare_)) x_.swap(spare_);
    quadratic_.column_centroids(x_, y_);
    reweigh();
  }

  // Repeats a step until it brings little beside the steps before.
  template <class Step>
  void exhaust(Step step) {
    constexpr int kMaxRounds = 20;
    const double first = sums_.loss;
    for (int round = 0; round < kMaxRounds; ++round) {
      const double before = sums_.loss;
      step();
      if (!(before - sums_.loss > 0.05 * (first - sums_.loss))) return;
    }
  }

  void relax_blocks() {
    exhaust([&] {
      y_ = quadratic_.centroids();
      reweigh();
    });
    exhaust([&] { descend_on_manifold(); });
  }

  // A projected gradient step on the loss itself, with backtracking from twice the last length.
  void descend_on_manifold() {
    quadratic_.row_gradient(x_, y_, gradient_);
    const double safe = safe_step(), before = sums_.loss;
    spare_.swap(x_);
    for (boldness_ = std::min(2 * boldness_, 1e6); boldness_ >= 0.5; boldness_ /= 2) {
      if (!step_from(spare_, boldness_ * safe, x_)) continue;
      reweigh();
      if (sums_.loss <= before) return;
    }
    boldness_ = 0.5;
    x_.swap(spare_);
    reweigh();
  }

  const Homogeneity& problem_;
  const Algorithm algorithm_;
  Team& team_;
  ConfigurationSpace space_;
  Bipartite quadratic_;
  ReducedLaplacian laplacian_;
  EigenDescent eigen_;
  Points x_, y_, gradient_, spare_;
  LossSums sums_;
  double epsilon_ = 0, boldness_ = 0.5;
};

}  // namespace

Fit fit_homogeneity(const Homogeneity& problem, Algorithm algorithm, Schedule schedule,
                    Points start, Team& team) {
  return HomogeneityFit(problem, algorithm, std::move(start), team).run(schedule);
}

}  // namespace rca
