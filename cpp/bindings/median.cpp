#include "median/median.hpp"

#include "bindings/common.hpp"

namespace rca {
namespace {

py::tuple call_median(const Array<double>& array, const std::optional<Array<double>>& weights,
                      double tolerance, size_t max_passes, size_t n_threads, py::object progress) {
  const MatrixView<double> points = point_view(array);
  const double* const weight_data = optional_weights(weights, points.rows);
  std::vector<double> point(points.columns);
  const Median median = run_kernel(n_threads, progress, [&](Team& team) {
    return MedianSolver::make(points.columns, {tolerance, max_passes}, team)
        ->solve(points.data, weight_data, points.rows, point.data());
  });
  return py::make_tuple(to_array(std::move(point)), median.cost, median.passes, median.converged,
                        median.gap);
}

py::tuple call_medians(const Array<double>& array, const CsrArrays<double>& arrays, bool by_row,
                       double tolerance, size_t max_passes, size_t n_threads, py::object progress) {
  const MatrixView<double> points = point_view(array);
  const CsrView<double> table = csr_view(arrays);
  require_weights(std::get<2>(arrays), 0, std::numeric_limits<double>::max());
  require((by_row ? table.columns : table.rows) == points.rows, "expected weights for each point");
  const size_t count = by_row ? table.rows : table.columns;
  Medians found = run_kernel(n_threads, progress, [&](Team& team) {
    team.expect(count);
    return geometric_medians(points, by_row ? table : transpose(table).view(),
                             {tolerance, max_passes}, team);
  });
  return py::make_tuple(to_array(std::move(found.points), {count, points.columns}),
                        to_array(std::move(found.costs)), to_array(std::move(found.passes)),
                        to_array(std::move(found.converged)), to_array(std::move(found.gaps)));
}

}  // namespace

void bind_median(py::module_& module) {
  module.def("geometric_median", call_median);
  module.def("geometric_medians", call_medians);
}

}  // namespace rca
