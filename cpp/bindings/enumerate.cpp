#include <set>

#include "bindings/integers.hpp"
#include "enumerate/lanes/fixed_point.hpp"
#include "enumerate/rotations/rotation_plan.hpp"
#include "enumerate/signs/bifurcation.hpp"
#include "enumerate/signs/max_sign_norm.hpp"
#include "enumerate/signs/sign_branch.hpp"
#include "enumerate/signs/tabu.hpp"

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

Signs checked_signs(const Array<int8_t>& array, IntMatrix matrix) {
  const Signs signs(array.data(), array.data() + array.size());
  require(signs.size() == matrix.rows &&
              std::all_of(signs.begin(), signs.end(), [](int sign) { return std::abs(sign) == 1; }),
          "expected a sign for each row");
  return signs;
}

py::tuple call_tabu_search(const Array<int64_t>& array, const Array<int8_t>& signs, uint64_t seed,
                           size_t n_agreeing, double max_work, double seconds, size_t n_threads,
                           py::object progress) {
  const IntMatrix matrix = matrix_view(array);
  require(array.size() > 0, "expected a cell");
  require_in_range(array, -kMaxTotal);
  const Signs given = checked_signs(signs, matrix);
  SignedNorm best = run_kernel(n_threads, progress, [&](Team& team) {
    return tabu_search(matrix, given, seed, {max_work, seconds, n_agreeing}, team);
  });
  return py::make_tuple(to_array(std::move(best.signs)), best.norm);
}

py::tuple call_bifurcate(const Array<int64_t>& array, uint64_t seed, size_t n_agreeing,
                         double max_work, double n_passes, double seconds, size_t n_threads,
                         py::object progress) {
  const IntMatrix matrix = matrix_view(array);
  require(array.size() > 0 && array.size() <= UINT32_MAX && n_agreeing >= 1, "invalid search");
  require_in_range(array, -kMaxTotal);
  SignedNorm best = run_kernel(n_threads, progress, [&](Team& team) {
    return bifurcate_rows(matrix, seed, {max_work, n_passes, seconds, n_agreeing}, team);
  });
  return py::make_tuple(to_array(std::move(best.signs)), best.norm);
}

Array<int8_t> call_bifurcate_sparse(const CsrArrays<double>& arrays,
                                    const Array<double>& left_array,
                                    const Array<double>& right_array, uint64_t seed,
                                    size_t n_agreeing, double max_work, double n_passes,
                                    double seconds, size_t n_threads, py::object progress) {
  constexpr double kLargest = 1e6;  // Single precision must hold any product.
  const CsrView<double> table = csr_view(arrays);
  const MatrixView<double> left = point_view(left_array), right = point_view(right_array);
  require(left.rows == table.rows && right.rows == table.columns && left.columns == right.columns &&
              n_agreeing >= 1,
          "invalid search");
  for (const Array<double>* values : {&values_of(arrays), &left_array, &right_array})
    require(all_within(*values, -kLargest, kLargest), "a weight is out of range");
  return to_array(run_kernel(n_threads, progress, [&](Team& team) {
    return bifurcate(DeflatedCouplings(table, left, right), kColumnSide, seed,
                     {max_work, n_passes, seconds, n_agreeing}, team);
  }));
}

IntMatrix rotatable(const Array<int64_t>& array, int64_t sought) {
  const IntMatrix matrix = matrix_view(array);
  require(array.size() > 0 && matrix.rows <= kMaxBranchDepth &&
              matrix.columns <= kMaxCircleColumns &&
              matrix.rows * matrix.columns <= kMaxCircleCells,
          "the matrix is empty, or too large for a rotation search");
  require_in_range(array, -kMaxTotal);
  require(sought >= 1 && sought <= 2 * kMaxTotal, "the value sought is out of range");
  return matrix;
}

using PlanArrays = std::tuple<Array<int64_t>, Array<int64_t>, Array<int64_t>, Array<int64_t>>;

std::vector<int64_t> checked_values(const Array<int64_t>& array, size_t count, int64_t least,
                                    int64_t most) {
  const std::vector<int64_t> values(array.data(), array.data() + array.size());
  const auto is_in_range = [&](int64_t value) { return value >= least && value <= most; };
  require(values.size() == count && std::all_of(values.begin(), values.end(), is_in_range),
          "the plan does not fit the matrix");
  return values;
}

