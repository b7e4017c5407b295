#include "enumerate/allocation.hpp"

#include "enumerate/cut_sweep.hpp"

namespace rca {
namespace {

// Past this many distinct scores, one increment per lane beats one comparison per vector and value.
constexpr int32_t kMaxTalliedRange = 48;

// What one worker saw in one window.
struct Sighting {
  std::vector<int64_t> cuts, counts;
  int64_t least = INT64_MAX, most = 0;

  void record(const Window& window, int64_t cut) {
    if (cut < window.low || cut > window.high) return;
    if (window.is_listed()) return cuts.push_back(cut);
    counts.resize(kWindowBins);
    ++counts[(cut - window.low) >> window.shift];
    least = std::min(least, cut);
    most = std::max(most, cut);
  }
};

Sightings merged(const std::vector<std::vector<Sighting>>& parts, size_t n_windows) {
  Sightings all{{},
                std::vector<int64_t>(n_windows * kWindowBins),
                std::vector<int64_t>(n_windows, INT64_MAX),
                std::vector<int64_t>(n_windows)};
  for (const std::vector<Sighting>& part : parts)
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

template <class Lane>
class CutCounter {
 public:
  CutCounter(const LanePlan& plan, int shift, Team& team)
      : plan_(plan),
        team_(team),
        sweep_(plan, team),
        shift_(shift),
        n_sizes_(plan.exact.rows / 2),
        n_bins_(count_bins(plan.exact, shift)) {}

  std::vector<int64_t> histogram() {
    const size_t cells = n_sizes_ * n_bins_;
    std::vector<AlignedVector<uint64_t>> parts(team_.size());
    sweep_.run([&](size_t worker, const Run& run) {
      if (parts[worker].empty()) parts[worker].resize(cells + kTallyStride);
      uint64_t* counts = &parts[worker][(run.size - 1) * n_bins_];
      if (plan_.screens() || shift_ > 0)
        count_in_bins(worker, run, counts);
      else
        count_exactly(run, counts);
    });
    std::vector<int64_t> counts(cells);
    for (const auto& part : parts)
      if (!part.empty())
        for (size_t k = 0; k < cells; ++k) counts[k] += part[k];
    return counts;
  }

  Sightings probe(const std::vector<Window>& windows) {
    std::vector<uint8_t> near_window(n_sizes_ * n_bins_);
    std::vector<std::vector<size_t>> of_size(n_sizes_);
    for (size_t w = 0; w < windows.size(); ++w) {
      const size_t s = windows[w].size - 1;
      const int64_t lowest = std::max<int64_t>(windows[w].low - 2 * plan_.error, 0);
      for (int64_t bin = lowest >> shift_; bin <= windows[w].high >> shift_; ++bin)
        near_window[s * n_bins_ + bin] = 1;
      of_size[s].push_back(w);
    }

    std::vector<std::vector<Sighting>> parts(team_.size(), std::vector<Sighting>(windows.size()));
    sweep_.run([&](size_t worker, const Run run) {
      const uint8_t* is_near = &near_window[(run.size - 1) * n_bins_];
      for (size_t lane = 0; lane < run.count; ++lane) {
        const int64_t least = sweep_.cut_at_least(run, lane);
        if (!is_near[least >> shift_]) continue;
        for (const size_t w : of_size[run.size - 1])
          if (least <= windows[w].high && least + 2 * plan_.error >= windows[w].low)
            parts[worker][w].record(windows[w], sweep_.exact_cut(worker, run, lane));
      }
    });
    return merged(parts, windows.size());
  }

 private:
  using Run = typename CutSweep<Lane>::Run;

  void count_exactly(const Run run, uint64_t* counts) const {
    if constexpr (sizeof(Lane) == 1) {
      if (run.count > 16) {
        const ScoreRange range = sweep_.range(run);
        if (range.high - range.low < kMaxTalliedRange) {
          sweep_.kernels().tally(run.scores, run.padded_count, range,
                                 counts + (run.base - range.high));
          counts[run.base - run.scores[0]] -= run.padded_count - run.count;
          return;
        }
      }
    }
    for (size_t lane = 0; lane < run.count; ++lane) ++counts[run.base - run.scores[lane]];
  }

  void count_in_bins(size_t worker, const Run run, uint64_t* counts) {
    const int64_t doubt = 2 * plan_.error;
    const int shift = shift_;
    for (size_t lane = 0; lane < run.count; ++lane) {
      int64_t cut = sweep_.cut_at_least(run, lane);
      if (cut >> shift != (cut + doubt) >> shift) cut = sweep_.exact_cut(worker, run, lane);
      ++counts[cut >> shift];
    }
  }

  const LanePlan& plan_;
  Team& team_;
  CutSweep<Lane> sweep_;
  const int shift_;
  const size_t n_sizes_, n_bins_;
};

template <class Use>
auto with_counter(IntMatrix weights, int shift, Shard shard, Team& team, Use use) {
  const LanePlan plan = plan_lanes(weights, shard, Screen::fine, team);
  return with_lane_type(
      plan, [&](auto lane) { return use(CutCounter<decltype(lane)>(plan, shift, team)); });
}

}  // namespace

size_t count_bins(IntMatrix weights, int shift) { return (sum_of(weights) / 2 >> shift) + 1; }

std::vector<int64_t> count_cuts(IntMatrix weights, int shift, Shard shard, Team& team) {
  return with_counter(weights, shift, shard, team,
                      [](auto&& counter) { return counter.histogram(); });
}

Sightings probe_cuts(IntMatrix weights, int shift, const std::vector<Window>& windows, Shard shard,
                     Team& team) {
  return with_counter(weights, shift, shard, team,
                      [&](auto&& counter) { return counter.probe(windows); });
}

}  // namespace rca
