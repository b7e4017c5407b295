#include "median/stack.hpp"

#include <algorithm>
#include <cmath>

#include "median/newton_kernels.hpp"
#include "support/dispatch.hpp"

namespace rca {
namespace {

constexpr size_t kValuesPerTask = size_t{1} << 17, kMaxNewtonPoints = 2048;

template <class T>
class StackWorker {
 public:
  StackWorker(const MedianStack<T>& stack, MedianOptions options, Medians& found, Team& team)
      : stack_(stack),
        d_(stack.dimension),
        tolerance_(options.tolerance),
        solver_(MedianSolver::make(d_, options, team)),
        found_(found) {}

  void solve_alone(size_t problem) {
    points_.resize(stack_.n_points * d_);
    weights_.resize(stack_.n_points);
    const size_t count = gather(problem, {points_.data(), d_, 1, weights_.data(), 1});
    double* const median = &found_.points[problem * d_];
    if (count > 0)
      return found_.record(problem, solver_->solve(points_.data(), weights_.data(), count, median));
    std::fill_n(median, d_, NAN);
    found_.record(problem, {NAN, NAN, 0, false});
  }

  // The last problem is repeated in the lanes that are over.
  void solve_together(size_t first, size_t n_problems) {
    const size_t step = (d_ + 1) * kNewtonBatch;
    lanes_.resize(stack_.n_points * step);
    size_t counts[kNewtonBatch];
    double heaviest[kNewtonBatch];
    for (size_t lane = 0; lane < kNewtonBatch; ++lane) {
      double *const points = &lanes_[lane], *const weights = points + d_ * kNewtonBatch;
      counts[lane] = gather(first + std::min(lane, n_problems - 1),
                            {points, step, kNewtonBatch, weights, step});
      heaviest[lane] = stack_.weights.data ? scale_down(weights, step, counts[lane]) : 1;
    }
    const size_t count = *std::max_element(counts, counts + kNewtonBatch);
    for (size_t lane = 0; lane < kNewtonBatch; ++lane)
      for (size_t i = counts[lane]; i < count; ++i) {
        for (size_t a = 0; a < d_; ++a)
          lanes_[i * step + a * kNewtonBatch + lane] = lanes_[a * kNewtonBatch + lane];
        lanes_[i * step + d_ * kNewtonBatch + lane] = 0;
      }
    BatchResult result;
    kernels_.solve({lanes_.data(), count, d_, tolerance_}, result);
    for (size_t lane = 0; lane < n_problems; ++lane) {
      const size_t problem = first + lane, passes = result.passes[lane];
      if (passes == 0) {
        solve_alone(problem);
        continue;
      }
      for (size_t a = 0; a < d_; ++a) found_.points[problem * d_ + a] = result.medians[a][lane];
      const double cost = result.costs[lane] * heaviest[lane];
      found_.record(problem,
                    {cost, cost * std::min(2 * result.imbalances[lane], 1.0), passes, true});
    }
  }

 private:
  struct Destination {
    double* points;
    size_t point_step, coordinate_step;
    double* weights;
    size_t weight_step;
  };

  // Copies the points that count, and returns their number. Each is written before it is judged,
  // since a branch on gaps that fall at random would be slow.
  size_t gather(size_t problem, Destination to) const {
    const MedianStack<T> stack = stack_;
    const size_t n_masks = !stack.mask.data ? 0 : stack.mask.steps[2] == 0 ? 1 : d_;
    size_t count = 0;
    for (size_t i = 0; i < stack.n_points; ++i) {
      const double weight = stack.weights.data ? stack.weights(problem, i, 0) : 1;
      bool is_missing = !(weight > 0);
      for (size_t a = 0; a < n_masks; ++a) is_missing |= stack.mask(problem, i, a);
      double* const point = to.points + count * to.point_step;
      for (size_t a = 0; a < stack.dimension; ++a) {
        const double value = stack.points(problem, i, a);
        is_missing |= std::isnan(value);
        point[a * to.coordinate_step] = value;
      }
      to.weights[count * to.weight_step] = weight;
      count += is_missing ? 0 : 1;
    }
    return count;
  }

  static double scale_down(double* weights, size_t step, size_t count) {
    double heaviest = 0;
    for (size_t i = 0; i < count; ++i) heaviest = std::max(heaviest, weights[i * step]);
    for (size_t i = 0; i < count; ++i) weights[i * step] /= heaviest;
    return heaviest;
  }

  const MedianStack<T>& stack_;
  const size_t d_;
  const double tolerance_;
  const std::unique_ptr<MedianSolver> solver_;
  const NewtonKernels& kernels_ = active_kernels<NewtonKernels>();
  Medians& found_;
  AlignedVector<double> lanes_, points_, weights_;
};

}  // namespace

template <class T>
Medians stacked_medians(const MedianStack<T>& stack, MedianOptions options, Team& team) {
  const size_t n = stack.n_problems, d = stack.dimension;
  Medians found(n, d);
  const bool uses_lanes = d > 1 && d <= kMaxNewtonDimension && stack.n_points <= kMaxNewtonPoints &&
                          options.max_passes >= kMaxNewtonPasses;
  const size_t group = uses_lanes ? kNewtonBatch : 1;
  const size_t per_task = ceil_div(kValuesPerTask, stack.n_points * d * group) * group;
  team.expect(n);
  team.run(ceil_div(n, per_task), [&](size_t task, size_t) {
    StackWorker<T> worker(stack, options, found, team);
    const size_t first = task * per_task, last = std::min(first + per_task, n);
    for (size_t problem = first; problem < last; problem += group) {
      if (uses_lanes)
        worker.solve_together(problem, std::min(group, last - problem));
      else
        worker.solve_alone(problem);
    }
    team.advance(last - first);
  });
  return found;
}

template Medians stacked_medians(const MedianStack<double>&, MedianOptions, Team&);
template Medians stacked_medians(const MedianStack<float>&, MedianOptions, Team&);
template Medians stacked_medians(const MedianStack<int16_t>&, MedianOptions, Team&);
template Medians stacked_medians(const MedianStack<uint16_t>&, MedianOptions, Team&);

}  // namespace rca
