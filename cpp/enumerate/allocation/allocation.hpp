// The distribution of the cut, sum of min(u_j, v_j), over a shard of the splits of a table's rows,
// by the size of the smaller side.
//
// One sweep fills an exact histogram, whose bin b counts the cuts c with c >> shift == b. Further
// sweeps look only inside windows, until each wanted rank is known exactly. Given repeated rows,
// they visit classes of splits, and count each as often as it occurs.
#pragma once

#include "enumerate/allocation/class_plan.hpp"

namespace rca {

inline size_t count_bins(int64_t total_weight, int shift) {
  return (total_weight / 2 >> shift) + 1;
}

// [size - 1][bin]
std::vector<int64_t> count_cuts(IntMatrix weights, int shift, Shard shard, Team& team);
std::vector<int64_t> count_cuts(const ClassPlan& plan, int shift, Team& team);

constexpr int64_t kWindowBins = 1 << 12;
// A window that is listed holds at most this many splits.
constexpr uint64_t kMaxListed = 1 << 16;

// The cuts from low to high at one size, to be counted in bins of (cut - low) >> shift, or listed.
struct Window {
  int64_t size, low, high, shift;

  bool is_listed() const { return shift < 0; }
};

struct Sightings {
  std::vector<int64_t> listed;       // Pairs of a window and a cut, in no order.
  std::vector<int64_t> counts;       // [window][bin]
  std::vector<int64_t> least, most;  // Of the cuts counted in each window.
};

Sightings probe_cuts(IntMatrix weights, int shift, const std::vector<Window>& windows, Shard shard,
                     Team& team);
Sightings probe_cuts(const ClassPlan& plan, int shift, const std::vector<Window>& windows,
                     Team& team);

}  // namespace rca
