// Converts arguments and results for the two kinds of homogeneity analysis, by distances and by
// spanning trees.
#pragma once

#include "bindings/common.hpp"
#include "majorize/polish.hpp"
#include "majorize/restarts.hpp"

namespace rca {

inline Homogeneity make_problem(const CsrArrays<double>& arrays, const Array<double>& masses,
                                size_t dimension, Loss loss) {
  const CsrView<double> table = weight_view(arrays);
  require(dimension >= 1 && dimension < table.rows, "expected more rows than dimensions");
  return {table, checked_masses(masses, table.rows), dimension, std::move(loss)};
}

inline const double* point_data(const Array<double>& points, size_t count, size_t dimension) {
  const MatrixView<double> view = matrix_view(points);
  require(view.rows == count && view.columns == dimension, "the points do not match the table");
  return view.data;
}

using Stages = std::tuple<double, double, double, size_t>;

inline Schedule make_schedule(const Stages& stages) {
  const auto [first, last, tolerance, max_iterations] = stages;
  return {first, last, tolerance, max_iterations};
}

inline Starts make_starts(const Homogeneity& problem, const std::vector<Array<double>>& given,
                          size_t n_random, uint64_t seed, Schedule schedule) {
  require(given.size() + n_random > 0, "expected a start");
  // Losses are only as accurate as the last smoothing.
  Starts starts{{}, n_random, seed, std::min(10 * schedule.last, 1e-5)};
  for (const auto& start : given)
    starts.given.push_back(point_data(start, problem.table.rows, problem.dimension));
  return starts;
}

inline py::tuple to_tuple(Map map, size_t p) {
  const size_t n = map.x.size() / p, m = map.y.size() / p;
  return py::make_tuple(to_array(std::move(map.x), {n, p}), to_array(std::move(map.y), {m, p}),
                        to_array(std::move(map.column_losses)), map.n_distinct);
}

}  // namespace rca
