#include "bindings/common.hpp"
#include "majorize/repulsion.hpp"
#include "robust/cells.hpp"
#include "robust/spreads.hpp"

namespace rca {
namespace {

MatrixView<double> points_for(const Array<double>& array, size_t count) {
  const MatrixView<double> points = finite_points(array);
  require(points.rows == count, "the points do not match the table");
  return points;
}

py::tuple call_clean_rows(const CsrArrays<double>& arrays, const Array<double>& basis_array,
                          const Array<double>& spread_array, bool replaces, size_t n_threads) {
  const CsrView<double> roots = csr_view(arrays);
  const MatrixView<double> basis = points_for(basis_array, roots.columns);
  const double* const spreads = checked_masses(spread_array, roots.columns);
  CleanedRows cleaned = run_kernel(n_threads, py::none(), [&](Team& team) {
    return clean_rows(roots, basis, spreads, replaces, team);
  });
  return py::make_tuple(to_array(std::move(cleaned.roots)), to_array(std::move(cleaned.totals)));
}

py::tuple call_median_residuals(const CsrArrays<double>& arrays, const Array<double>& score_array,
                                const Array<double>& basis_array, const Array<double>& weights,
                                double least_weight, size_t n_threads) {
  const CsrView<double> roots = weight_view(arrays);
  const MatrixView<double> scores = points_for(score_array, roots.rows),
                           basis = points_for(basis_array, roots.columns);
  require(scores.columns == basis.columns, "the scores do not match the basis");
  require_weights(score_array, -1e150);
  require_weights(basis_array, -2, 2);
  require_weights(weights);
  const double* const row_weights = optional_weights(weights, roots.rows);
  ResidualMedians medians = run_kernel(n_threads, py::none(), [&](Team& team) {
    return median_residuals(roots, scores, basis, row_weights, least_weight, team);
  });
  return py::make_tuple(medians.pooled, to_array(std::move(medians.columns)));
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
  module.attr("clip_from") = kClipFrom;
  module.attr("wide_column") = kWideColumn;
  module.def("clean_rows", call_clean_rows);
  module.def("median_residuals", call_median_residuals);
  module.def("fit_repulsion", call_fit_repulsion, "table"_a, "start"_a, "smoothing"_a,
             "tolerance"_a, "max_iterations"_a, "n_threads"_a, "progress"_a);
  module.def("place_repelled_rows", call_place_repelled_rows);
}

}  // namespace rca
