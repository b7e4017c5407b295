#include "enumerate/allocation.hpp"

#include <stdexcept>

#include "enumerate/cut_sweep.hpp"

namespace rca {
namespace {

constexpr int64_t kMaxUnitBins = 1 << 17;
constexpr int64_t kWideBins = 1 << 14;
constexpr int64_t kWindowBins = 1 << 12;
constexpr uint64_t kMaxListed = 1 << 16;
// Past this many distinct scores, one increment per lane beats one comparison per vector and value.
constexpr int32_t kMaxTalliedRange = 48;

// The least shift that spreads the values 0 to span over at most `bins` bins, a power of two.
int shift_for(int64_t span, int64_t bins) {
  return span < bins ? 0 : 64 - __builtin_clzll(span / bins);
}

// The bin that holds `rank`, which becomes the rank within that bin.
size_t locate(const uint64_t* counts, size_t n_bins, uint64_t& rank) {
  for (size_t bin = 0; bin < n_bins; rank -= counts[bin++])
    if (rank < counts[bin]) return bin;
  throw std::invalid_argument("a rank exceeds the number of splits");
}

// A range of cuts, for one size, that holds wanted ranks.
struct Window {
  int64_t low, high;
  uint64_t count;
  std::vector<std::pair<uint64_t, int64_t*>> wanted;  // A rank within it, and where its cut goes.

  bool listed() const { return count <= kMaxListed; }
  int shift() const { return shift_for(high - low, kWindowBins); }
};

// What a sweep saw in a window: the cuts themselves if they are few, else a finer histogram.
struct Sighting {
  std::vector<int64_t> cuts;
  std::vector<uint64_t> counts;
  int64_t least = INT64_MAX, most = 0;
};

void want(std::vector<Window>& windows, Window window, uint64_t rank, int64_t* cut) {
  if (window.low == window.high) {
    *cut = window.low;
    return;
  }
  auto same = std::find_if(windows.begin(), windows.end(),
                           [&](const Window& other) { return other.low == window.low; });
  if (same == windows.end()) same = windows.insert(same, std::move(window));
  same->wanted.emplace_back(rank, cut);
}

// Answers the window's ranks, or passes them on to windows in `narrower`.
void narrow(const Window& window, Sighting& seen, size_t copies, std::vector<Window>& narrower) {
  std::sort(seen.cuts.begin(), seen.cuts.end());
  for (uint64_t& count : seen.counts) count *= copies;
  for (auto [rank, cut] : window.wanted) {
    if (window.listed()) {
      *cut = seen.cuts.at(rank / copies);
      continue;
    }
    const size_t bin = locate(seen.counts.data(), seen.counts.size(), rank);
    const int64_t low = window.low + (static_cast<int64_t>(bin) << window.shift());
    const int64_t high = low + (int64_t{1} << window.shift()) - 1;
    want(narrower, {std::max(low, seen.least), std::min(high, seen.most), seen.counts[bin], {}},
         rank, cut);
  }
}

template <class Lane>
class Allocator {
 public:
  Allocator(const LanePlan& plan, Team& team)
      : plan_(plan), team_(team), sweep_(plan, team), n_sizes_(plan.exact.rows / 2) {
    const int64_t max_cut = sweep_.max_cut();
    shift_ = max_cut < kMaxUnitBins ? 0 : shift_for(max_cut, kWideBins);
    n_bins_ = (max_cut >> shift_) + 1;
  }

  Allocation solve(MatrixView<int64_t> ranks) {
    Allocation result{shift_, n_bins_, histogram(), std::vector<int64_t>(n_sizes_ * ranks.columns)};
    std::vector<std::vector<Window>> windows(n_sizes_);
    for (size_t s = 0; s < n_sizes_; ++s)
      for (size_t k = 0; k < ranks.columns; ++k) {
        const uint64_t* counts = &result.histogram[s * n_bins_];
        uint64_t rank = ranks.row(s)[k];
        const int64_t bin = locate(counts, n_bins_, rank);
        want(windows[s], {bin << shift_, ((bin + 1) << shift_) - 1, counts[bin], {}}, rank,
             &result.cuts[s * ranks.columns + k]);
      }
    while (std::any_of(windows.begin(), windows.end(), [](auto& open) { return !open.empty(); }))
      windows = probe(windows);
    return result;
  }

