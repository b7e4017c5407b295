#include "bindings/common.hpp"
#include "majorize/repulsion.hpp"
#include "robust/cells.hpp"

namespace rca {
namespace {

MatrixView<double> points_for(const Array<double>& array, size_t count) {
  const MatrixView<double> points = finite_points(array);
  require(points.rows == count, "the points do not match the table");
  return points;
}

py::tuple call_clean_cells(const CsrArrays<double>& arrays, const Array<double>& loadings,
                           const Array<double>& scales, const Array<double>& variances,
                           const Array<double>& leverages, const Array<double>& noise_limits,
                           const Array<int32_t>& watched, double usual_total, double freedom,
                           double limit, bool only_clips, size_t n_threads) {
  const CsrView<double> roots = csr_view(arrays);
  const int64_t ends[] = {0, watched.size()};
  require(rows_rise(ends, watched.data(), 1, roots.columns), "the watched columns must rise");
  const CellModel model{points_for(loadings, roots.columns),
                        checked_masses(scales, roots.columns),
                        checked_masses(variances, roots.columns),
                        optional_weights(leverages, roots.columns),
                        checked_masses(noise_limits, roots.columns),
                        {watched.data(), watched.data() + watched.size()},
                        usual_total,
                        freedom,
                        limit,
                        only_clips};
  MovedCells moved = run_kernel(n_threads, py::none(),
                                [&](Team& team) { return clean_cells(roots, model, team); });
  return py::make_tuple(to_array(std::move(moved.rows)), to_array(std::move(moved.columns)),
                        to_array(std::move(moved.entries)), to_array(std::move(moved.observed)),
                        to_array(std::move(moved.cleaned)), to_array(std::move(moved.fits)),
                        to_array(std::move(moved.excesses)));
}

Array<double> call_sum_errors(const CsrArrays<double>& arrays, const Array<double>& scale_array,
                              const Array<double>& score_array, const Array<double>& loading_array,
                              const Array<double>& error_weight_array,
                              const Array<double>& weight_array, size_t n_threads) {
  const CsrView<double> roots = csr_view(arrays);
  const MatrixView<double> scores = points_for(score_array, roots.rows),
                           loadings = points_for(loading_array, roots.columns);
  require(scores.columns == loadings.columns, "the scores do not match the loadings");
  const double* const scales = optional_weights(scale_array, roots.columns);
  const double* const error_weights = optional_weights(error_weight_array, roots.rows);
  const double* const weights = optional_weights(weight_array, roots.rows);
  const auto sum = [&](Team& team) {
    return sum_errors(roots, scales, scores, loadings, error_weights, weights, team);
  };
  return to_array(run_kernel(n_threads, py::none(), sum), {roots.columns, 2});
}

py::tuple call_fit_repulsion(const CsrArrays<double>& arrays, const Array<double>& start_array,
                             double smoothing, double tolerance, size_t max_iterations,
                             size_t n_threads, py::object progress) {
  const CsrView<double> table = weight_view(arrays);
  const MatrixView<double> start = points_for(start_array, table.rows);
  require(smoothing > 0 && table.nonzeros() > 0, "expected an entry, and some smoothing");
  RepelledMap map = run_kernel(n_threads, progress, [&](Team& team) {
    return fit_repulsion(table, start, {smoothing, tolerance, max_iterations}, team);
  });
  return py::make_tuple(to_array(std::move(map.rows), {table.rows, start.columns}),
                        to_array(std::move(map.columns), {table.columns, start.columns}),
                        to_array(std::move(map.column_losses)),
                        to_array(std::move(map.descent.history)), map.descent.converged);
}

Array<double> call_place_repelled_rows(const CsrArrays<double>& arrays,
                                       const Array<double>& column_array,
                                       const Array<double>& mass_array, double smoothing,
                                       size_t n_threads) {
  const CsrView<double> table = weight_view(arrays);
  const MatrixView<double> columns = points_for(column_array, table.columns);
  const double* const masses = checked_masses(mass_array, table.columns);
  return to_array(run_kernel(n_threads, py::none(),
                             [&](Team& team) {
                               return place_repelled_rows(table, columns, masses, smoothing, team);
                             }),
                  {table.rows, columns.columns});
}

}  // namespace

void bind_robust(py::module_& module) {
  module.def("clean_cells", call_clean_cells, "roots"_a, "loadings"_a, "scales"_a, "variances"_a,
             "leverages"_a, "noise_limits"_a, "watched"_a, "usual_total"_a, "freedom"_a, "limit"_a,
             "only_clips"_a, "n_threads"_a);
  module.def("sum_errors", call_sum_errors, "roots"_a, "scales"_a, "scores"_a, "loadings"_a,
             "error_weights"_a, "weights"_a, "n_threads"_a);
  module.def("fit_repulsion", call_fit_repulsion, "table"_a, "start"_a, "smoothing"_a,
             "tolerance"_a, "max_iterations"_a, "n_threads"_a, "progress"_a);
  module.def("place_repelled_rows", call_place_repelled_rows);
}

}  // namespace rca
