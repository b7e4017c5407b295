#include "bindings/common.hpp"
#include "graph/fiedler.hpp"
#include "graph/refine.hpp"

namespace rca {
namespace {

CsrView<double> graph_view(const CsrArrays<double>& arrays) {
  const CsrView<double> graph = weight_view(arrays);
  require(graph.rows == graph.columns && graph.rows >= 2, "expected an adjacency matrix");
  return graph;
}

Array<double> call_fiedler(const CsrArrays<double>& arrays, const Array<double>& masses,
                           size_t n_threads, py::object progress) {
  const CsrView<double> graph = graph_view(arrays);
  const double* const data = checked_masses(masses, graph.rows);
  return to_array(run_kernel(n_threads, progress,
                             [&](Team& team) { return fiedler_vector(graph, data, team); }));
}

Array<uint8_t> call_refine(const CsrArrays<double>& arrays, const Array<bool>& start) {
  const CsrView<double> graph = graph_view(arrays);
  require(static_cast<size_t>(start.size()) == graph.rows, "expected a side for each vertex");
  std::vector<uint8_t> side(start.data(), start.data() + start.size());
  return to_array(run_kernel(1, py::none(), [&](Team& team) {
    refine_bisection(graph, side, team);
    return side;
  }));
}

}  // namespace

void bind_graph(py::module_& module) {
  module.def("fiedler_vector", call_fiedler);
  module.def("refine_bisection", call_refine);
}

}  // namespace rca