 private:
  using Run = typename CutSweep<Lane>::Run;

  size_t copies(size_t s) const { return 2 * (s + 1) == plan_.exact.rows ? 2 : 1; }

  std::vector<uint64_t> histogram() {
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
    std::vector<uint64_t> merged(cells);
    for (const auto& part : parts)
      for (size_t s = 0; s < n_sizes_ && !part.empty(); ++s)
        for (size_t k = s * n_bins_; k < (s + 1) * n_bins_; ++k) merged[k] += copies(s) * part[k];
    return merged;
  }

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

  // One more sweep; returns the narrower windows that are still open.
  std::vector<std::vector<Window>> probe(const std::vector<std::vector<Window>>& windows) {
    std::vector<uint8_t> near_window(n_sizes_ * n_bins_);
    std::vector<size_t> first_window{0};
    for (size_t s = 0; s < n_sizes_; ++s) {
      for (const Window& window : windows[s]) {
        const int64_t lowest = std::max<int64_t>(window.low - 2 * plan_.error, 0);
        for (int64_t bin = lowest >> shift_; bin <= window.high >> shift_; ++bin)
          near_window[s * n_bins_ + bin] = 1;
      }
      first_window.push_back(first_window.back() + windows[s].size());
    }

    std::vector<std::vector<Sighting>> parts(team_.size());
    for (auto& part : parts) part.resize(first_window.back());
    sweep_.run([&](size_t worker, const Run run) {
      const size_t s = run.size - 1;
      const uint8_t* near = &near_window[s * n_bins_];
      for (size_t lane = 0; lane < run.count; ++lane) {
        const int64_t least = sweep_.cut_at_least(run, lane);
        if (!near[least >> shift_]) continue;
        for (size_t w = 0; w < windows[s].size(); ++w) {
          const Window& window = windows[s][w];
          if (least > window.high || least + 2 * plan_.error < window.low) continue;
          record(window, sweep_.exact_cut(worker, run, lane), parts[worker][first_window[s] + w]);
        }
      }
    });

    std::vector<std::vector<Window>> narrower(n_sizes_);
    for (size_t s = 0; s < n_sizes_; ++s)
      for (size_t w = 0; w < windows[s].size(); ++w) {
        team_.check();
        Sighting seen;
        for (const auto& part : parts) merge(part[first_window[s] + w], seen);
        narrow(windows[s][w], seen, copies(s), narrower[s]);
      }
    return narrower;
  }

  static void record(const Window& window, int64_t cut, Sighting& seen) {
    if (cut < window.low || cut > window.high) return;
    if (window.listed()) return seen.cuts.push_back(cut);
    seen.counts.resize(kWindowBins);
    ++seen.counts[(cut - window.low) >> window.shift()];
    seen.least = std::min(seen.least, cut);
    seen.most = std::max(seen.most, cut);
  }

  static void merge(const Sighting& part, Sighting& whole) {
    whole.cuts.insert(whole.cuts.end(), part.cuts.begin(), part.cuts.end());
    whole.counts.resize(std::max(whole.counts.size(), part.counts.size()));
    for (size_t bin = 0; bin < part.counts.size(); ++bin) whole.counts[bin] += part.counts[bin];
    whole.least = std::min(whole.least, part.least);
    whole.most = std::max(whole.most, part.most);
  }

  const LanePlan& plan_;
  Team& team_;
  CutSweep<Lane> sweep_;
  const size_t n_sizes_;
  int shift_;
  size_t n_bins_;
};

}  // namespace

Allocation allocation(IntMatrix weights, MatrixView<int64_t> ranks, Team& team) {
  const LanePlan plan = plan_lanes(weights, Screen::fine, team);
  return with_lane_type(
      plan, [&](auto lane) { return Allocator<decltype(lane)>(plan, team).solve(ranks); });
}

}  // namespace rca
