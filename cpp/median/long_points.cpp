#include "median/long_points.hpp"

#include <algorithm>
#include <cmath>

#include "median/strip_kernels.hpp"
#include "support/dense.hpp"
#include "support/dispatch.hpp"
#include "support/parts.hpp"

namespace rca {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

// The model costs the cube of the number of points, which must stay below the cost of a pass.
constexpr size_t kLeastDimension = 16384, kDimensionPerPair = 16;
constexpr size_t kStripBytes = 64'000, kMaxStripWidth = 1024;
constexpr size_t kLeastSampledStrips = 8, kMaxPasses = 30, kMaxStalls = 5;
// Outside this range, the square of a distance has lost digits.
constexpr double kLeastDistance = 1e-140, kLargestDistance = 1e140;
// A sample that cannot shrink the gradient by this factor a pass is given up for all columns.
constexpr double kLeastGain = 4;
// In the model, equal points lie apart by about the root of the rounding.
constexpr double kCoincident = 1e-6;
// A ray is the vector from the probe to a point. If its squared length shrinks by more than this,
// it is sampled afresh.
constexpr double kLeastCarried = 1e-3;

// The probe is always a weighted mean of the points, with the weights `shares_`.
template <class T>
class LongPoints {
 public:
  LongPoints(MatrixView<T> points, VectorXd weights, double* y, Team& team)
      : points_(points),
        n_(points.rows),
        width_(std::clamp<size_t>(kStripBytes / sizeof(T) / n_ / 32 * 32, 64, kMaxStripWidth)),
        n_strips_(ceil_div(points.columns, width_)),
        weights_(std::move(weights)),
        y_(y),
        team_(team),
        parts_(split_evenly(n_strips_, n_strips_ / 8), team),
        sample_step_(std::min(4 * n_, ceil_div(n_strips_, kLeastSampledStrips))),
        shares_(weights_ / weights_.sum()) {}

  std::optional<Median> solve(MedianOptions options) {
    double last_imbalance = INFINITY;
    while (passes_ + 2 <= std::min(options.max_passes, kMaxPasses)) {
      if (passes_ == 0 || !carry_products()) sample();
      if (!(distances_.array() < kLargestDistance).all()) break;
      const std::optional<size_t> vertex = aim();
      const auto [cost, force] = vertex ? try_vertex(*vertex) : try_shares();
      const double imbalance = force / weights_.sum();
      if (imbalance <= options.tolerance) {
        if (vertex) std::copy_n(points_.row(*vertex), points_.columns, y_);
        return Median{cost, cost * std::min(2 * imbalance, 1.0), passes_, true};
      }
      if (!(kLeastGain * imbalance < last_imbalance)) {
        ++n_stalls_;
        if (n_stalls_ == kMaxStalls) break;
        sample_step_ = 1;
        products_.setZero();
      }
      last_imbalance = imbalance;
    }
    return {};
  }

 private:
  struct Trial {
    double cost, force;  // The force is no less than the shortest subgradient.
  };

  // The rays sum to zero when weighted by the shares. So the gradient depends only on how the true
  // weights over distances differ from the shares.
  Trial try_shares() {
    const double length = pass(), cost = weights_.dot(distances_);
    if (!(distances_.array() > kLeastDistance && distances_.array() < kLargestDistance).all())
      return {cost, INFINITY};
    const VectorXd pulls = weights_.cwiseQuotient(distances_);
    const double rounding = 1e-15 * (length + shares_.dot(distances_));
    return {cost,
            (pulls - pulls.sum() * shares_).cwiseAbs().dot(distances_) + pulls.sum() * rounding};
  }

  // The others pull a point towards Weiszfeld's mean of them, which a second pass finds.
  Trial try_vertex(size_t vertex) {
    shares_ = VectorXd::Unit(n_, vertex);
    pass();
    const double cost = weights_.dot(distances_);
    double held = 0;
    VectorXd pulls(n_);
    for (size_t i = 0; i < n_; ++i) {
      const bool is_equal =
          distances_[i] == 0 && std::equal(y_, y_ + points_.columns, points_.row(i));
      if (!is_equal && !(distances_[i] > kLeastDistance && distances_[i] < kLargestDistance))
        return {cost, INFINITY};
      pulls[i] = is_equal ? 0 : weights_[i] / distances_[i];
      held += is_equal ? weights_[i] : 0;
    }
    const double stiffness = pulls.sum();
    if (2 * held >= weights_.sum()) return {cost, 0};
    shares_ = pulls / stiffness;
    const double length = pass();
    return {cost, std::max(stiffness * (distances_[vertex] + 1e-15 * length) - held, 0.0)};
  }

  Strip<T> strips(size_t first, size_t last) const {
    const size_t start = first * width_, end = std::min(last * width_, points_.columns);
    return {points_.data + start, n_, points_.columns, end - start};
  }

