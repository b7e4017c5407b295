#include "majorize/grouping.hpp"

#include "support/dimension.hpp"

namespace rca {

Grouping::Grouping(const Homogeneity& problem, Team& team)
    : masses(problem.dimension + 1),
      weights(problem.table.columns * masses.size()),
      problem_(problem),
      placer_(problem.loss, problem.dimension, team),
      place_(problem.dimension) {}

void Grouping::assign(const std::vector<int32_t>& groups) {
  const CsrView<double> table = problem_.table;
  std::fill(masses.begin(), masses.end(), 0.0);
  std::fill(weights.begin(), weights.end(), 0.0);
  for (size_t i = 0; i < table.rows; ++i) {
    masses[groups[i]] += problem_.masses[i];
    for (int64_t k = table.starts[i]; k < table.starts[i + 1]; ++k)
      weights[table.indices[k] * n_groups() + groups[i]] += table.values[k];
  }
}

// Helmert's contrasts: axis s sets group s + 1 against the groups before it.
void Grouping::find_corners(const std::vector<double>& group_masses, Points& corners) const {
  const size_t p = problem_.dimension;
  corners.assign(n_groups() * p, 0);
  double before = 0;
  for (size_t s = 0; s < p; ++s) {
    before += group_masses[s];
    const double next = group_masses[s + 1], both = before + next;
    for (size_t g = 0; g <= s; ++g) corners[g * p + s] = -std::sqrt(next / both / before);
    corners[(s + 1) * p + s] = std::sqrt(before / both / next);
  }
}

double Grouping::column_loss(const Points& corners, const double* column_weights) {
  const size_t p = problem_.dimension, count = n_groups();
  const size_t top = std::max_element(column_weights, column_weights + count) - column_weights;
  const bool majority =
      2 * column_weights[top] >= std::accumulate(column_weights, column_weights + count, 0.0);
  if (!majority || problem_.loss.kind != Loss::Kind::absolute)
    return placer_.place(corners.data(), column_weights, count, place_.data());
  std::copy_n(&corners[top * p], p, place_.begin());
  double loss = 0;
  for (size_t g = 0; g < count; ++g)
    if (g != top && column_weights[g] > 0)
      loss += column_weights[g] * std::sqrt(squared_distance(&corners[g * p], place_.data(), p));
  return loss;
}

double Grouping::loss() {
  find_corners(masses, corners_);
  double sum = 0;
  for (size_t j = 0; j < problem_.table.columns; ++j)
    sum += column_loss(corners_, &weights[j * n_groups()]);
  return sum;
}

Fit Grouping::to_fit(const std::vector<int32_t>& groups) {
  const size_t p = problem_.dimension;
  assign(groups);
  find_corners(masses, corners_);
  Fit fit;
  for (int32_t g : groups) fit.x.insert(fit.x.end(), &corners_[g * p], &corners_[g * p] + p);
  for (size_t j = 0; j < problem_.table.columns; ++j) {
    fit.loss += column_loss(corners_, &weights[j * n_groups()]);
    fit.y.insert(fit.y.end(), place_.begin(), place_.end());
  }
  return fit;
}

}  // namespace rca
