#include "enumerate/allocation/allocation.hpp"

#include <stdexcept>

#include "enumerate/allocation/block_counts.hpp"
#include "enumerate/allocation/cut_sweep.hpp"

namespace rca {
namespace {

// The cuts that one worker found in one window.
struct WindowTally {
  std::vector<int64_t> cuts, counts;
  int64_t least = INT64_MAX, most = 0;

  void record(const Window& window, int64_t cut, uint64_t n_splits) {
    if (cut < window.low || cut > window.high) return;
    if (window.is_listed()) {
      if (n_splits > kMaxListed) throw std::invalid_argument("the window is too full to list");
      cuts.insert(cuts.end(), n_splits, cut);
      return;
    }
    counts.resize(kWindowBins);
    counts[(cut - window.low) >> window.shift] += n_splits;
    least = std::min(least, cut);
    most = std::max(most, cut);
  }
};

WindowContents merged(const std::vector<std::vector<WindowTally>>& parts, size_t n_windows) {
  WindowContents all{{},
                     std::vector<int64_t>(n_windows * kWindowBins),
                     std::vector<int64_t>(n_windows, INT64_MAX),
                     std::vector<int64_t>(n_windows)};
  for (const std::vector<WindowTally>& part : parts)
    for (size_t w = 0; w < n_windows; ++w) {
      for (const int64_t cut : part[w].cuts) {
        all.listed.push_back(w);
        all.listed.push_back(cut);
      }
      for (size_t bin = 0; bin < part[w].counts.size(); ++bin)
        all.counts[w * kWindowBins + bin] += part[w].counts[bin];
      all.least[w] = std::min(all.least[w], part[w].least);
      all.most[w] = std::max(all.most[w], part[w].most);
    }
  return all;
}

struct Bins {
  Bins(size_t n_objects, int64_t total_weight, int by_shift)
      : shift(by_shift), n_sizes(n_objects / 2), per_size(count_bins(total_weight, by_shift)) {}

  int shift;
  size_t n_sizes, per_size;
};

// A histogram of which each worker fills its own copy.
class Histogram {
 public:
  Histogram(Bins bins, const Team& team) : bins_(bins), parts_(team.size()) {}

  uint64_t* row(size_t worker, size_t size) {
    if (parts_[worker].empty())
      parts_[worker].resize(bins_.n_sizes * bins_.per_size + kTallyStride);
    return &parts_[worker][(size - 1) * bins_.per_size];
  }

  std::vector<int64_t> sum() const {
    std::vector<int64_t> counts(bins_.n_sizes * bins_.per_size);
    for (const auto& part : parts_)
      if (!part.empty())
        for (size_t k = 0; k < counts.size(); ++k) counts[k] += part[k];
    return counts;
  }