RotationPlan checked_plan(const PlanArrays& arrays, size_t n_rows) {
  constexpr int64_t kMaxShare = int64_t{1} << 48;
  const auto& [order, shares, n_parts, depths] = arrays;
  const size_t n_blocks = ceil_div(n_rows, kBlockRows);
  const RotationPlan plan{checked_values(order, n_rows, 0, n_rows - 1),
                          checked_values(shares, n_blocks, -kMaxShare, kMaxShare),
                          checked_values(n_parts, n_blocks, 1, kMaxParts),
                          checked_values(depths, n_blocks, 1, n_blocks)};
  require(std::set(plan.order.begin(), plan.order.end()).size() == n_rows, "a row is repeated");
  require(std::accumulate(plan.shares.begin(), plan.shares.end(), int64_t{0}) > 0,
          "the shares must have a positive sum");
  for (const int64_t count : plan.n_parts)
    require((count & (count - 1)) == 0, "the numbers of parts must be powers of two");
  return plan;
}

py::tuple call_plan_rotations(const Array<int64_t>& array, const Array<int8_t>& signs,
                              int64_t sought, bool may_raise, double max_work, double seconds,
                              size_t n_threads, py::object progress) {
  const IntMatrix matrix = rotatable(array, sought);
  const Signs guess = checked_signs(signs, matrix);
  require(max_work > 0, "expected some work");
  const TunedPlan tuned = run_kernel(n_threads, progress, [&](Team& team) {
    return plan_rotations(matrix, guess, {sought, max_work, may_raise, seconds}, team);
  });
  const auto& [order, shares, n_parts, depths] = tuned.plan;
  const PlanArrays arrays{to_array(order), to_array(shares), to_array(n_parts), to_array(depths)};
  return py::make_tuple(arrays, tuned.sought, tuned.work);
}

py::tuple call_search_rotations(const Array<int64_t>& array, const PlanArrays& arrays,
                                int64_t sought, std::pair<size_t, size_t> shard, double max_work,
                                double seconds, size_t n_threads, py::object progress) {
  const IntMatrix matrix = rotatable(array, sought);
  const RotationPlan plan = checked_plan(arrays, matrix.rows);
  const RotationTask task{sought, shard.first, shard.second, max_work, seconds};
  require(task.shard < task.n_shards &&
              task.n_shards <= std::accumulate(plan.n_parts.begin(), plan.n_parts.end(), size_t{0}),
          "no such shard");
  RotationOutcome outcome = run_kernel(
      n_threads, progress, [&](Team& team) { return search_rotations(matrix, plan, task, team); });
  return py::make_tuple(to_array(std::move(outcome.best.signs)), outcome.best.norm,
                        outcome.is_finished, outcome.work);
}

Array<int8_t> call_centroid_signs(const Array<double>& array, size_t n_starts, uint64_t seed,
                                  double seconds, size_t n_threads) {
  const DenseSignProblem problem(point_view(array), true);
  require(n_starts >= 1, "expected a start");
  return to_array(run_kernel(n_threads, py::none(), [&](Team& team) {
    return criss_cross(problem, {{}, n_starts, seed}, Deadline(seconds), team);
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
  module.def("tabu_search", call_tabu_search, "matrix"_a, "signs"_a, "seed"_a, "n_agreeing"_a,
             "max_work"_a, "seconds"_a, "n_threads"_a, "progress"_a);
  module.def("bifurcate", call_bifurcate, "matrix"_a, "seed"_a, "n_agreeing"_a, "max_work"_a,
             "n_passes"_a, "seconds"_a, "n_threads"_a, "progress"_a);
  module.def("bifurcate_sparse", call_bifurcate_sparse, "table"_a, "left"_a, "right"_a, "seed"_a,
             "n_agreeing"_a, "max_work"_a, "n_passes"_a, "seconds"_a, "n_threads"_a, "progress"_a);
  module.def("plan_rotations", call_plan_rotations, "matrix"_a, "signs"_a, "sought"_a,
             "may_raise"_a, "max_work"_a, "seconds"_a, "n_threads"_a, "progress"_a);
  module.def("search_rotations", call_search_rotations, "matrix"_a, "plan"_a, "sought"_a, "shard"_a,
             "max_work"_a, "seconds"_a, "n_threads"_a, "progress"_a);
  module.def("centroid_signs", call_centroid_signs);
  module.def("plan_lanes", call_plan_lanes);
}

}  // namespace rca
