#include "graph/relaxation.hpp"

#include <cmath>

#include "graph/product_kernels.hpp"
#include "support/dense.hpp"
#include "support/dispatch.hpp"

namespace rca {
namespace {

using Eigen::Index;
using Eigen::MatrixXf;

// These suit gains that are scaled so that a typical row of them has length one.
constexpr float kCliquePenalty = 0.35f, kBalancePenalty = 3, kLeastCurvature = 0.1f;
constexpr float kBalanceStep = 0.5f, kRidge = 0.1f;
// Inequalities raise the rank of the optimum well above the √(2m) that would do without them.
constexpr double kRankPerRoot = 4;
constexpr size_t kMemory = 5;

Index rounded_up(Index count, Index unit) { return (count + unit - 1) / unit * unit; }

// Rows of zeros, which pad the matrix, stay so.
void normalize_rows(MatrixXf& vectors) {
  Eigen::ArrayXf squares = Eigen::ArrayXf::Constant(vectors.rows(), 1e-20f);
  for (const auto column : vectors.colwise()) squares += column.array().square();
  const Eigen::ArrayXf inverses = squares.unaryExpr([](float x) { return 1 / std::sqrt(x); });
  for (auto column : vectors.colwise()) column.array() *= inverses;
}

auto flat(MatrixXf& matrix) { return Eigen::Map<Eigen::VectorXf>(matrix.data(), matrix.size()); }

float penalty_for(size_t clique_size) {
  return kCliquePenalty / (clique_size * (clique_size - 1) / 2);
}

}  // namespace

RelaxedPoint RelaxedPoint::at_random(size_t m, Random& random) {
  const Index rank = rounded_up(std::min<double>(kRankPerRoot * std::sqrt(m), m), kProductRows);
  RelaxedPoint point{MatrixXf(m, rank), {}, Eigen::VectorXf::Zero(m)};
  for (float& value : flat(point.vectors)) value = random.uniform() - 0.5;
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
    : m_(problem.m),
      padded_(rounded_up(m_, kProductColumns)),
      rank_(start.vectors.cols()),
      point_(std::move(start)),
      gains_(MatrixXf::Zero(padded_, m_)),
      gram_(padded_, padded_),
      vectors_(MatrixXf::Zero(padded_, rank_)),
      gradient_(padded_, rank_),
      sizes_(Eigen::VectorXf::Zero(padded_)),
      balance_(sizes_) {
  using Integers = Eigen::Map<const Eigen::Matrix<int64_t, Eigen::Dynamic, Eigen::Dynamic>>;
  const Eigen::MatrixXd gains = Integers(problem.gains.data(), m_, m_).cast<double>();
  const double scale = std::max(gains.norm() / std::sqrt(m_), 0.1);
  const float change = std::min(point_.scale / scale, 2.0);
  for (Clique& clique : point_.cliques) clique.multiplier *= change;
  balance_.head(m_) = change * point_.balance;
  point_.scale = scale;
  gains_.topRows(m_) = (gains / scale).cast<float>();
  sizes_.head(m_) = Integers(problem.sizes.data(), m_, 1).cast<float>();
  // The penalty must outweigh what the gains offer for moving all vectors one way.
  const float squared_size = std::max(sizes_.squaredNorm(), 1.0f);
  const float offer = sizes_.dot(gains_ * sizes_.head(m_)) / squared_size;
  balance_penalty_ = (std::max(offer, 0.0f) + kBalancePenalty) / squared_size;
  vectors_.topRows(m_) = point_.vectors;
  normalize_rows(vectors_);
}

// Fills the entries (k, i) for k < i.
void Relaxation::multiply_gram(const MatrixXf& vectors) {
  const size_t padded = padded_;
  active_kernels<ProductKernels>().multiply({vectors.data(), vectors.data(), gram_.data(),
                                             static_cast<size_t>(rounded_up(m_, kProductRows)),
                                             static_cast<size_t>(rank_), padded, 1, padded, true});
}

// Adds the pulls of the cliques of one size, which start at `next`. Returns their share of the
// value.
template <size_t kSize>
double Relaxation::apply_cliques(size_t& next) {
  const std::vector<Clique>& cliques = point_.cliques;
  const float penalty = penalty_for(kSize);
  const float* const gram = gram_.data();
  float* const pulls = pulls_.data();
  const size_t stride = padded_;
  double value = 0;
  for (; next < cliques.size() && cliques[next].size == kSize; ++next) {
    const Clique& clique = cliques[next];
    size_t items[kSize];
    float signs[kSize], sum = 0;
    for (size_t a = 0; a < kSize; ++a) {
      items[a] = clique.item(a);
      signs[a] = 1 - 2 * (clique.members[a] % 2);
    }
#pragma GCC unroll 5
    for (size_t a = 1; a < kSize; ++a) {
      float part = 0;
#pragma GCC unroll 5
      for (size_t b = 0; b < a; ++b) part += signs[b] * gram[items[a] * stride + items[b]];
      sum += signs[a] * part;
    }
    const float old = clique.multiplier;
    const float multiplier = std::max(old - penalty * (sum + clique.allowance()), 0.0f);
    multipliers_[next] = multiplier;
    value -= multiplier * sum + (multiplier - old) * (multiplier + old) / (2 * penalty);
    if (multiplier == 0) continue;
    allowances_ += multiplier * clique.allowance();
#pragma GCC unroll 5
    for (size_t a = 1; a < kSize; ++a)
#pragma GCC unroll 5
      for (size_t b = 0; b < a; ++b) {
        const float pull = multiplier * signs[a] * signs[b];
        pulls[items[a] * stride + items[b]] += pull;
        pulls[items[b] * stride + items[a]] += pull;
      }
    work_ += 150 * kSize * kSize;
  }
  return value;
}

// The gradient lies along the spheres.
double Relaxation::evaluate(const MatrixXf& vectors, MatrixXf& gradient) {
  const size_t padded = padded_;
  pulls_ = gains_;
  allowances_ = 0;
  multipliers_.resize(point_.cliques.size());
  double value = 0;
  if (!point_.cliques.empty()) {
    multiply_gram(vectors);
    size_t next = 0;
    value += apply_cliques<3>(next);
    value += apply_cliques<5>(next);
  }
  active_kernels<ProductKernels>().multiply({vectors.data(), pulls_.data(), gradient.data(),
                                             static_cast<size_t>(rank_), static_cast<size_t>(m_),
                                             padded, padded, 1, false});
  const Eigen::VectorXf tilt = vectors.transpose() * sizes_;
  const Eigen::VectorXf resistance = vectors.transpose() * balance_ + balance_penalty_ * tilt;
  stiffness_.setZero(padded_);
  for (Index a = 0; a < rank_; ++a) {
    gradient.col(a) -= resistance[a] * sizes_ + tilt[a] * balance_;
    stiffness_ += gradient.col(a).cwiseProduct(vectors.col(a));
  }
  for (Index a = 0; a < rank_; ++a) gradient.col(a) -= stiffness_.cwiseProduct(vectors.col(a));
  const double half_sum = stiffness_.cast<double>().sum() / 2;
  estimate_ = half_sum + allowances_;
  work_ += padded_ * rank_ * (6.0 * m_ + 1000) + 1000.0 * point_.cliques.size();
  return value + half_sum;
}

void Relaxation::set_scales() {
  Eigen::ArrayXf curvatures = stiffness_.array().abs() + kLeastCurvature;
  for (const Clique& clique : point_.cliques)
    for (size_t place = 0; place < clique.size; ++place)
      curvatures[clique.item(place)] += penalty_for(clique.size) * clique.size / rank_;
  curvatures += balance_penalty_ * sizes_.array().square();
  scales_ = curvatures.inverse().replicate(1, rank_);
}

void Relaxation::ascent(MatrixXf& step) {
  step = gradient_;
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
    pair->share = pair->step.dot(flat(step)) / pair->curvature;
    flat(step) -= pair->share * pair->change;
  }
  const float factor = pairs_.empty() ? 0.5f
                                      : pairs_.back().curvature /
                                            pairs_.back().change.cwiseAbs2().dot(flat(scales_));
  step = factor * step.cwiseProduct(scales_);
  for (const Pair& pair : pairs_)
    flat(step) += (pair.share - pair.change.dot(flat(step)) / pair.curvature) * pair.step;
}

void Relaxation::improve(size_t n_iterations) {
  constexpr size_t kMaxHalvings = 4;
  double value = evaluate(vectors_, gradient_);
  set_scales();
  MatrixXf step, trial, trial_gradient(padded_, rank_);
  for (size_t iteration = 0; iteration < n_iterations; ++iteration) {
    ascent(step);
    // Floats blur the value by about this much.
    const double blur = 1e-7 * (std::abs(value) + m_);
    double trial_value = -INFINITY;
    for (size_t k = 0; k <= kMaxHalvings && !(trial_value > value - blur); ++k) {
      if (k > 0) step *= 0.3f;
      trial = vectors_ + step;
      normalize_rows(trial);
      trial_value = evaluate(trial, trial_gradient);
    }
    if (!(trial_value > value - blur)) {
      pairs_.clear();
      evaluate(vectors_, gradient_);
      break;
    }
    // The oldest pair lends its memory to the newest.
    if (pairs_.size() < kMemory)
      pairs_.emplace_back();
    else
      std::rotate(pairs_.begin(), pairs_.begin() + 1, pairs_.end());
    Pair& pair = pairs_.back();
    pair.step = flat(trial) - flat(vectors_);
    pair.change = flat(gradient_) - flat(trial_gradient);
    pair.curvature = pair.step.dot(pair.change);
    if (!(pair.curvature > 1e-12f)) pairs_.pop_back();
    vectors_.swap(trial);
    gradient_.swap(trial_gradient);
    value = trial_value;
  }
  for (size_t k = 0; k < multipliers_.size(); ++k) point_.cliques[k].multiplier = multipliers_[k];
  move_balance();
}

// The multiplier w of X sizes = 0 takes over what the penalty does now, so that V'w is its force.
void Relaxation::move_balance() {
  if (sizes_.isZero()) return;
  Eigen::MatrixXd moments = vectors_.transpose().lazyProduct(vectors_).cast<double>();
  moments.diagonal().array() += kRidge;
  if (!factor_in_place(moments)) return;
  Eigen::VectorXd force = (balance_penalty_ * (vectors_.transpose() * sizes_)).cast<double>();
  solve_in_place(moments, {force.data(), rank_, 1});
  balance_ += kBalanceStep * (vectors_ * force.cast<float>());
}

MatrixXf Relaxation::gram() {
  multiply_gram(vectors_);
  return gram_.topLeftCorner(m_, m_).selfadjointView<Eigen::Upper>();
}

void Relaxation::renew_cliques(bool seeks_pentagons, Random& random) {
  work_ += 60 * rca::renew_cliques(point_.cliques, gram(), seeks_pentagons, random) +
           2e4 * point_.cliques.size();
}

const RelaxedPoint& Relaxation::point() {
  point_.vectors = vectors_.topRows(m_);
  point_.balance = balance_.head(m_);
  return point_;
}

}  // namespace rca
