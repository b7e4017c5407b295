// Counts the splits of a table's rows by their cut and by the size of their smaller side. The cut
// is the sum over the columns of min(u, v), where u and v are the column's totals on the two sides.
//
// `count_cuts` visits every split of a shard and fills a histogram, whose bin b counts the cuts c
// with c >> shift == b. If a bin holds several values, the quantiles are not yet exact.
// `probe_cuts` then visits the splits again, and records only the cuts in some "windows", the
// ranges that hold the wanted quantiles.
//
// Each has a second form for a table with equal rows, which visits classes of splits
// (class_walker.hpp) and counts each class as often as it occurs.
#pragma once

#include "enumerate/allocation/class_plan.hpp"

namespace rca {

inline size_t count_bins(int64_t total_weight, int shift) {
  return (total_weight / 2 >> shift) + 1;
}

// Returns the histogram, as [size - 1][bin].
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

struct WindowContents {
  std::vector<int64_t> listed;       // Pairs of a window and a cut, in no order.
  std::vector<int64_t> counts;       // [window][bin]
  std::vector<int64_t> least, most;  // Of the cuts counted in each window.
};

WindowContents probe_cuts(IntMatrix weights, int shift, const std::vector<Window>& windows,
                          Shard shard, Team& team);
WindowContents probe_cuts(const ClassPlan& plan, int shift, const std::vector<Window>& windows,
                          Team& team);

}  // namespace rca
