#include "majorize/placement.hpp"

#include <cmath>

#include "support/dimension.hpp"
#include "support/parts.hpp"

namespace rca {

Placer::Placer(const Loss& loss, size_t dimension, Team& team)
    : loss_(loss), p_(dimension), team_(team), median_(MedianSolver::make(dimension, {}, team)) {}

LossSums Placer::weigh(const double* points, const double* weights, size_t count,
                       const double* place, double epsilon) {
  c_.resize(count);
  for (size_t k = 0; k < count; ++k)
    c_[k] = squared_distance(points + k * p_, place, p_) + epsilon * epsilon;
  LossSums sums;
  loss_.weigh(weights, c_.data(), count, sums);
  return sums;
}

void Placer::move_to_centroid(const double* points, const double* weights, size_t count,
                              double* place) const {
  const double total = std::accumulate(weights, weights + count, 0.0);
  if (!(total > 0)) return;
  std::fill_n(place, p_, 0.0);
  for (size_t k = 0; k < count; ++k)
    for (size_t s = 0; s < p_; ++s) place[s] += weights[k] / total * points[k * p_ + s];
}

double Placer::place(const double* points, const double* weights, size_t count, double* place,
                     const double* hint) {
  if (loss_.kind == Loss::Kind::absolute) return median_->solve(points, weights, count, place).cost;
  constexpr double kSmoothing = 1e-9, kTolerance = 1e-13;
  constexpr int kMaxSteps = 500;
  const double* const heaviest =
      points + (std::max_element(weights, weights + count) - weights) * p_;
  move_to_centroid(points, weights, count, place);
  for (const double* rival : {heaviest, hint})
    if (rival && weigh(points, weights, count, rival, kSmoothing).loss <
                     weigh(points, weights, count, place, kSmoothing).loss)
      std::copy_n(rival, p_, place);
  double before = INFINITY;
  for (int step = 0; step < kMaxSteps; ++step) {
    if (count > 1000 || step % 64 == 63) team_.check();
    const LossSums sums = weigh(points, weights, count, place, kSmoothing);
    if (!(before - sums.loss > kTolerance * sums.energy)) break;
    before = sums.loss;
    move_to_centroid(points, c_.data(), count, place);
  }
  return weigh(points, weights, count, place, 0).loss;
}

Places place_groups(MatrixView<double> points, CsrView<double> groups, const Loss& loss,
                    const double* hints, Team& team) {
  const size_t p = points.columns;
  Places places{std::vector<double>(groups.rows * p), std::vector<double>(groups.rows)};
  Parts(split_rows(groups, groups.nonzeros() / 2048), team).each([&](size_t first, size_t last) {
    Placer placer(loss, p, team);
    std::vector<double> members;
    for (size_t j = first; j < last; ++j) {
      members.clear();
      for (int64_t k = groups.starts[j]; k < groups.starts[j + 1]; ++k)
        members.insert(members.end(), points.row(groups.indices[k]),
                       points.row(groups.indices[k] + 1));
      if (members.empty()) continue;
      places.losses[j] =
          placer.place(members.data(), groups.values + groups.starts[j], members.size() / p,
                       &places.points[j * p], hints ? hints + j * p : nullptr);
    }
  });
  return places;
}

}  // namespace rca
