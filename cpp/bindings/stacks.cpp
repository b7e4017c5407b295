#include "bindings/common.hpp"
#include "stacks/solvers.hpp"

namespace rca {
namespace {

template <class T>
Stack<T> stack_view(const Array<T>& array, bool of_weights) {
  require(array.ndim() == 3 && array.size() > 0, "expected a stack of tables");
  const Stack<T> stack{array.data(), static_cast<size_t>(array.shape(0)),
                       static_cast<size_t>(array.shape(1)), static_cast<size_t>(array.shape(2))};
  require(stack.cells() <= INT32_MAX, "a table of a stack needs fewer than 2^31 cells");
  require_finite(array);
  require(!of_weights || all_within<T>(array, 0), "the weights must not be negative");
  return stack;
}

template <class T>
Stack<T> enumerable(Stack<T> stack) {
  require(std::min(stack.rows, stack.columns) <= 60, "an enumeration takes 1 to 60 signs");
  return stack;
}

template <class T>
py::tuple call_max_sign_norms(const Array<T>& array, size_t n_threads, py::object progress) {
  const Stack<T> stack = enumerable(stack_view(array, false));
  SignNorms<T> found =
      run_kernel(n_threads, progress, [&](Team& team) { return max_sign_norms(stack, team); });
  return py::make_tuple(to_array(std::move(found.values)),
                        to_array(std::move(found.signs), {stack.count, stack.rows}));
}

template <class T>
py::tuple call_weber_splits(const Array<T>& array, double max_work, size_t n_threads,
                            py::object progress) {
  const Stack<T> stack = stack_view(array, true);
  require(stack.rows >= 2, "a split needs two rows");
  Splits found = run_kernel(n_threads, progress,
                            [&](Team& team) { return weber_splits(stack, max_work, team); });
  return py::make_tuple(to_array(std::move(found.cuts)),
                        to_array(std::move(found.sides), {stack.count, stack.rows}),
                        to_array(std::move(found.column_sides), {stack.count, stack.columns}),
                        to_array(std::move(found.settled)));
}

py::tuple call_taxicab_maps(const Array<double>& array, size_t n_axes, size_t n_threads,
                            py::object progress) {
  const Stack<double> stack = enumerable(stack_view(array, true));
  require(n_axes <= std::min(stack.rows, stack.columns), "too many axes");
  TaxicabMaps maps = run_kernel(n_threads, progress,
                                [&](Team& team) { return taxicab_maps(stack, n_axes, team); });
  return py::make_tuple(to_array(std::move(maps.dispersions), {stack.count, n_axes}),
                        to_array(std::move(maps.rows), {stack.count, stack.rows, n_axes}),
                        to_array(std::move(maps.columns), {stack.count, stack.columns, n_axes}));
}

}  // namespace

void bind_stacks(py::module_& module) {
  const auto integers = py::arg().noconvert();
  module.def("max_sign_norms", call_max_sign_norms<int64_t>, integers, py::arg(), py::arg());
  module.def("max_sign_norms", call_max_sign_norms<double>);
  module.def("weber_splits", call_weber_splits<int64_t>, integers, py::arg(), py::arg(), py::arg());
  module.def("weber_splits", call_weber_splits<double>);
  module.def("taxicab_maps", call_taxicab_maps);
}

}  // namespace rca