  // Places the probe, measures from there, and returns its distance from the origin.
  double pass() {
    VectorXd sums(n_ + 1);
    parts_.sum(sums.size(), sums.data(), [&](size_t first, size_t last, double* own) {
      own[n_] += kernels_.visit(strips(first, last), shares_.data(), y_ + first * width_, own);
    });
    ++passes_;
    distances_ = sums.head(n_).cwiseSqrt();
    return std::sqrt(sums[n_]);
  }

  // The products of the rays on the sampled columns. They alone give a better start than the mean.
  void sample() {
    MatrixXd sums(n_, n_);
    parts_.sum(sums.size(), sums.data(), [&](size_t first, size_t last, double* own) {
      Eigen::Map<MatrixXd> products(own, n_, n_);
      VectorXd unused = VectorXd::Zero(n_);
      for (size_t k = ceil_div(first, sample_step_) * sample_step_; k < last; k += sample_step_) {
        kernels_.visit(strips(k, k + 1), shares_.data(), y_ + k * width_, unused.data());
        add_products(strips(k, k + 1), y_ + k * width_, products);
      }
    });
    products_ = sums.selfadjointView<Eigen::Lower>();
    if (passes_ == 0) distances_ = products_.diagonal().cwiseSqrt();
  }

  // The probe has moved by a mean of the rays, so their new products follow from the old ones,
  // unless that cancels most of their digits.
  bool carry_products() {
    const MatrixXd shift = MatrixXd::Identity(n_, n_).colwise() - shares_;
    const double longest = products_.diagonal().maxCoeff();
    products_ = product(product(shift.transpose(), products_), shift);
    return products_.diagonal().minCoeff() > kLeastCarried * longest;
  }

  void add_products(const Strip<T>& strip, const double* y, Eigen::Map<MatrixXd>& products) const {
    team_.check();
    MatrixXd rays(strip.width, n_);
    for (size_t i = 0; i < n_; ++i)
      for (size_t a = 0; a < strip.width; ++a)
        rays(a, i) = strip.points[i * strip.row_step + a] - y[a];
    add_cross_product(rays, products);
  }

  // The sampled part of each point, as a column of only n numbers. The probe is the origin.
  MatrixXd model(const VectorXd& lengths) const {
    const VectorXd inverses = (lengths.array() > 0).select(lengths.cwiseInverse(), 0);
    const MatrixXd cosines = inverses.asDiagonal() * products_ * inverses.asDiagonal();
    SymmetricEigen eigen;
    eigen.compute(cosines);
    return eigen.values().cwiseMax(0).cwiseSqrt().asDiagonal() * eigen.vectors().transpose() *
           lengths.asDiagonal();
  }

  // Sets the shares that give the model's median, and returns any point on which that lies.
  std::optional<size_t> aim() {
    const VectorXd lengths = products_.diagonal().cwiseSqrt();
    // With these weights, each point has the same weight over distance in the model as in the real
    // problem. So if the probe is the median of one, it is the median of both.
    VectorXd weights = weights_;
    if (lengths.minCoeff() > kLeastDistance)
      weights.array() *= lengths.array() / distances_.array();
    const MatrixXd places = model(lengths);
    VectorXd median(n_);
    MedianSolver::make(n_, {1e-14, 200}, team_)
        ->solve(places.data(), weights.data(), n_, median.data());
    const VectorXd distances = (places.colwise() - median).colwise().norm();
    shares_ = weights.cwiseQuotient(distances.cwiseMax(kLeastDistance));
    Eigen::Index nearest;
    shares_.maxCoeff(&nearest);
    shares_ /= shares_.sum();
    if (distances[nearest] <= kCoincident * lengths[nearest]) return nearest;
    return {};
  }

  const MatrixView<T> points_;
  const size_t n_, width_, n_strips_;
  const VectorXd weights_;
  double* const y_;
  Team& team_;
  const StripKernels<T>& kernels_ = active_kernels<StripKernels<T>>();
  Parts parts_;
  size_t sample_step_, passes_ = 0, n_stalls_ = 0;
  VectorXd shares_, distances_;
  MatrixXd products_;
};

}  // namespace

template <class T>
std::optional<Median> median_of_long_points(MatrixView<T> points, const double* weights,
                                            MedianOptions options, double* median, Team& team) {
  const size_t n = points.rows;
  if (points.columns < kLeastDimension || points.columns / n / n < kDimensionPerPair) return {};
  VectorXd scaled = VectorXd::Ones(n);
  if (weights) scaled = Eigen::Map<const VectorXd>(weights, n);
  const double heaviest = scaled.maxCoeff();
  if (!scaled.allFinite() || scaled.minCoeff() < 0 || heaviest == 0) return {};
  std::optional<Median> found =
      LongPoints<T>(points, scaled / heaviest, median, team).solve(options);
  if (!found) return {};
  return Median{found->cost * heaviest, found->gap * heaviest, found->passes, true};
}

template std::optional<Median> median_of_long_points(MatrixView<double>, const double*,
                                                     MedianOptions, double*, Team&);
template std::optional<Median> median_of_long_points(MatrixView<float>, const double*,
                                                     MedianOptions, double*, Team&);

}  // namespace rca