 private:
  const Bins bins_;
  std::vector<AlignedVector<uint64_t>> parts_;
};

template <class Sweep>
void count_in_bins(Sweep& sweep, int shift, Histogram& histogram) {
  sweep.run([&](size_t worker, const typename Sweep::Run run) {
    uint64_t* const counts = histogram.row(worker, run.size);
    const auto cut_at_least = sweep.cut_at_least(run);
    const int64_t max_error = sweep.max_error();
    for (size_t lane = 0; lane < run.count; ++lane) {
      int64_t cut = cut_at_least(lane);
      if (cut >> shift != (cut + max_error) >> shift) cut = sweep.exact_cut(worker, run, lane);
      counts[cut >> shift] += run.n_splits(lane);
    }
  });
}

// For lanes that hold the cuts exactly, and a bin per cut.
template <class Lane>
void count_exactly(CutSweep<Lane>& sweep, Histogram& histogram) {
  sweep.run([&](size_t worker, const typename CutSweep<Lane>::Run run) {
    uint64_t* const counts = histogram.row(worker, run.size);
    if constexpr (sizeof(Lane) == 1) {
      if (run.count > 16) {
        const ScoreRange range = sweep.range(run);
        if (range.high - range.low < kMaxTalliedRange) {
          sweep.kernels().tally(run.scores, run.padded_count, range,
                                counts + (run.base - range.high));
          counts[run.base - run.scores[0]] -= run.padded_count - run.count;
          return;
        }
      }
    }
    for (size_t lane = 0; lane < run.count; ++lane) ++counts[run.base - run.scores[lane]];
  });
}

template <class Lane>
void count_exactly(ClassSweep<Lane>& sweep, Histogram& histogram) {
  sweep.run([&](size_t worker, const typename ClassSweep<Lane>::Run run) {
    uint64_t* const counts = histogram.row(worker, run.size);
    for (size_t lane = 0; lane < run.count; ++lane)
      counts[run.base - run.scores[lane]] += run.n_splits(lane);
  });
}

template <class Lane>
void count_by_family(const ClassPlan& plan, ClassSweep<Lane>& sweep, Bins bins,
                     Histogram& histogram, const Team& team) {
  std::vector<Padded<std::optional<BlockCounts<Lane>>>> parts(team.size());
  sweep.for_families([&](size_t worker, const Family& family) {
    std::optional<BlockCounts<Lane>>& counts = parts[worker].value;
    if (!counts) counts.emplace(plan, sweep);
    sweep.for_slices(worker, family, [&](const auto& slice) { counts->add(slice); });
    counts->move_to(histogram.row(worker, 1), bins.per_size, family);
  });
}

template <class Sweep>
WindowContents probe(Sweep&& sweep, Bins bins, const std::vector<Window>& windows,
                     const Team& team) {
  const int64_t max_error = sweep.max_error();
  std::vector<uint8_t> near_window(bins.n_sizes * bins.per_size);
  std::vector<std::vector<size_t>> of_size(bins.n_sizes);
  for (size_t w = 0; w < windows.size(); ++w) {
    const size_t s = windows[w].size - 1;
    const int64_t lowest = std::max<int64_t>(windows[w].low - max_error, 0);
    for (int64_t bin = lowest >> bins.shift; bin <= windows[w].high >> bins.shift; ++bin)
      near_window[s * bins.per_size + bin] = 1;
    of_size[s].push_back(w);
  }

  std::vector<std::vector<WindowTally>> parts(team.size(),
                                              std::vector<WindowTally>(windows.size()));
  sweep.run([&](size_t worker, const auto run) {
    const uint8_t* is_near = &near_window[(run.size - 1) * bins.per_size];
    const auto cut_at_least = sweep.cut_at_least(run);
    const int shift = bins.shift;
    for (size_t lane = 0; lane < run.count; ++lane) {
      const int64_t least = cut_at_least(lane);
      if (!is_near[least >> shift]) continue;
      for (const size_t w : of_size[run.size - 1])
        if (least <= windows[w].high && least + max_error >= windows[w].low)
          parts[worker][w].record(windows[w], sweep.exact_cut(worker, run, lane),
                                  run.n_splits(lane));
    }
  });
  return merged(parts, windows.size());
}

}  // namespace

std::vector<int64_t> count_cuts(IntMatrix weights, int shift, Shard shard, Team& team) {
  const LanePlan plan = plan_lanes(weights, shard, Screen::fine, team);
  Histogram histogram(Bins(weights.rows, sum_of(weights), shift), team);
  with_lane_type(plan, [&](auto lane) {
    CutSweep<decltype(lane)> sweep(plan, team);
    if (plan.screens() || shift > 0)
      count_in_bins(sweep, shift, histogram);
    else
      count_exactly(sweep, histogram);
  });
  return histogram.sum();
}

std::vector<int64_t> count_cuts(const ClassPlan& plan, int shift, Team& team) {
  const Bins bins(plan.all().n_objects(), plan.all().total(), shift);
  Histogram histogram(bins, team);
  with_lane_type(plan, [&](auto lane) {
    using Lane = decltype(lane);
    ClassSweep<Lane> sweep(plan, team);
    if (plan.dropped_bits > 0 || shift > 0)
      count_in_bins(sweep, shift, histogram);
    else if (BlockCounts<Lane>::suits(plan))
      count_by_family(plan, sweep, bins, histogram, team);
    else
      count_exactly(sweep, histogram);
  });
  return histogram.sum();
}

WindowContents probe_cuts(IntMatrix weights, int shift, const std::vector<Window>& windows,
                          Shard shard, Team& team) {
  const LanePlan plan = plan_lanes(weights, shard, Screen::fine, team);
  const Bins bins(weights.rows, sum_of(weights), shift);
  return with_lane_type(plan, [&](auto lane) {
    return probe(CutSweep<decltype(lane)>(plan, team), bins, windows, team);
  });
}

WindowContents probe_cuts(const ClassPlan& plan, int shift, const std::vector<Window>& windows,
                          Team& team) {
  const Bins bins(plan.all().n_objects(), plan.all().total(), shift);
  return with_lane_type(plan, [&](auto lane) {
    return probe(ClassSweep<decltype(lane)>(plan, team), bins, windows, team);
  });
}

}  // namespace rca
