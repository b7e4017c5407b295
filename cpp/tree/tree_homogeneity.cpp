#include "tree/tree_homogeneity.hpp"

#include <utility>

#include "support/dimension.hpp"
#include "tree/category_graphs.hpp"
#include "tree/graph_laplacian.hpp"
#include "tree/sliding_trees.hpp"

namespace rca {
namespace {

// On fewer entries the trees settle in a few iterations, and are cheap to build.
constexpr size_t kLeastSlidingEntries = 8000;

bool is_squared(const TreeProblem& problem) {
  return problem.base.loss.kind == Loss::Kind::squared;
}

class TreeDescent {
 public:
  // Rows slide slowly along their trees, and the next stage undoes that work.
  static constexpr double kStageTolerance = 1;

  TreeDescent(const TreeProblem& problem, Points start, Team& team)
      : problem_(problem.base),
        squared_(is_squared(problem)),
        team_(team),
        space_(problem_.masses, problem_.table.rows, problem_.dimension, team),
        graphs_(problem.members, problem_.dimension, problem.tours, team),
        laplacian_(problem_.table.rows, problem_.dimension, team),
        sliding_(problem.members, problem_.dimension, laplacian_),
        slides_(squared_ && !problem.tours && problem.members.nonzeros() >= kLeastSlidingEntries),
        eigen_(space_),
        x_(std::move(start)),
        image_(x_.size()) {}

  Fit run(Schedule schedule) {
    graphs_.update(x_, {squared_, schedule.first});
    ones_.assign(graphs_.edges().lengths.size(), 1);
    Fit fit = descend_with_smoothing(*this, schedule, team_);
    fit.x = std::move(x_);
    fit.edges = graphs_.edges().ends;
    return fit;
  }

  LossSums smooth(double epsilon) {
    epsilon_ = epsilon;
    weights_ = graphs_.edges().lengths;
    for (double& value : weights_) value = value * value + (squared_ ? 0 : epsilon * epsilon);
    sums_ = {};
    problem_.loss.weigh(ones_.data(), weights_.data(), weights_.size(), sums_);
    return sums_;
  }

  LossSums iterate(double) {
    // A loss this small is rounding: the graphs fall apart into more pieces than there are axes.
    if (sums_.energy < 1e-24) return sums_;
    // The energy is about the sum of the eigenvalues sought.
    laplacian_.prepare(graphs_.edges().ends, weights_, problem_.masses,
                       1e-2 * sums_.energy / problem_.dimension);
    laplacian_.apply(x_, image_);
    move_ = x_;
    eigen_.descend(laplacian_, x_, image_, {20, 0.02});
    if (!squared_) extend_step();
    if (slides_) slide();
    graphs_.update(x_, {squared_, epsilon_});
    return smooth(epsilon_);
  }

  bool escape(double) { return false; }

 private:
  // Rows move along their trees in small steps, for hundreds of iterations. So between two builds
  // the trees get only local changes, and each step starts some way beyond where the last one
  // ended.
  void slide() {
    constexpr size_t kMaxSteps = 20;
    constexpr double kMomentum = 0.75, kLeastGain = 0.02;
    using Rows = Eigen::Map<SmallMatrix>;
    const Eigen::Index n = space_.rows(), p = space_.dimension();
    sliding_.reset(graphs_.edges());
    double energy = space_.cross(x_, image_, false).trace(), momentum = kMomentum;
    const double first_gain = sums_.energy - energy;
    trial_.resize(x_.size());
    for (size_t step = 0; step < kMaxSteps; ++step) {
      team_.check();
      const Rows now(x_.data(), n, p), before(move_.data(), n, p);
      Rows(trial_.data(), n, p) =
          now + momentum * (now - before.lazyProduct(space_.cross(move_, x_, true)));
      if (!space_.standardize(trial_)) return;
      sliding_.slide(trial_);
      sliding_.apply(trial_, image_);
      eigen_.descend(sliding_, trial_, image_, {2, 0.02});
      const double gain = energy - space_.cross(trial_, image_, false).trace();
      if (!(gain > 0)) {
        if (std::exchange(momentum, 0) == 0) return;
        continue;
      }
      move_.swap(x_);
      x_.swap(trial_);
      if (gain < kLeastGain * first_gain) return;
      energy -= gain;
      momentum = kMomentum;
    }
  }

  // Majorization takes tiny steps where rows move along edges. So the step is extended, twice as
  // far each time, while the present graphs get shorter. Rebuilding them can only shorten them
  // more.
  void extend_step() {
    constexpr int kMaxDoublings = 12;
    using Rows = Eigen::Map<SmallMatrix>;
    const Eigen::Index n = space_.rows(), p = space_.dimension();
    // The eigensolver turns the axes, so the old points are turned to match.
    Rows move(move_.data(), n, p);
    move = (Rows(x_.data(), n, p) - move.lazyProduct(space_.cross(move_, x_, true))).eval();
    double best = length_at(x_);
    for (int doubling = 0; doubling < kMaxDoublings; ++doubling, move *= 2) {
      trial_.resize(x_.size());
      Rows(trial_.data(), n, p) = Rows(x_.data(), n, p) + move;
      if (!space_.standardize(trial_)) return;
      const double length = length_at(trial_);
      if (!(length < best)) return;
      best = length;
      x_.swap(trial_);
    }
  }

  double length_at(const Points& x) const {
    const std::vector<int64_t>& ends = graphs_.edges().ends;
    return with_dimension(space_.dimension(), [&](auto p) {
      double sum = 0;
      for (size_t e = 0; e < ends.size(); e += 2)
        sum += std::sqrt(squared_distance(&x[ends[e] * p], &x[ends[e + 1] * p], p) +
                         epsilon_ * epsilon_);
      return sum;
    });
  }

  const Homogeneity& problem_;
  const bool squared_;
  Team& team_;
  ConfigurationSpace space_;
  CategoryGraphs graphs_;
  GraphLaplacian laplacian_;
  SlidingTrees sliding_;
  const bool slides_;
  EigenDescent eigen_;
  Points x_, image_, move_, trial_;
  std::vector<double> ones_, weights_;
  LossSums sums_;
  double epsilon_ = 0;
};

}  // namespace

Fit fit_trees(const TreeProblem& problem, Schedule schedule, Points start, Team& team) {
  return TreeDescent(problem, std::move(start), team).run(schedule);
}

std::pair<Map, GroupEdges> polish_trees(const TreeProblem& problem, const Fit& fit, Team& team) {
  const size_t n = problem.members.columns, p = problem.base.dimension;
  const EdgeCost cost{is_squared(problem), 0};
  CategoryGraphs graphs(problem.members, p, problem.tours, team);
  const auto place = [&](const Points& x) {
    graphs.resume(fit.edges);
    graphs.update(x, cost);
    Places places = place_groups({x.data(), n, p}, problem.members, {Loss::Kind::squared, 0, {}},
                                 nullptr, team);
    const GroupEdges& edges = graphs.edges();
    for (size_t j = 0; j < problem.members.rows; ++j) {
      places.losses[j] = 0;
      for (int64_t e = edges.starts[j]; e < edges.starts[j + 1]; ++e)
        places.losses[j] += edges.lengths[e] * (cost.squared ? edges.lengths[e] : 1);
    }
    return places;
  };
  Map map = polish(problem.base, problem.members, fit.x, place, team);
  // Turning the map can break ties between edges another way.
  map.column_losses = place(map.x).losses;
  return {std::move(map), graphs.edges()};
}

}  // namespace rca
