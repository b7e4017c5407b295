#include <map>

#include "bindings/common.hpp"
#include "tree/euclidean.hpp"
#include "tree/kruskal.hpp"

namespace rca {
namespace {

py::tuple to_tuple(Forest forest) {
  return py::make_tuple(to_array(std::move(forest.edges)), to_array(std::move(forest.components)));
}

template <class Weight>
py::tuple call_kruskal(size_t n, const Array<int64_t>& edge_array, const Array<Weight>& weights,
                       size_t n_threads, py::object progress) {
  const MatrixView<int64_t> edges = matrix_view(edge_array);
  require(n <= INT32_MAX && edges.columns == 2 && static_cast<size_t>(weights.size()) == edges.rows,
          "expected under 2^31 vertices, and a weight for each pair");
  return to_tuple(run_kernel(n_threads, progress,
                             [&](Team& team) { return kruskal(n, edges, weights.data(), team); }));
}

template <class Weight>
py::tuple call_dense_forest(const Array<Weight>& array, py::object progress) {
  const MatrixView<Weight> matrix = matrix_view(array);
  require(matrix.rows == matrix.columns, "expected a square matrix");
  return to_tuple(run_kernel(1, progress, [&](Team& team) { return dense_forest(matrix, team); }));
}

py::tuple call_euclidean_trees(const Array<double>& array,
                               const std::optional<CsrArrays<double>>& arrays,
                               const std::string& name, size_t n_threads, py::object progress) {
  const std::map<std::string, TreeMethod> methods{{"auto", TreeMethod::automatic},
                                                  {"prim", TreeMethod::prim},
                                                  {"boruvka", TreeMethod::boruvka}};
  const MatrixView<double> points = finite_points(array);
  const std::optional<CsrView<double>> table =
      arrays ? std::optional(csr_view(*arrays)) : std::nullopt;
  require(
      methods.count(name) && points.rows <= INT32_MAX / 2 && (!table || table->rows == points.rows),
      "expected under 2^30 points, with a row of weights each");
  GroupEdges found = run_kernel(n_threads, progress, [&](Team& team) {
    const TreeOptions options{methods.at(name), true};
    team.expect(table ? table->nonzeros() : points.rows);
    GroupEdges edges;
    if (table) {
      euclidean_trees(points, transpose(*table).view(), options, edges, team);
    } else {
      edges.lengths.resize(points.rows - 1);
      edges.ends.resize(2 * edges.lengths.size());
      euclidean_tree(points, nullptr, points.rows, options, edges.ends.data(), edges.lengths.data(),
                     team);
    }
    return edges;
  });
  const size_t count = found.lengths.size();
  return py::make_tuple(to_array(std::move(found.ends), {count, 2}),
                        to_array(std::move(found.lengths)), to_array(std::move(found.starts)));
}

}  // namespace

void bind_tree(py::module_& module) {
  module.def("kruskal", call_kruskal<int64_t>);
  module.def("kruskal", call_kruskal<double>);
  module.def("dense_forest", call_dense_forest<int64_t>);
  module.def("dense_forest", call_dense_forest<double>);
  module.def("euclidean_trees", call_euclidean_trees);
}

}  // namespace rca
