#include <map>

#include "bindings/common.hpp"
#include "enumerate/allocation.hpp"
#include "enumerate/lane_plan.hpp"
#include "enumerate/max_sign_norm.hpp"
#include "enumerate/sign_branch.hpp"
#include "enumerate/weber_split.hpp"
#include "graph/quadratic_branch.hpp"

namespace rca {
namespace {

constexpr int64_t kMaxTotal = int64_t{1} << 60;
// The searches recurse once for each row.
constexpr size_t kMaxBranchDepth = 2000;

void require_in_range(const Array<int64_t>& values, int64_t least) {
  int64_t total = 0;
  for (const int64_t *value = values.data(), *end = value + values.size(); value != end; ++value) {
    require(*value >= least && *value < kMaxTotal, "a weight is out of range");
    require((total += std::abs(*value)) < kMaxTotal, "the weights must sum to less than 2^60");
  }
}

IntMatrix enumerable(const Array<int64_t>& array, int64_t least) {
  const IntMatrix matrix = matrix_view(array);
  require(matrix.rows >= 1 && matrix.rows <= 60, "an enumeration takes 1 to 60 rows");
  require_in_range(array, least);
  return matrix;
}

py::tuple call_max_sign_norm(const Array<int64_t>& array, size_t n_threads, py::object progress) {
  const IntMatrix matrix = enumerable(array, -kMaxTotal);
  const SignNorm best =
      run_kernel(n_threads, progress, [&](Team& team) { return max_sign_norm(matrix, team); });
  return py::make_tuple(best.norm, best.pattern);
}

py::tuple call_branch_and_bound(const Array<int64_t>& array, size_t n_starts, uint64_t seed,
                                double max_work, double seconds, bool forecasts, size_t n_threads,
                                py::object progress) {
  const IntMatrix matrix = matrix_view(array);
  require(array.size() > 0 && n_starts >= 1 && (max_work == 0 || matrix.rows <= kMaxBranchDepth),
          "invalid search");
  require_in_range(array, -kMaxTotal);
  BoundedNorm best = run_kernel(n_threads, progress, [&](Team& team) {
    return branch_and_bound(matrix, n_starts, seed, {max_work, seconds, forecasts}, team);
  });
  return py::make_tuple(to_array(std::move(best.signs)), best.norm, best.upper_bound,
                        best.log2_work);
}

py::object call_quadratic_signs(const Array<int64_t>& array, bool balanced, double max_work,
                                py::object progress) {
  const IntMatrix gains = matrix_view(array);
  require(gains.rows == gains.columns && gains.rows >= 1 && gains.rows <= kMaxBranchDepth,
          "expected a small square matrix");
  require_in_range(array, -kMaxTotal);
  std::optional<Signs> signs = run_kernel(1, progress, [&](Team& team) {
    return best_quadratic_signs(gains, balanced, max_work, team);
  });
  return signs ? py::object(to_array(std::move(*signs))) : py::none();
}

Array<int8_t> call_centroid_signs(const Array<double>& array, size_t n_starts, uint64_t seed,
                                  size_t n_threads) {
  const DenseSignProblem problem(point_view(array), true);
  require(n_starts >= 1, "expected a start");
  return to_array(run_kernel(n_threads, py::none(), [&](Team& team) {
    return criss_cross(problem, {{}, n_starts, seed}, Deadline(INFINITY), team);
  }));
}

py::tuple call_plan_lanes(const Array<int64_t>& array) {
  const IntMatrix matrix = enumerable(array, -kMaxTotal);
  const LanePlan plan = run_kernel(
      1, py::none(), [&](Team& team) { return plan_lanes(matrix, Screen::rough, team); });
  return py::make_tuple(plan.lane_bits, plan.screens());
}

py::tuple call_allocation(const Array<int64_t>& array, const Array<int64_t>& rank_array,
                          size_t n_threads, py::object progress) {
  const IntMatrix weights = enumerable(array, 0), ranks = matrix_view(rank_array);
  require(ranks.rows == weights.rows / 2 && ranks.rows > 0, "expected a row of ranks per size");
  Allocation found =
      run_kernel(n_threads, progress, [&](Team& team) { return allocation(weights, ranks, team); });
  return py::make_tuple(to_array(std::move(found.cuts), {ranks.rows, ranks.columns}),
                        to_array(std::move(found.histogram), {ranks.rows, found.n_bins}),
                        found.shift);
}

py::tuple call_weber_split(const CsrArrays<int64_t>& arrays, const std::string& method,
                           size_t max_sides, double max_work, size_t n_starts, uint64_t seed,
                           size_t n_threads, py::object progress) {
  const std::map<std::string, SplitMethod> methods{{"exact", SplitMethod::exact},
                                                   {"rows", SplitMethod::rows},
                                                   {"columns", SplitMethod::columns},
                                                   {"heuristic", SplitMethod::heuristic}};
  const CsrView<int64_t> table = csr_view(arrays);
  require_in_range(std::get<2>(arrays), 1);
  require(table.rows >= 2 && max_sides >= 1 && methods.count(method), "invalid split request");
  const SplitOptions options{methods.at(method), max_sides, max_work, n_starts, seed};
  Split split = run_kernel(n_threads, progress,
                           [&](Team& team) { return weber_split(table, options, team); });
  py::list sides;
  for (Side& side : split.sides) sides.append(to_array(std::move(side)));
  return py::make_tuple(sides, to_array(std::move(split.column_side)), split.distinct_rows,
                        split.shared_columns, split.log2_work);
}

}  // namespace

void bind_enumerate(py::module_& module) {
  module.def("max_sign_norm", call_max_sign_norm);
  module.def("branch_and_bound", call_branch_and_bound);
  module.def("quadratic_signs", call_quadratic_signs);
  module.def("centroid_signs", call_centroid_signs);
  module.def("plan_lanes", call_plan_lanes);
  module.def("allocation", call_allocation);
  module.def("weber_split", call_weber_split);
}

}  // namespace rca
