#include "enumerate/allocation/allocation.hpp"

#include "bindings/integers.hpp"
#include "enumerate/allocation/cut_sweep.hpp"

namespace rca {
namespace {

constexpr size_t kMaxBins = 1 << 17;

// The distinct rows, their copies, and how many of the rows a block may take.
using RepeatedArrays = std::tuple<Array<int64_t>, Array<int64_t>, size_t>;

// The shape of the histogram.
struct Extent {
  size_t n_sizes, n_bins;
};

Extent checked_extent(size_t n_objects, int64_t total_weight, int shift) {
  require(n_objects >= 2 && shift >= 0 && shift < 60 && count_bins(total_weight, shift) <= kMaxBins,
          "expected two rows or more, and a shift that leaves few bins");
  return {n_objects / 2, count_bins(total_weight, shift)};
}

ClassPlan checked_plan(const RepeatedArrays& arrays, ShardPair pair) {
  const auto& [distinct, copies, max_block_rows] = arrays;
  const RepeatedRows rows{enumerable(distinct, 0), copies.data()};
  require(static_cast<size_t>(copies.size()) == rows.distinct.rows, "the copies do not match");
  require(rows.distinct.columns < 1 << 29, "the matrix has too many columns to enumerate");
  int64_t room = kMaxTotal - 1;
  uint64_t n_classes = 1;
  for (size_t i = 0; i < rows.distinct.rows; ++i) {
    const int64_t count = rows.copies[i], weight = sum_of(rows.distinct.slice(i, 1));
    require(count >= 1 && count <= int64_t{kMaxObjects}, "a number of copies is out of range");
    require(weight <= room / count, "the weights must sum to less than 2^60");
    require(n_classes <= (uint64_t{1} << 60) / (count + 1), "there are over 2^60 classes");
    room -= weight * count;
    n_classes *= count + 1;
  }
  require(rows.n_objects() <= kMaxObjects, "the counts of more than 66 rows would overflow");
  const auto [index, bits] = pair;
  require(bits >= 0 && bits < 60 && index >> bits == 0, "no such shard");
  return plan_classes(rows, max_block_rows, {index, bits});
}

std::vector<Window> checked_windows(const Array<int64_t>& array, Extent extent, int shift) {
  const IntMatrix rows = matrix_view(array);
  const int64_t n_sizes = extent.n_sizes, n_bins = extent.n_bins;
  require(rows.columns == 4, "a window is four numbers");
  std::vector<Window> windows;
  for (size_t w = 0; w < rows.rows; ++w) {
    const Window window{rows.row(w)[0], rows.row(w)[1], rows.row(w)[2], rows.row(w)[3]};
    require(window.size >= 1 && window.size <= n_sizes && window.low >= 0 &&
                window.low <= window.high && window.high >> shift < n_bins &&
                (window.is_listed() ||
                 (window.shift < 60 && (window.high - window.low) >> window.shift < kWindowBins)),
            "invalid window");
    windows.push_back(window);
  }
  return windows;
}

py::tuple to_arrays(WindowContents seen) {
  const size_t n_listed = seen.listed.size() / 2, n_windows = seen.least.size();
  return py::make_tuple(to_array(std::move(seen.listed), {n_listed, 2}),
                        to_array(std::move(seen.counts), {n_windows, kWindowBins}),
                        to_array(std::move(seen.least)), to_array(std::move(seen.most)));
}

Array<int64_t> call_count_cuts(const Array<int64_t>& array, int shift, ShardPair pair,
                               size_t n_threads, py::object progress) {
  const IntMatrix weights = enumerable(array, 0);
  const Extent extent = checked_extent(weights.rows, sum_of(weights), shift);
  const Shard shard = shard_of(weights, pair);
  return to_array(run_kernel(n_threads, progress,
                             [&](Team& team) { return count_cuts(weights, shift, shard, team); }),
                  {extent.n_sizes, extent.n_bins});
}

Array<int64_t> call_count_class_cuts(const RepeatedArrays& arrays, int shift, ShardPair pair,
                                     size_t n_threads, py::object progress) {
  const ClassPlan plan = checked_plan(arrays, pair);
  const Extent extent = checked_extent(plan.all().n_objects(), plan.all().total(), shift);
  return to_array(
      run_kernel(n_threads, progress, [&](Team& team) { return count_cuts(plan, shift, team); }),
      {extent.n_sizes, extent.n_bins});
}

py::tuple call_probe_cuts(const Array<int64_t>& array, int shift,
                          const Array<int64_t>& window_array, ShardPair pair, size_t n_threads,
                          py::object progress) {
  const IntMatrix weights = enumerable(array, 0);
  const Extent extent = checked_extent(weights.rows, sum_of(weights), shift);
  const Shard shard = shard_of(weights, pair);
  const std::vector<Window> windows = checked_windows(window_array, extent, shift);
  return to_arrays(run_kernel(n_threads, progress, [&](Team& team) {
    return probe_cuts(weights, shift, windows, shard, team);
  }));
}

py::tuple call_probe_class_cuts(const RepeatedArrays& arrays, int shift,
                                const Array<int64_t>& window_array, ShardPair pair,
                                size_t n_threads, py::object progress) {
  const ClassPlan plan = checked_plan(arrays, pair);
  const Extent extent = checked_extent(plan.all().n_objects(), plan.all().total(), shift);
  const std::vector<Window> windows = checked_windows(window_array, extent, shift);
  return to_arrays(run_kernel(n_threads, progress,
                              [&](Team& team) { return probe_cuts(plan, shift, windows, team); }));
}

}  // namespace

void bind_allocation(py::module_& module) {
  module.attr("window_bins") = kWindowBins;
  module.attr("max_listed") = kMaxListed;
  module.def("count_cuts", call_count_cuts);
  module.def("probe_cuts", call_probe_cuts);
  module.def("count_class_cuts", call_count_class_cuts);
  module.def("probe_class_cuts", call_probe_class_cuts);
}

}  // namespace rca
