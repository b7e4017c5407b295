#include "enumerate/allocation.hpp"

#include "bindings/integers.hpp"

namespace rca {
namespace {

constexpr size_t kMaxBins = 1 << 17;

size_t checked_bins(IntMatrix weights, int shift) {
  require(weights.rows >= 2 && shift >= 0 && shift < 60 && count_bins(weights, shift) <= kMaxBins,
          "expected two rows or more, and a shift that leaves few bins");
  return count_bins(weights, shift);
}

Array<int64_t> call_count_cuts(const Array<int64_t>& array, int shift, ShardPair pair,
                               size_t n_threads, py::object progress) {
  const IntMatrix weights = enumerable(array, 0);
  const size_t n_bins = checked_bins(weights, shift);
  const Shard shard = shard_of(weights, pair);
  return to_array(run_kernel(n_threads, progress,
                             [&](Team& team) { return count_cuts(weights, shift, shard, team); }),
                  {weights.rows / 2, n_bins});
}

py::tuple call_probe_cuts(const Array<int64_t>& array, int shift,
                          const Array<int64_t>& window_array, ShardPair pair, size_t n_threads,
                          py::object progress) {
  const IntMatrix weights = enumerable(array, 0), rows = matrix_view(window_array);
  const int64_t n_bins = checked_bins(weights, shift), n_sizes = weights.rows / 2;
  const Shard shard = shard_of(weights, pair);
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
  Sightings seen = run_kernel(n_threads, progress, [&](Team& team) {
    return probe_cuts(weights, shift, windows, shard, team);
  });
  const size_t n_listed = seen.listed.size() / 2;
  return py::make_tuple(to_array(std::move(seen.listed), {n_listed, 2}),
                        to_array(std::move(seen.counts), {rows.rows, kWindowBins}),
                        to_array(std::move(seen.least)), to_array(std::move(seen.most)));
}

}  // namespace

void bind_allocation(py::module_& module) {
  module.attr("window_bins") = kWindowBins;
  module.def("count_cuts", call_count_cuts);
  module.def("probe_cuts", call_probe_cuts);
}

}  // namespace rca
