#include "majorize/configuration.hpp"

#include "support/dimension.hpp"

namespace rca {
ConfigurationSpace::ConfigurationSpace(const double* masses, size_t n, size_t p, Team& team)
    : masses_(masses), p_(p), parts_(split_evenly(n, n / 8192), team), cross_(p, p), mean_(p) {}

const SmallMatrix& ConfigurationSpace::cross(const Points& a, const Points& b, bool with_masses) {
  with_dimension(p_, [&](auto p) {
    parts_.sum(p * p, cross_.data(), [&](size_t first, size_t last, double* __restrict sums) {
      const double *left = a.data(), *right = b.data(), *masses = masses_;
      for (size_t i = first; i < last; ++i) {
        const double mass = with_masses ? masses[i] : 1;
        for (size_t s = 0; s < p; ++s)
          for (size_t t = 0; t < p; ++t)
            sums[s * p + t] += mass * left[i * p + s] * right[i * p + t];
      }
    });
  });
  return cross_;
}

const Eigen::RowVectorXd& ConfigurationSpace::mean(const Points& x) {
  with_dimension(p_, [&](auto p) {
    parts_.sum(p, mean_.data(), [&](size_t first, size_t last, double* __restrict sums) {
      for (size_t i = first; i < last; ++i)
        for (size_t s = 0; s < p; ++s) sums[s] += masses_[i] * x[i * p + s];
    });
  });
  return mean_;
}

bool ConfigurationSpace::standardize(Points& x) {
  constexpr double kLeastVariance = 1e-13, kWellConditioned = 1e-3;
  mean(x);
  with_dimension(p_, [&](auto p) {
    parts_.each([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i)
        for (size_t s = 0; s < p; ++s) x[i * p + s] -= mean_[s];
    });
  });
  scatter_ = cross(x, x, true);
  eigen_.compute(scatter_);
  const double least = eigen_.values()[0];
  const double spread = least / (eigen_.values()[p_ - 1] + mean_.squaredNorm());
  if (!(spread > kLeastVariance && least > kLeastVariance)) return false;
  factor_ = eigen_.inverse_root();
  spare_.resize(x.size());
  with_dimension(p_, [&](auto p) {
    parts_.each([&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i)
        for (size_t t = 0; t < p; ++t) {
          double sum = 0;
          for (size_t s = 0; s < p; ++s) sum += x[i * p + s] * factor_.data()[s * p + t];
          spare_[i * p + t] = sum;
        }
    });
  });
  x.swap(spare_);
  // The cross product squares the condition number; a second round repairs that.
  return (spread > kWellConditioned && least > kWellConditioned) || standardize(x);
}

}  // namespace rca
