// Computes an upper bound on h'u + u'Gu / 2 over the signs u that have a given sum. It lets u be
// any real vector with the same sum and length, which an eigendecomposition of G solves.
//
// This helps where G has a large negative eigenvalue, as for a nearly bipartite graph. Following h
// then lowers u'Gu, which separate bounds on the two terms would miss.
#pragma once

#include "support/dense.hpp"

namespace rca {

class SphereBound {
 public:
  explicit SphereBound(const Eigen::MatrixXd& gains) : row_sums_(gains.rowwise().sum()) {
    const Eigen::Index k = gains.rows();
    const Eigen::MatrixXd centring = Eigen::MatrixXd::Identity(k, k).array() - 1.0 / k;
    margin_ = 1e-10 * gains.cwiseAbs().sum();
    // The constant vector goes to the bottom of the spectrum, and is dropped.
    Eigen::MatrixXd centred = product(product(centring, gains), centring);
    centred.array() -= (2 * gains.norm() + 1) / k;
    SymmetricEigen eigen;
    eigen.compute(centred);
    top_ = eigen.values()[k - 1];
    gaps_ = top_ - eigen.values().tail(k - 1).array();
    vectors_ = eigen.vectors().rightCols(k - 1);
  }

  double operator()(const int64_t* pulls, size_t plus) {
    const Eigen::Index k = row_sums_.size();
    const double mean = (2.0 * plus - k) / k, radius2 = k * (1 - mean * mean);
    slope_ = Eigen::Map<const Eigen::Matrix<int64_t, Eigen::Dynamic, 1>>(pulls, k).cast<double>();
    const double margin = margin_ + 1e-10 * slope_.lpNorm<1>();
    const double base = mean * slope_.sum() + mean * mean * row_sums_.sum() / 2 + margin;
    if (plus == 0 || plus == static_cast<size_t>(k)) return base;
    slope_ += mean * row_sums_;
    along_.noalias() = vectors_.transpose() * slope_;
    const auto squares = along_.array().square();
    // Any shift above the top eigenvalue gives a bound. Newton's method nears the best from below.
    double shift =
        std::max((along_.array().abs() / std::sqrt(radius2) - gaps_).maxCoeff(), margin + 1e-10);
    for (int step = 0; step < 2; ++step) {
      inverses_ = (gaps_ + shift).inverse();
      const double length2 = (squares * inverses_.square()).sum();
      if (length2 > radius2)
        shift += length2 / (squares * inverses_.cube()).sum() * (std::sqrt(length2 / radius2) - 1);
    }
    return base + ((top_ + shift) * radius2 + (squares / (gaps_ + shift)).sum()) / 2;
  }

 private:
  Eigen::VectorXd row_sums_, slope_, along_;
  Eigen::ArrayXd gaps_, inverses_;
  Eigen::MatrixXd vectors_;
  double top_, margin_;
};

}  // namespace rca
