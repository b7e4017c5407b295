#include "median/median.hpp"

#include <stdexcept>

#include "median/pull_kernels.hpp"
#include "median/step_model.hpp"
#include "support/dispatch.hpp"
#include "support/scaling.hpp"

namespace rca {
namespace {

constexpr size_t kChunkValues = size_t{1} << 16, kMaxChunks = 128;
// Each chunk keeps two sums as long as a point, which must stay small beside its rows.
constexpr size_t kLeastChunkRows = 32;
// From this many points on, the search starts at the median of a sample.
constexpr size_t kSampledCount = 4096, kSampleStride = 31;
// A search takes this many passes only if there are far outliers or the points lie near a line. The
// coordinatewise median is a good start in both cases.
constexpr size_t kSlowPasses = 24;
constexpr double kCostNoise = 1e-14;
// In scaled units. Squares of lengths far below kBlur underflow, and so may terms of such a cost.
// Seen from within kInside of a point, those beyond kHorizon have a fixed direction.
constexpr double kBlur = 0x1p-440, kInside = 0x1p-400, kHorizon = 0x1p-350;

template <int D, class T>
class Solver final : public MedianSolverOf<T> {
 public:
  Solver(size_t dimension, MedianOptions options, Team& team)
      : dimension_(dimension), options_(options), team_(team), now_(dimension), next_(dimension) {}

  Median solve(const T* points, const double* weights, size_t count, double* median) override {
    set_cloud(points, weights, count);
    passes_ = 0;
    if (D == 1)
      start_at(now_, coordinatewise_median(), 1);
    else if (count < kSampledCount || !start_from_sample())
      start_at(now_, mean(), 1);
    descend();
    const double unscale = 1 / cloud_.scale;
    Eigen::Map<Point<D>>(median, dimension_) =
        now_.offset.isZero(0) ? Point<D>(raw_point(now_.anchor_index))
                              : Point<D>((now_.anchor + now_.offset) * unscale);
    const bool zoomed = is_blurred() && zoom_in(median);
    const double cost =
        zoomed || now_.cost < kBlur ? unscaled_cost(median) : std::ldexp(now_.cost, -exponent_);
    // The optimum is within 2 cost / total weight of any point, and the cost is convex.
    return {cost, cost * std::min(2 * imbalance(now_), 1.0), passes_, is_converged()};
  }

 private:
  template <int, class>
  friend class Solver;
  using Bend = typename Curvature<D>::Bend;

  struct State {
    explicit State(size_t dimension)
        : anchor(Point<D>::Zero(dimension)),
          offset(anchor),
          direction(anchor),
          force(anchor),
          gradient(anchor),
          bend(Bend::Zero(dimension, D == Eigen::Dynamic ? 1 : dimension)) {}

    size_t anchor_index = 0;
    Point<D> anchor, offset, direction, force, gradient;
    Bend bend;
    Pull pull{};
    double cost = 0, residual = 0;
  };

  struct Part {
    Point<D> force;
    Bend bend;
    Pull pull;
  };

  auto raw_point(size_t i) const {
    const Eigen::Map<const Eigen::Matrix<T, D, 1>> row(cloud_.points + i * dimension_, dimension_);
    return row.template cast<double>();
  }
  auto point(size_t i) const { return raw_point(i) * cloud_.scale; }
  double weight(size_t i) const {
    return cloud_.weights ? cloud_.weights[i] * cloud_.weight_scale : 1;
  }
  double imbalance(const State& state) const { return state.residual / total_weight_; }
  bool is_converged() const { return imbalance(now_) <= options_.tolerance; }

