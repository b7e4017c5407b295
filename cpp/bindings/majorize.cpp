#include "bindings/common.hpp"
#include "majorize/arrangement.hpp"
#include "majorize/edge_matrix.hpp"

namespace rca {
namespace {

py::tuple call_edge_matrix(const Array<double>& point_array, const Array<int64_t>& edge_array,
                           const std::optional<Array<double>>& weights, double epsilon,
                           size_t n_threads, py::object progress) {
  const MatrixView<double> points = point_view(point_array);
  const MatrixView<int64_t> edges = matrix_view(edge_array);
  require(edges.columns == 2, "expected pairs of points");
  const double* const weight_data = optional_weights(weights, edges.rows);
  EdgeMatrix matrix = run_kernel(n_threads, progress, [&](Team& team) {
    return edge_matrix(points, edges, weight_data, epsilon, team);
  });
  return py::make_tuple(to_array(std::move(matrix.values)), to_array(std::move(matrix.indices)),
                        to_array(std::move(matrix.starts)));
}

Tutte make_tutte(const CsrArrays<double>& table, const Array<double>& positions) {
  const Tutte problem{csr_view(table), point_view(positions)};
  require(problem.positions.rows <= problem.table.columns, "more positions than columns");
  const int64_t *starts = problem.table.starts, *end = starts + problem.table.rows + 1;
  require(problem.table.rows > 0 && std::adjacent_find(starts, end) == end, "a row is empty");
  return problem;
}

Array<int32_t> call_best_arrangement(const CsrArrays<double>& table, const Array<double>& positions,
                                     bool exhaustive, size_t n_starts, uint64_t seed,
                                     size_t n_threads, py::object progress) {
  const Tutte problem = make_tutte(table, positions);
  require(n_starts >= 1, "expected a start");
  return to_array(run_kernel(n_threads, progress, [&](Team& team) {
    return best_arrangement(problem, exhaustive, n_starts, seed, team);
  }));
}

py::tuple call_place_free_columns(const CsrArrays<double>& table, const Array<double>& positions,
                                  size_t n_threads) {
  const Tutte problem = make_tutte(table, positions);
  FreeColumns found = run_kernel(n_threads, py::none(),
                                 [&](Team& team) { return place_free_columns(problem, team); });
  return py::make_tuple(
      to_array(std::move(found.points), {problem.n_free(), problem.positions.columns}),
      found.converged);
}

}  // namespace

void bind_majorize(py::module_& module) {
  module.def("edge_matrix", call_edge_matrix);
  module.def("best_arrangement", call_best_arrangement);
  module.def("place_free_columns", call_place_free_columns);
}

}  // namespace rca
