#include "bindings/integers.hpp"
#include "enumerate/fixed_point.hpp"
#include "enumerate/max_sign_norm.hpp"
#include "enumerate/sign_branch.hpp"
#include "graph/quadratic_branch.hpp"

namespace rca {
namespace {

// The searches recurse once for each row.
constexpr size_t kMaxBranchDepth = 2000;

template <class T>
py::object call_fixed_point(const Array<T>& values) {
  require_finite(values);
  Array<int64_t> multiples(
      std::vector<py::ssize_t>(values.shape(), values.shape() + values.ndim()));
  const std::optional<Unit> unit =
      to_fixed_point(values.data(), values.size(), multiples.mutable_data());
  if (!unit) return py::none();
  return py::make_tuple(multiples, unit->whole, unit->fraction, unit->exponent, unit->rounded);
}

py::tuple call_max_sign_norm(const Array<int64_t>& array, ShardPair pair, size_t n_threads,
                             py::object progress) {
  const IntMatrix matrix = enumerable(array, -kMaxTotal);
  const Shard shard = shard_of(matrix, pair);
  const SignNorm best = run_kernel(n_threads, progress,
                                   [&](Team& team) { return max_sign_norm(matrix, shard, team); });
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

// The search adds each pair at most twice, so it has more room than an enumeration.
void require_gains_in_range(IntMatrix gains) {
  constexpr int64_t kMaxPairs = int64_t{1} << 62;
  int64_t total = 0;
  for (size_t i = 0; i < gains.rows; ++i)
    for (size_t k = 0; k < i; ++k) {
      const int64_t gain = gains.row(i)[k];
      require(gain == gains.row(k)[i], "expected a symmetric matrix");
      require(gain > -kMaxPairs && gain < kMaxPairs, "a weight is out of range");
      total += std::abs(gain);
      require(total < kMaxPairs, "the weights must sum to less than 2^62");
    }
}

py::object call_quadratic_signs(const Array<int64_t>& array, bool balanced, double max_work,
                                py::object progress) {
  const IntMatrix gains = matrix_view(array);
  require(gains.rows == gains.columns && gains.rows >= 1 && gains.rows <= kMaxBranchDepth,
          "expected a small square matrix");
  require_gains_in_range(gains);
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
      1, py::none(), [&](Team& team) { return plan_lanes(matrix, {}, Screen::rough, team); });
  return py::make_tuple(plan.lane_bits, plan.screens());
}

}  // namespace

void bind_enumerate(py::module_& module) {
  module.def("fixed_point", call_fixed_point<int64_t>, py::arg().noconvert());
  module.def("fixed_point", call_fixed_point<double>);
  module.def("max_sign_norm", call_max_sign_norm);
  module.def("branch_and_bound", call_branch_and_bound, "matrix"_a, "n_starts"_a, "seed"_a,
             "max_work"_a, "seconds"_a, "forecasts"_a, "n_threads"_a, "progress"_a);
  module.def("quadratic_signs", call_quadratic_signs);
  module.def("centroid_signs", call_centroid_signs);
  module.def("plan_lanes", call_plan_lanes);
}

}  // namespace rca