  void set_cloud(const T* points, const double* weights, size_t count) {
    cloud_ = {points, weights, count, dimension_, 1, 1};
    const size_t n_chunks = std::min(
        {ceil_div(count * dimension_, kChunkValues), ceil_div(count, kLeastChunkRows), kMaxChunks});
    chunk_rows_ = n_chunks > 1 ? ceil_div(count, n_chunks) : count;
    const double extent = largest_coordinate();
    const double heaviest = weights ? magnitude_(weights, count) : 1;
    if (!std::isfinite(extent) || !std::isfinite(heaviest) || heaviest == 0 || count == 0)
      throw std::invalid_argument("a median needs finite points and a positive weight");
    const int length_exponent = exponent_towards(extent, kSafeLengthExponent);
    const int weight_exponent = weights ? exponent_towards(heaviest, 0) : 0;
    cloud_.scale = power_of_two(length_exponent);
    cloud_.weight_scale = power_of_two(weight_exponent);
    exponent_ = length_exponent + weight_exponent;
    total_weight_ = weights ? 0 : count;
    if (weights)
      for (size_t i = 0; i < count; ++i) total_weight_ += weight(i);
  }

  Cloud<T> chunk(size_t index) const {
    Cloud<T> part = cloud_;
    const size_t first = index * chunk_rows_;
    part.points += first * dimension_;
    if (part.weights) part.weights += first;
    part.count = std::min(chunk_rows_, cloud_.count - first);
    return part;
  }

  double largest_coordinate() {
    if (chunk_rows_ == cloud_.count)
      return kernels_.magnitude(cloud_.points, cloud_.count * dimension_);
    std::vector<double> parts(ceil_div(cloud_.count, chunk_rows_));
    team_.run(parts.size(), [&](size_t index, size_t) {
      const Cloud<T> part = chunk(index);
      parts[index] = kernels_.magnitude(part.points, part.count * dimension_);
    });
    return magnitude_(parts.data(), parts.size());
  }

  Point<D> mean() const {
    Point<D> sum = Point<D>::Zero(dimension_);
    for (size_t i = 0; i < cloud_.count; ++i) sum += weight(i) * point(i);
    return sum / total_weight_;
  }

  // Where the weight divides evenly between two values, their midpoint.
  Point<D> coordinatewise_median() {
    Point<D> median = Point<D>::Zero(dimension_);
    std::vector<std::pair<double, double>> items;
    for (size_t a = 0; a < dimension_; ++a) {
      items.clear();
      for (size_t i = 0; i < cloud_.count; ++i)
        if (weight(i) > 0) items.emplace_back(point(i)[a], weight(i));
      auto low = items.begin(), high = items.end();
      double below = 0;
      while (high - low > 1) {
        team_.check();
        const auto middle = low + (high - low) / 2;
        std::nth_element(low, middle, high);
        double through = below;
        for (auto item = low; item != middle; ++item) {
          const auto [coordinate, item_weight] = *item;
          through += item_weight;
        }
        if (2 * through >= total_weight_) {
          high = middle;
        } else {
          low = middle;
          below = through;
        }
      }
      const auto [lower, lower_weight] = *low;
      median[a] = lower;
      if (2 * (below + lower_weight) == total_weight_ && high != items.end()) {
        const auto [upper, upper_weight] = *high;
        median[a] = (lower + upper) / 2;
      }
    }
    return median;
  }

  bool start_from_sample() {
    std::vector<double> points, weights;
    for (size_t i = 0; i < cloud_.count; i += kSampleStride)
      if (weight(i) > 0) {
        const T* const row = cloud_.points + i * dimension_;
        points.insert(points.end(), row, row + dimension_);
        weights.push_back(weight(i));
      }
    if (weights.empty()) return false;
    Point<D> start = Point<D>::Zero(dimension_);
    Solver<D, double>(dimension_, {1e-3, 2 * kSlowPasses}, team_)
        .solve(points.data(), weights.data(), weights.size(), start.data());
    start_at(now_, start * cloud_.scale, kSampleStride);
    return true;
  }

  // Whether the search ended among points that it cannot tell apart, beside a far outlier.
  bool is_blurred() const {
    // Doubles lie that close together only near zero.
    if (now_.anchor.cwiseAbs().minCoeff() > kHorizon || now_.offset.norm() > kBlur) return false;
    const double blur = kBlur / cloud_.scale;
    for (size_t i = 0; i < cloud_.count; ++i) {
      const double apart = (raw_point(i) - raw_point(now_.anchor_index)).cwiseAbs().maxCoeff();
      if (apart > 0 && apart < blur) return true;
    }
    return false;
  }

