#include "median/median.hpp"

#include "bindings/common.hpp"
#include "median/long_points.hpp"
#include "median/stack.hpp"
#include "support/buffer.hpp"

namespace rca {
namespace {

template <class T>
py::tuple call_median(const Array<T>& array, const std::optional<Array<double>>& weights,
                      double tolerance, size_t max_passes, size_t n_threads, py::object progress) {
  const MatrixView<T> points = point_view(array);
  const double* const weight_data = optional_weights(weights, points.rows);
  const MedianOptions options{tolerance, max_passes};
  Buffer<double> point(points.columns);
  const Median median = run_kernel(n_threads, progress, [&](Team& team) {
    const auto found = median_of_long_points(points, weight_data, options, point.data(), team);
    if (found) return *found;
    return MedianSolverOf<T>::make(points.columns, options, team)
        ->solve(points.data, weight_data, points.rows, point.data());
  });
  return py::make_tuple(to_array(std::move(point)), median.cost, median.passes, median.converged,
                        median.gap);
}

py::tuple as_tuple(Medians found, size_t dimension) {
  const size_t count = found.costs.size();
  return py::make_tuple(to_array(std::move(found.points), {count, dimension}),
                        to_array(std::move(found.costs)), to_array(std::move(found.passes)),
                        to_array(std::move(found.converged)), to_array(std::move(found.gaps)));
}

py::tuple call_medians(const Array<double>& array, const CsrArrays<double>& arrays, bool by_row,
                       double tolerance, size_t max_passes, size_t n_threads, py::object progress) {
  const MatrixView<double> points = point_view(array);
  const CsrView<double> table = csr_view(arrays);
  require_weights(values_of(arrays), 0, std::numeric_limits<double>::max());
  require((by_row ? table.columns : table.rows) == points.rows, "expected weights for each point");
  const size_t count = by_row ? table.rows : table.columns;
  Medians found = run_kernel(n_threads, progress, [&](Team& team) {
    team.expect(count);
    return geometric_medians(points, by_row ? table : transpose(table).view(),
                             {tolerance, max_passes}, team);
  });
  return as_tuple(std::move(found), points.columns);
}

template <class T>
using AnyLayout = py::array_t<T, py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

template <class T>
Strided<T> strided(const AnyLayout<T>& array, const py::array& like) {
  require(array.ndim() == 3 && std::equal(like.shape(), like.shape() + 3, array.shape()),
          "expected arrays of one shape, with three axes");
  return {reinterpret_cast<const char*>(array.data()),
          {array.strides(0), array.strides(1), array.strides(2)}};
}

template <class T>
py::tuple call_stack(const AnyLayout<T>& points, const std::optional<AnyLayout<bool>>& mask,
                     const std::optional<AnyLayout<double>>& weights, double tolerance,
                     size_t max_passes, size_t n_threads, py::object progress) {
  require(points.ndim() == 3 && points.size() > 0, "expected a stack that is not empty");
  const auto length = [&](int axis) { return static_cast<size_t>(points.shape(axis)); };
  MedianStack<T> stack{length(0), length(1), length(2), strided(points, points), {}, {}};
  if (mask) stack.mask = strided(*mask, points);
  if (weights) stack.weights = strided(*weights, points);
  Medians found = run_kernel(n_threads, progress, [&](Team& team) {
    return stacked_medians(stack, {tolerance, max_passes}, team);
  });
  return as_tuple(std::move(found), stack.dimension);
}

}  // namespace

void bind_median(py::module_& module) {
  module.def("geometric_median", call_median<double>);
  module.def("geometric_median", call_median<float>);
  module.def("geometric_medians", call_medians);
  module.def("stacked_medians", call_stack<double>);
  module.def("stacked_medians", call_stack<float>);
  module.def("stacked_medians", call_stack<int16_t>);
  module.def("stacked_medians", call_stack<uint16_t>);
}

}  // namespace rca
