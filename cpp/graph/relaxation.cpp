#include "graph/relaxation.hpp"

#include <cmath>

#include "support/dense.hpp"
#include "support/dispatch.hpp"

namespace rca {
namespace {

using Eigen::Index;
using Eigen::MatrixXf;

// These suit gains that are scaled so that a typical row of them has length one.
constexpr float kBalancePenalty = 3, kBalanceStep = 0.5f, kRidge = 0.1f;
// The model of the curvature, by which L-BFGS scales its steps.
constexpr float kLeastCurvature = 0.1f, kStiffnessShare = 1.3f, kPenaltyShare = 0.25f;
constexpr float kMeanAxisShare = 0.45f, kFirstStep = 0.5f;
constexpr size_t kMemory = 3;
// Inequalities raise the rank of the optimum well above the √(2m) that would do without them.
constexpr double kRankPerRoot = 4.5;
// An axis counts as in use if its sum of squares is above the first number. An axis that has shrunk
// is raised to the second.
constexpr float kUsedSquare = 0.06f, kRevivedSquare = 0.07f;
constexpr size_t kMinSpareAxes = 6, kMaxSpareAxes = 11;

size_t rounded_up(size_t count, size_t unit) { return ceil_div(count, unit) * unit; }

}  // namespace

RelaxedPoint RelaxedPoint::at_random(size_t m, Random& random) {
  const size_t rank = rounded_up(std::min<double>(kRankPerRoot * std::sqrt(m), m), kProductRows);
  RelaxedPoint point{MatrixXf(m, rank), {}, Eigen::VectorXf::Zero(m)};
  for (float& value : point.vectors.reshaped()) value = random.uniform() - 0.5;
  return point;
}

RelaxedPoint RelaxedPoint::merged(size_t kept, size_t gone, bool is_opposite) const {
  const Index n_after = vectors.rows() - 1 - gone;
  RelaxedPoint next{vectors.topRows(vectors.rows() - 1),
                    merged_cliques(cliques, kept, gone, is_opposite),
                    balance.head(vectors.rows() - 1), scale};
  next.vectors.bottomRows(n_after) = vectors.bottomRows(n_after);
  next.balance.tail(n_after) = balance.tail(n_after);
  next.balance[kept] += is_opposite ? -balance[gone] : balance[gone];
  // Slightly uneven, so that opposite vectors do not cancel.
  next.vectors.row(kept) += (is_opposite ? -0.99f : 0.99f) * vectors.row(gone);
  return next;
}

Relaxation::Relaxation(const Subproblem& problem, RelaxedPoint start)
    : kernels_(active_kernels<RelaxationKernels>()),
      m_(problem.m),
      height_(rounded_up(m_, kProductRows)),
      width_(rounded_up(m_, kItemBlock)),
      shape_{static_cast<size_t>(start.vectors.cols()), width_},
      point_(std::move(start)),
      base_(height_ * width_),
      gram_(base_),
      pulls_(base_),
      vectors_(shape_.rank * width_),
      gradient_(vectors_),
      trial_(vectors_),
      trial_gradient_(vectors_),
      step_(vectors_),
      stiffness_(width_),
      scales_(vectors_) {
  using Integers = Eigen::Map<const Eigen::Matrix<int64_t, Eigen::Dynamic, Eigen::Dynamic>>;
  const Eigen::MatrixXd gains = Integers(problem.gains.data(), m_, m_).cast<double>();
  const double scale = std::max(gains.norm() / std::sqrt(m_), 0.1);
  const float change = std::min(point_.scale / scale, 2.0);
  for (Clique& clique : point_.cliques) clique.multiplier *= change;
  point_.balance *= change;
  point_.scale = scale;
  gains_ = (gains / scale).cast<float>();
  sizes_ = Integers(problem.sizes.data(), m_, 1).cast<float>();
  // The penalty must exceed what the objective could gain if all vectors moved the same way.
  const float squared_size = std::max(sizes_.squaredNorm(), 1.0f);
  const float offer = sizes_.dot(gains_ * sizes_) / squared_size;
  balance_penalty_ = (std::max(offer, 0.0f) + kBalancePenalty) / squared_size;
  fold_balance();
  forces_.assign(point_.cliques, width_);
  rows_of(vectors_) = point_.vectors;
  kernels_.move(vectors_.data(), 0, step_.data(), vectors_.data(), shape_);
}

Eigen::Block<Eigen::Map<MatrixXf>> Relaxation::rows_of(Floats& vectors) const {
  return MatrixXf::Map(vectors.data(), width_, shape_.rank).topLeftCorner(m_, shape_.rank);
}

// Fills the lower triangle.
void Relaxation::multiply_gram(const Floats& vectors) {
  kernels_.multiply({vectors.data(), vectors.data(), gram_.data(), height_, shape_.rank, width_, m_,
                     1, width_, true});
}

// The gradient is projected onto the tangent plane of each unit vector.
double Relaxation::evaluate(const Floats& vectors, Floats& gradient, bool has_gram) {
  double value = 0;
  const float* pulls = base_.data();
  if (!point_.cliques.empty()) {
    if (!has_gram) multiply_gram(vectors);
    value = forces_.respond(gram_.data());
    kernels_.copy_lower(base_.data(), pulls_.data(), height_, width_);
    forces_.add_pulls(pulls_.data());
    kernels_.mirror(pulls_.data(), height_, width_);
    pulls = pulls_.data();
  }
  kernels_.multiply(
      {vectors.data(), pulls, gradient.data(), shape_.rank, m_, width_, m_, width_, 1, false});
  kernels_.make_tangent(vectors.data(), gradient.data(), stiffness_.data(), shape_);
  const double half_sum = std::accumulate(stiffness_.begin(), stiffness_.end(), 0.0) / 2;
  estimate_ = half_sum + (point_.cliques.empty() ? 0 : forces_.allowances());
  work_ += width_ * shape_.rank * (6.0 * m_ + 400) + 200.0 * forces_.n_pairs();
  return value + half_sum;
}

// The penalties resist a change of a coordinate in proportion to that coordinate's sum of squares.
void Relaxation::set_scales() {
  Floats own(width_, 1), shared(width_);
  for (size_t i = 0; i < m_; ++i) {
    own[i] = kStiffnessShare * std::abs(stiffness_[i]) + kLeastCurvature +
             balance_penalty_ * sizes_[i] * sizes_[i];
    shared[i] = kPenaltyShare * forces_.penalties()[i] / m_;
  }
  for (size_t row = 0; row < vectors_.size(); row += width_) {
    const float square = kernels_.dot(&vectors_[row], &vectors_[row], width_);
    kernels_.invert_sum(own.data(), square + kMeanAxisShare * m_ / shape_.rank, shared.data(),
                        &scales_[row], width_);
  }
}

void Relaxation::renew_axes(Random& random) {
  const size_t rank = shape_.rank;
  Eigen::MatrixXd moments(rank, rank);
  for (size_t a = 0; a < rank; ++a)
    for (size_t b = 0; b <= a; ++b)
      moments(a, b) = kernels_.dot(&vectors_[a * width_], &vectors_[b * width_], width_);
  SymmetricEigen eigen;
  if (!eigen.compute(moments)) return;
  const MatrixXf axes = eigen.vectors().rowwise().reverse().cast<float>();
  const auto turn = [&](Floats& vectors) {
    kernels_.multiply(
        {axes.data(), vectors.data(), trial_.data(), rank, rank, width_, width_, rank, 1, false});
    vectors.swap(trial_);
  };
  turn(vectors_);
  for (Pair& pair : pairs_) {
    turn(pair.step);
    turn(pair.change);
  }

  const size_t n_spare = rank - (eigen.values().array() > kUsedSquare).count();
  if (n_spare < kMinSpareAxes && rank + kProductRows <= m_) set_rank(rank + kProductRows, random);
  if (n_spare > kMaxSpareAxes) set_rank(rank - kProductRows, random);
  for (size_t first = 0; first < vectors_.size(); first += width_) {
    float* const axis = &vectors_[first];
    const float square = kernels_.dot(axis, axis, width_);
    if (square < kRevivedSquare && square > 1e-30f)
      kernels_.add_multiple(axis, std::sqrt(kRevivedSquare / square) - 1, axis, width_);
  }
  kernels_.move(vectors_.data(), 0, vectors_.data(), vectors_.data(), shape_);
  has_gram_ = false;
  work_ += rank * rank * (100.0 * rank + 40 * width_);
}

// Drops the last axes, or adds new ones with small random coordinates.
void Relaxation::set_rank(size_t rank, Random& random) {
  for (Floats* values : {&vectors_, &gradient_, &trial_, &trial_gradient_, &step_, &scales_})
    values->resize(rank * width_);
  for (Pair& pair : pairs_)
    for (Floats* values : {&pair.step, &pair.change}) values->resize(rank * width_);
  for (size_t axis = shape_.rank; axis < rank; ++axis)
    for (size_t i = 0; i < m_; ++i) vectors_[axis * width_ + i] = 1e-3 * (random.uniform() - 0.5);
  shape_.rank = rank;
}

// The two loops of L-BFGS. Each pass over the step also finds the product that the next one needs.
void Relaxation::find_ascent() {
  float* const step = step_.data();
  const float* const scales = scales_.data();
  const size_t length = step_.size(), n_pairs = pairs_.size();
  if (n_pairs == 0) {
    kernels_.weigh_and_dot(gradient_.data(), kFirstStep, scales, step, step, length);
    return;
  }
  const Pair& newest = pairs_.back();
  const float* const change = newest.change.data();
  const float factor =
      newest.curvature / kernels_.weigh_and_dot(change, 1, scales, change, step, length);

  const float* from = gradient_.data();
  float product = kernels_.dot(newest.step.data(), from, length);
  for (size_t k = n_pairs; k-- > 0; from = step) {
    Pair& pair = pairs_[k];
    pair.share = product / pair.curvature;
    const float* const next = k > 0 ? pairs_[k - 1].step.data() : step;
    product = kernels_.add_and_dot(from, -pair.share, pair.change.data(), next, step, length);
  }
  product = kernels_.weigh_and_dot(step, factor, scales, pairs_[0].change.data(), step, length);
  for (size_t k = 0; k < n_pairs; ++k) {
    const Pair& pair = pairs_[k];
    const float* const next = k + 1 < n_pairs ? pairs_[k + 1].change.data() : step;
    const float share = pair.share - product / pair.curvature;
    product = kernels_.add_and_dot(step, share, pair.step.data(), next, step, length);
  }
}

// Moves to the trial point, and records the step for L-BFGS in the memory of the oldest record.
void Relaxation::remember_step() {
  if (pairs_.size() < kMemory)
    pairs_.push_back({step_, step_, 0, 0});
  else
    std::rotate(pairs_.begin(), pairs_.begin() + 1, pairs_.end());
  Pair& pair = pairs_.back();
  const size_t length = step_.size();
  kernels_.subtract(trial_.data(), vectors_.data(), pair.step.data(), length);
  pair.curvature = kernels_.add_and_dot(gradient_.data(), -1, trial_gradient_.data(),
                                        pair.step.data(), pair.change.data(), length);
  if (!(pair.curvature > 1e-12f)) pairs_.pop_back();
  vectors_.swap(trial_);
  gradient_.swap(trial_gradient_);
}

void Relaxation::improve(size_t n_iterations) {
  constexpr size_t kMaxHalvings = 4;
  double value = evaluate(vectors_, gradient_, has_gram_);
  set_scales();
  for (size_t iteration = 0; iteration < n_iterations; ++iteration) {
    find_ascent();
    // Single precision makes the value uncertain by about this much.
    const double blur = 1e-7 * (std::abs(value) + m_);
    double trial_value = -INFINITY;
    float reach = 1;
    for (size_t k = 0; k <= kMaxHalvings && !(trial_value > value - blur); ++k, reach *= 0.3f) {
      kernels_.move(vectors_.data(), reach, step_.data(), trial_.data(), shape_);
      trial_value = evaluate(trial_, trial_gradient_, false);
    }
    if (!(trial_value > value - blur)) {
      pairs_.clear();
      evaluate(vectors_, gradient_, false);
      break;
    }
    remember_step();
    value = trial_value;
  }
  has_gram_ = !point_.cliques.empty();
  forces_.move_multipliers(point_.cliques);
  move_balance();
}

// The multiplier w of X sizes = 0 takes over what the penalty does now, so that V'w is its force.
void Relaxation::move_balance() {
  if (sizes_.isZero()) return;
  const MatrixXf vectors = rows_of(vectors_);
  const Index rank = shape_.rank;
  Eigen::MatrixXd moments(rank, rank);
  for (Index a = 0; a < rank; ++a)
    for (Index b = 0; b <= a; ++b) moments(a, b) = vectors.col(a).dot(vectors.col(b));
  moments.diagonal().array() += kRidge;
  if (!factor_in_place(moments)) return;
  Eigen::VectorXd force = (balance_penalty_ * (vectors.transpose() * sizes_)).cast<double>();
  solve_in_place(moments, {force.data(), rank, 1});
  point_.balance += kBalanceStep * (vectors * force.cast<float>());
  fold_balance();
}

// The balance's multiplier and penalty are linear in X, as the gains are.
void Relaxation::fold_balance() {
  const Eigen::VectorXf resistance = point_.balance + balance_penalty_ * sizes_;
  for (size_t i = 0; i < m_; ++i)
    Eigen::VectorXf::Map(&base_[i * width_], m_) =
        gains_.col(i) - sizes_[i] * resistance - point_.balance[i] * sizes_;
}

Gram Relaxation::gram() {
  if (!has_gram_) multiply_gram(vectors_);
  has_gram_ = true;
  kernels_.mirror(gram_.data(), height_, width_);
  return {gram_.data(), m_, width_};
}

void Relaxation::renew_cliques(size_t max_size, Random& random) {
  work_ += 30 * rca::renew_cliques(point_.cliques, gram(), max_size, random) +
           1e4 * point_.cliques.size();
  forces_.assign(point_.cliques, width_);
}

const RelaxedPoint& Relaxation::point() {
  point_.vectors = rows_of(vectors_);
  return point_;
}

}  // namespace rca