  // Solves again around the anchor, with far points drawn in along their rays, which keeps their
  // pull. Returns whether the median stayed near enough for that.
  [[gnu::cold]] bool zoom_in(double* median) {
    const double horizon = kHorizon / cloud_.scale;
    const Point<D> origin = raw_point(now_.anchor_index);
    std::vector<double> points(cloud_.count * dimension_);
    for (size_t i = 0; i < cloud_.count; ++i) {
      const Point<D> ray = point(i) - now_.anchor;
      Eigen::Map<Point<D>>(&points[i * dimension_], dimension_) =
          ray.norm() > kHorizon ? Point<D>(ray.normalized() * horizon)
                                : Point<D>(raw_point(i) - origin);
    }
    Solver<D, double> closer(dimension_, options_, team_);
    Point<D> offset = Point<D>::Zero(dimension_);
    passes_ += closer.solve(points.data(), cloud_.weights, cloud_.count, offset.data()).passes;
    if (offset.cwiseAbs().maxCoeff() > kInside / cloud_.scale) return false;
    now_.residual = closer.now_.residual;
    Eigen::Map<Point<D>>(median, dimension_) = offset == closer.raw_point(closer.now_.anchor_index)
                                                   ? Point<D>(raw_point(closer.now_.anchor_index))
                                                   : Point<D>(origin + offset);
    return true;
  }

  [[gnu::cold]] double unscaled_cost(const double* median) const {
    const Eigen::Map<const Point<D>> centre(median, dimension_);
    double cost = 0;
    for (size_t i = 0; i < cloud_.count; ++i) {
      const double raw_weight = cloud_.weights ? cloud_.weights[i] : 1;
      if (raw_weight > 0) cost += raw_weight * (raw_point(i) - centre).hypotNorm();
    }
    return cost;
  }

  // Anchors the probe at the nearest of every stride-th point.
  void start_at(State& state, const Point<D>& start, size_t stride) {
    double nearest = INFINITY;
    for (size_t i = 0; i < cloud_.count; i += stride) {
      const double square = weight(i) > 0 ? (point(i) - start).squaredNorm() : INFINITY;
      state.anchor_index = square < nearest ? i : state.anchor_index;
      nearest = std::min(nearest, square);
    }
    state.anchor = point(state.anchor_index);
    state.offset = start - state.anchor;
    if (D == Eigen::Dynamic) state.direction = state.offset.normalized();
    evaluate(state);
  }

  void evaluate(State& state) {
    const Probe probe{state.anchor.data(), state.offset.data(), state.direction.data()};
    if (chunk_rows_ == cloud_.count)
      state.pull = kernels_.pull(cloud_, probe, state.force.data(), state.bend.data());
    else
      pull_in_chunks(probe, state);
    ++passes_;
    const double away = state.offset.norm(), held = state.pull.anchor_weight;
    state.cost = state.pull.cost + held * away;
    if (away > 0) {
      state.gradient = state.force + held / away * state.offset;
    } else {
      const double force = state.force.norm();
      state.gradient = (force > held ? 1 - held / force : 0) * state.force;
    }
    state.residual = state.gradient.norm();
  }

  void pull_in_chunks(const Probe& probe, State& state) {
    const size_t n_chunks = ceil_div(cloud_.count, chunk_rows_);
    parts_.resize(n_chunks, {state.force, state.bend, {}});
    team_.run(n_chunks, [&](size_t index, size_t) {
      Part& part = parts_[index];
      part.pull = kernels_.pull(chunk(index), probe, part.force.data(), part.bend.data());
    });
    state.pull = {};
    Pull& sum = state.pull;
    state.force.setZero();
    state.bend.setZero();
    for (size_t index = 0; index < n_chunks; ++index) {
      const Part& part = parts_[index];
      state.force += part.force;
      state.bend += part.bend;
      sum.cost += part.pull.cost;
      sum.stiffness += part.pull.stiffness;
      sum.anchor_weight += part.pull.anchor_weight;
      if (part.pull.strongest <= sum.strongest) continue;
      sum.strongest = part.pull.strongest;
      sum.strongest_index = index * chunk_rows_ + part.pull.strongest_index;
    }
  }

