#include <map>

#include "bindings/integers.hpp"
#include "enumerate/weber/size_bounds.hpp"
#include "enumerate/weber/weber_split.hpp"

namespace rca {
namespace {

using ValuePair = std::pair<int64_t, int64_t>;

CsrView<int64_t> splittable(const CsrArrays<int64_t>& arrays) {
  const CsrView<int64_t> table = csr_view(arrays);
  require_in_range(std::get<2>(arrays), 1);
  require(table.rows >= 2, "a split needs two rows");
  return table;
}

SplitValue value_of(CsrView<int64_t> table, ValuePair pair) {
  const auto [cut, size] = pair;
  require(cut >= 0 && cut < kMaxTotal && size >= 1 && static_cast<size_t>(size) < table.rows,
          "invalid cut or size");
  return {cut, size};
}

py::tuple found_in(Split& split) {
  py::list sides;
  for (Side& side : split.sides) sides.append(to_array(std::move(side)));
  return py::make_tuple(sides, ValuePair{split.value.cut, split.value.size});
}

py::object plan_of(const Split& split) {
  const std::vector<Path>& paths = split.plan.paths;
  if (paths.empty()) return py::none();
  Path choices;
  for (const Path& path : paths) choices.insert(choices.end(), path.begin(), path.end());
  return py::make_tuple(static_cast<int>(split.plan.tree),
                        ValuePair{split.plan.sizes.smallest, split.plan.sizes.largest},
                        to_array(std::move(choices), {paths.size(), paths[0].size()}),
                        split.forecast.work, split.forecast.seconds);
}

py::tuple call_weber_split(const CsrArrays<int64_t>& arrays, const std::string& method,
                           size_t max_sides, double max_work, size_t n_starts, uint64_t seed,
                           bool defers, bool may_give_up, double seconds, size_t n_threads,
                           py::object progress) {
  const std::map<std::string, SplitMethod> methods{{"exact", SplitMethod::exact},
                                                   {"rows", SplitMethod::rows},
                                                   {"columns", SplitMethod::columns},
                                                   {"sizes", SplitMethod::sizes},
                                                   {"heuristic", SplitMethod::heuristic}};
  const CsrView<int64_t> table = splittable(arrays);
  require(max_sides >= 1 && methods.count(method), "invalid split request");
  const SplitOptions options{methods.at(method), max_sides, max_work, n_starts, seed, defers,
                             may_give_up,        seconds};
  Split split = run_kernel(n_threads, progress,
                           [&](Team& team) { return weber_split(table, options, team); });
  return py::make_tuple(found_in(split), plan_of(split),
                        py::make_tuple(split.distinct_rows, split.shared_columns, split.log2_work),
                        split.is_proved ? std::nullopt : std::optional(split.least_loss));
}

py::tuple call_search_shard(const CsrArrays<int64_t>& arrays, int tree, ValuePair seed,
                            size_t max_sides, const Array<int32_t>& path_array, ValuePair known,
                            size_t n_threads, py::object progress, std::optional<ValuePair> sizes) {
  const CsrView<int64_t> table = splittable(arrays);
  const MatrixView<int32_t> paths = matrix_view(path_array);
  require(max_sides >= 1 && tree >= 0 && tree <= static_cast<int>(TreeKind::sizes),
          "invalid split request");
  const int64_t half = table.rows / 2;
  const auto [smallest, largest] = sizes.value_or(ValuePair{2, half});
  require(2 <= smallest && smallest <= largest && largest <= half, "invalid sizes");
  SplitPlan plan{static_cast<TreeKind>(tree), {smallest, largest}, value_of(table, seed), {}};
  for (size_t k = 0; k < paths.rows; ++k) plan.paths.emplace_back(paths.row(k), paths.row(k + 1));
  Split split = run_kernel(n_threads, progress, [&](Team& team) {
    return search_shard(table, plan, value_of(table, known), max_sides, team);
  });
  return found_in(split);
}

// The bounds that a search would have, had it found a split of the value `known`.
Array<double> call_size_bounds(const CsrArrays<int64_t>& arrays, ValuePair known) {
  const CsrView<int64_t> table = splittable(arrays);
  const SplitValue value = value_of(table, known);
  return to_array(run_kernel(1, py::none(), [&](Team& team) {
    const RowGroups groups(table, team);
    BestSplits best(groups, 1);
    best.bound(value);
    SizeBounds bounds(groups, best);
    bounds.tighten(std::numeric_limits<double>::max(), team);
    return bounds.least_cuts();
  }));
}

Array<uint8_t> call_columns_with(const CsrArrays<int64_t>& arrays, const Array<int32_t>& rows) {
  const CsrView<int64_t> table = splittable(arrays);
  const Side side(rows.data(), rows.data() + rows.size());
  for (size_t k = 0; k < side.size(); ++k)
    require(side[k] > (k ? side[k - 1] : -1) && static_cast<size_t>(side[k]) < table.rows,
            "a side's rows must rise within the table");
  return to_array(columns_with(table, side));
}

}  // namespace

void bind_splits(py::module_& module) {
  module.def("weber_split", call_weber_split, "table"_a, "method"_a, "max_sides"_a, "max_work"_a,
             "n_starts"_a, "seed"_a, "defers"_a, "may_give_up"_a, "seconds"_a, "n_threads"_a,
             "progress"_a);
  module.def("search_shard", call_search_shard, "table"_a, "tree"_a, "seed"_a, "max_sides"_a,
             "paths"_a, "known"_a, "n_threads"_a, "progress"_a, "sizes"_a = py::none());
  module.def("size_bounds", call_size_bounds);
  module.def("columns_with", call_columns_with);
}

}  // namespace rca
