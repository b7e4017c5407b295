// Visits the cut of every split of a table's rows. A sign vector is a split, with the subtracted
// rows on one side, and for non-negative weights cut = (total weight - norm) / 2. So this runs the
// enumeration of lanes/lane_sweep.hpp.
//
// It orders the lanes by their number of minus signs, and hands them to the caller in "runs":
// adjacent lanes whose splits have the same size.
#pragma once

#include "enumerate/allocation/run_kernels.hpp"
#include "enumerate/lanes/lane_sweep.hpp"

namespace rca {

inline int64_t sum_of(IntMatrix matrix) {
  return std::accumulate(matrix.data, matrix.row(matrix.rows), int64_t{0});
}

template <class Lane>
class CutSweep {
 public:
  struct Run {
    size_t size;    // Of the smaller side.
    uint64_t high;  // The sign pattern of the high rows.
    int64_t base;   // step * (base - score) is the cut, to within the plan's error.
    const Lane* scores;
    const uint32_t* patterns;
    size_t count, padded_count;  // Padding repeats the first lane, up to whole vectors.

    static uint64_t n_splits(size_t) { return 1; }
  };

  CutSweep(const LanePlan& plan, Team& team)
      : plan_(plan),
        kernels_(kernels_for_short_runs()),
        total_(sum_of(plan.exact)),
        swept_total_(sum_of(plan.swept())),
        sweep_(plan, kernels_, order_lanes(), team),
        walkers_(team.size()) {}

  const LaneKernels& kernels() const { return kernels_; }
  ScoreRange range(const Run& run) const { return sweep_.range(run.scores, run.padded_count); }

  // A cut is at most `max_error` above what `cut_at_least` gives. The screen's error serves for
  // cuts too: each u_j and v_j is a sum of rounded weights.
  int64_t max_error() const { return 2 * plan_.error; }

  // Returns a function from a lane to a lower bound on its cut. A loop can keep that function's
  // constants in registers.
  auto cut_at_least(const Run& run) const {
    const int64_t step = plan_.step, base = step * run.base - plan_.error;
    return [=, scores = run.scores](size_t lane) {
      return std::max<int64_t>(base - step * scores[lane], 0);
    };
  }

  int64_t exact_cut(size_t worker, const Run& run, size_t lane) {
    if (!plan_.screens()) return run.base - run.scores[lane];
    std::optional<SignWalker>& walker = walkers_[worker].value;
    if (!walker) walker.emplace(plan_.exact);
    return (total_ - walker->norm(run.high << plan_.low_bits | run.patterns[lane])) / 2;
  }

  // Calls visit(worker, run) until every split has been in one run.
  template <class Visit>
  void run(Visit visit) const {
    sweep_.run([&](size_t worker, uint64_t high, int64_t offset, const Lane* scores) {
      size_t minus_signs = __builtin_popcountll(high);
      for (const Segment& segment : segments_) {
        const size_t size = std::min(minus_signs, plan_.exact.rows - minus_signs);
        ++minus_signs;
        if (size == 0) continue;
        Run lanes;
        lanes.size = size;
        lanes.high = high;
        lanes.base = (swept_total_ - offset) / 2;
        lanes.scores = scores + segment.first;
        lanes.patterns = &patterns_[segment.first];
        lanes.count = segment.count;
        lanes.padded_count = segment.padded_count;
        visit(worker, lanes);
      }
    });
  }

 private:
  struct Segment {
    size_t first, count, padded_count;
  };

  std::vector<uint32_t> order_lanes() {
    std::vector<std::vector<uint32_t>> by_count(plan_.low_bits + 1);
    for (uint32_t pattern = 0; pattern >> plan_.low_bits == 0; ++pattern)
      by_count[__builtin_popcount(pattern)].push_back(pattern);
    const size_t width = kernels_.vector_bytes / sizeof(Lane);
    for (const std::vector<uint32_t>& same : by_count) {
      const size_t padded_count = ceil_div(same.size(), width) * width;
      segments_.push_back({patterns_.size(), same.size(), padded_count});
      patterns_.insert(patterns_.end(), same.begin(), same.end());
      patterns_.insert(patterns_.end(), padded_count - same.size(), same[0]);
    }
    return patterns_;
  }

  const LanePlan& plan_;
  const LaneKernels& kernels_;
  const int64_t total_, swept_total_;
  std::vector<Segment> segments_;
  std::vector<uint32_t> patterns_;
  const LaneSweep<Lane> sweep_;
  std::vector<Padded<std::optional<SignWalker>>> walkers_;
};

}  // namespace rca
