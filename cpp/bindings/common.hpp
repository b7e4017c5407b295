// What the binding files share: checked views of arrays, and a call that runs without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "bindings/gil.hpp"
#include "support/arrays.hpp"
#include "support/scans.hpp"
#include "support/team.hpp"

namespace rca {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

// Python has explained bad input by now; these checks keep _core from ever crashing.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

template <class T>
MatrixView<T> matrix_view(const Array<T>& array) {
  require(array.ndim() == 2, "expected a matrix");
  return {array.data(), static_cast<size_t>(array.shape(0)), static_cast<size_t>(array.shape(1))};
}

template <class T>
MatrixView<T> point_view(const Array<T>& array) {
  const MatrixView<T> points = matrix_view(array);
  require(points.rows >= 1 && points.rows <= INT32_MAX && points.columns >= 1,
          "expected 1 to 2^31 - 1 points with at least one coordinate");
  return points;
}

template <class T>
bool all_within(const Array<T>& array, T least, T most = std::numeric_limits<T>::max()) {
  return all_within(array.data(), array.size(), least, most);
}

// Whether each value is an index into something of this length.
template <class T>
bool all_below(const Array<T>& array, size_t length) {
  const size_t most = std::min<size_t>(length - 1, std::numeric_limits<T>::max());
  return length > 0 ? all_within<T>(array, 0, most) : array.size() == 0;
}

template <class T>
void require_finite(const Array<T>& array) {
  if constexpr (std::is_floating_point_v<T>)
    require(all_within(array, std::numeric_limits<T>::lowest()), "the numbers must be finite");
}

inline MatrixView<double> finite_points(const Array<double>& array) {
  require_finite(array);
  return point_view(array);
}

inline const double* optional_weights(const std::optional<Array<double>>& weights, size_t count) {
  require(!weights || static_cast<size_t>(weights->size()) == count, "the weights do not match");
  return weights ? weights->data() : nullptr;
}

// The arrays of a sparse matrix, as (starts, indices, values, number of columns).
template <class T>
using CsrArrays = std::tuple<Array<int64_t>, Array<int32_t>, Array<T>, size_t>;

template <class T>
const Array<T>& values_of(const CsrArrays<T>& arrays) {
  const auto& [starts, indices, values, columns] = arrays;
  return values;
}

// If `may_be_ones`, an empty array of values gives null ones.
template <class T>
CsrView<T> csr_view(const CsrArrays<T>& arrays, bool may_be_ones = false) {
  const auto& [starts, indices, values, columns] = arrays;
  require(starts.size() >= 1 && starts.size() <= INT32_MAX && columns <= INT32_MAX,
          "a sparse matrix needs fewer than 2^31 rows and columns");
  const bool ones = may_be_ones && values.size() == 0;
  const CsrView<T> view{static_cast<size_t>(starts.size() - 1), columns, starts.data(),
                        indices.data(), ones ? nullptr : values.data()};
  require(view.starts[0] == 0 && view.starts[view.rows] == indices.size() &&
              (ones || indices.size() == values.size()) && never_falls(view.starts, view.rows + 1),
          "the row starts of a sparse matrix do not match its entries");
  require(rows_rise(view.starts, view.indices, view.rows, columns),
          "the column indices of a sparse matrix must rise within its width");
  return view;
}

// The default limit suits weights that Python has scaled: below it, no sum overflows.
inline void require_weights(const Array<double>& weights, double least = 0, double most = 1e150) {
  require(all_within(weights, least, most), "a weight is out of range");
}

inline const double* checked_masses(const Array<double>& masses, size_t count) {
  require_weights(masses, std::numeric_limits<double>::denorm_min());
  return optional_weights(masses, count);
}

inline CsrView<double> weight_view(const CsrArrays<double>& arrays) {
  require_weights(values_of(arrays));
  return csr_view(arrays);
}

// Hands a vector's memory to NumPy.
template <class Vector>
auto to_array(Vector values, std::vector<size_t> shape = {}) {
  if (shape.empty()) shape = {values.size()};
  auto owned = std::make_unique<Vector>(std::move(values));
  const py::capsule owner(owned.get(), [](void* held) { delete static_cast<Vector*>(held); });
  return Array<typename Vector::value_type>(shape, owned.release()->data(), owner);
}

// Ctrl-C, or an exception from progress(done, total), stops the work.
void run_with_team(size_t n_threads, const py::object& progress,
                   const std::function<void(Team&)>& work);

// Returns kernel(team).
template <class Kernel>
auto run_kernel(size_t n_threads, const py::object& progress, Kernel kernel) {
  std::optional<std::invoke_result_t<Kernel, Team&>> result;
  run_with_team(n_threads, progress, [&](Team& team) { result.emplace(kernel(team)); });
  return std::move(*result);
}

void bind_enumerate(py::module_& module);
void bind_allocation(py::module_& module);
void bind_splits(py::module_& module);
void bind_stacks(py::module_& module);
void bind_median(py::module_& module);
void bind_majorize(py::module_& module);
void bind_tree(py::module_& module);
void bind_factor(py::module_& module);
void bind_graph(py::module_& module);
void bind_tree_homogeneity(py::module_& module);
void bind_homogeneity(py::module_& module);
void bind_cluster(py::module_& module);
void bind_robust(py::module_& module);
void bind_text(py::module_& module);

}  // namespace rca