  void descend() {
    double caution = 1;
    while (!is_converged() && passes_ < options_.max_passes) {
      if (passes_ % 64 == 0) team_.check();
      if (passes_ == kSlowPasses) {
        start_at(next_, coordinatewise_median(), 1);
        if (next_.cost <= now_.cost * (1 + kCostNoise)) std::swap(now_, next_), caution = 1;
        continue;
      }
      const double damping = std::clamp(caution * imbalance(now_), 1e-14, 1.0);
      const Point<D> target = model_minimum(damping);
      move_to(target);
      if (damping == 1 || is_better(target - now_.offset)) {
        std::swap(now_, next_);
        caution = std::min(caution, damping / imbalance(next_)) / 2;
      } else {
        caution = 8 * damping / imbalance(now_);
      }
    }
  }

  Point<D> model_minimum(double damping) const {
    const double stiffness = now_.pull.stiffness, off = imbalance(now_);
    if (stiffness == 0) return Point<D>::Zero(dimension_);
    Curvature<D> curvature(now_.bend, now_.direction, stiffness, 1 - damping);
    return minimise_model<D>(curvature, now_.offset, now_.force / stiffness,
                             now_.pull.anchor_weight / stiffness, std::max(off * off / 4, 1e-15));
  }

  // Evaluates the target. If another point has a larger weight over distance there, it becomes the
  // anchor.
  void move_to(const Point<D>& target) {
    const size_t rival = now_.pull.strongest_index;
    next_.offset = target - (point(rival) - now_.anchor);
    const bool switches =
        now_.pull.strongest > 0 &&
        weight(rival) * target.norm() > now_.pull.anchor_weight * next_.offset.norm();
    next_.anchor_index = switches ? rival : now_.anchor_index;
    next_.anchor = point(next_.anchor_index);
    if (!switches) next_.offset = target;
    if constexpr (D == Eigen::Dynamic)
      next_.direction = (now_.bend.isZero(0) ? now_.force : now_.bend).stableNormalized();
    evaluate(next_);
  }

  // Near the optimum, or beside a far outlier, rounding hides the change in cost; slopes decide.
  bool is_better(const Point<D>& step) const {
    const double gain = now_.cost - next_.cost, noise = kCostNoise * now_.cost;
    return gain > noise ||
           (gain >= -noise && (next_.residual < now_.residual || next_.gradient.dot(step) < 0));
  }

  const size_t dimension_;
  const MedianOptions options_;
  Team& team_;
  const PullKernels<T>& kernels_ = active_kernels<PullKernels<T>>();
  double (*const magnitude_)(const double*,
                             size_t) = active_kernels<PullKernels<double>>().magnitude;
  Cloud<T> cloud_{};
  size_t chunk_rows_ = 0, passes_ = 0;
  int exponent_ = 0;
  double total_weight_ = 0;
  State now_, next_;
  std::vector<Part> parts_;
};

}  // namespace

template <class T>
std::unique_ptr<MedianSolverOf<T>> MedianSolverOf<T>::make(size_t dimension, MedianOptions options,
                                                           Team& team) {
  if (dimension == 1) return std::make_unique<Solver<1, T>>(dimension, options, team);
  if (dimension == 2) return std::make_unique<Solver<2, T>>(dimension, options, team);
  if (dimension == kMaxNarrow)
    return std::make_unique<Solver<kMaxNarrow, T>>(dimension, options, team);
  return std::make_unique<Solver<Eigen::Dynamic, T>>(dimension, options, team);
}

template class MedianSolverOf<double>;
template class MedianSolverOf<float>;

}  // namespace rca
