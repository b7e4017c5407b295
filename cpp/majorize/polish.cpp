#include "majorize/polish.hpp"

#include "majorize/coincidence.hpp"

namespace rca {
namespace {

// In standard deviations: rows this near are tried as one, and rows that near are counted as one.
constexpr double kMergeTolerance = 3e-3, kSameTolerance = 1e-6;

size_t count_spots(const std::vector<int32_t>& spots) {
  return *std::max_element(spots.begin(), spots.end()) + 1;
}

double total(const Places& places) {
  return std::accumulate(places.losses.begin(), places.losses.end(), 0.0);
}

Points merge_spots(const Homogeneity& problem, const Points& x, Team& team) {
  const size_t n = problem.table.rows, p = problem.dimension;
  const std::vector<int32_t> spots = number_spots({x.data(), n, p}, kMergeTolerance, team);
  std::vector<double> masses(count_spots(spots)), sums(masses.size() * p);
  for (size_t i = 0; i < n; ++i) {
    masses[spots[i]] += problem.masses[i];
    for (size_t s = 0; s < p; ++s) sums[spots[i] * p + s] += problem.masses[i] * x[i * p + s];
  }
  Points merged(x.size());
  for (size_t i = 0; i < n; ++i)
    for (size_t s = 0; s < p; ++s) merged[i * p + s] = sums[spots[i] * p + s] / masses[spots[i]];
  return merged;
}

Eigen::MatrixXd principal_axes(CsrView<double> columns, const Points& x, size_t p) {
  Eigen::MatrixXd scatter = Eigen::MatrixXd::Zero(p, p);
  Points centroid(p);
  for (size_t j = 0; j < columns.rows; ++j) {
    const int64_t first = columns.starts[j], last = columns.starts[j + 1];
    const double weight = std::accumulate(columns.values + first, columns.values + last, 0.0);
    std::fill(centroid.begin(), centroid.end(), 0.0);
    for (int64_t k = first; k < last; ++k)
      for (size_t s = 0; s < p; ++s)
        centroid[s] += columns.values[k] / weight * x[columns.indices[k] * p + s];
    for (int64_t k = first; k < last; ++k) {
      const double* const point = &x[columns.indices[k] * p];
      for (size_t t = 0; t < p; ++t)
        for (size_t s = t; s < p; ++s)
          scatter(s, t) += columns.values[k] * (point[s] - centroid[s]) * (point[t] - centroid[t]);
    }
  }
  SymmetricEigen eigen;
  eigen.compute(scatter);
  return eigen.vectors();
}

// One loop for rows and columns alike, so that points that coincide still do.
void rotate(Points& points, const Eigen::MatrixXd& axes) {
  const size_t p = axes.rows();
  Points old(p);
  for (auto point = points.begin(); point != points.end(); point += p) {
    std::copy_n(point, p, old.begin());
    for (size_t t = 0; t < p; ++t)
      point[t] = std::inner_product(old.begin(), old.end(), &axes(0, t), 0.0);
  }
}

}  // namespace

Map polish(const Homogeneity& problem, CsrView<double> columns, Points x,
           const PlaceColumns& place_columns, Team& team) {
  const size_t n = problem.table.rows, p = problem.dimension;
  ConfigurationSpace space(problem.masses, n, p, team);
  space.standardize(x);
  Places places = place_columns(x);
  if (Points merged = merge_spots(problem, x, team); space.standardize(merged)) {
    Places other = place_columns(merged);
    if (total(other) <= total(places) + 1e-14 * std::abs(total(places))) {
      x.swap(merged);
      places = std::move(other);
    }
  }
  const Eigen::MatrixXd axes = principal_axes(columns, x, p);
  rotate(x, axes);
  rotate(places.points, axes);
  const size_t n_distinct = count_spots(number_spots({x.data(), n, p}, kSameTolerance, team));
  return {std::move(x), std::move(places.points), std::move(places.losses), n_distinct};
}

}  // namespace rca
