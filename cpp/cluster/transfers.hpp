// The k-means algorithms that move one point at a time, in order, and its two centres with it.
//
// MacQueen's moves a point to a nearer centre. Hartigan and Wong's (1979) moves it wherever the
// sum of squares falls most, and between such passes tries each point's runner-up alone. Those
// quick passes skip a point whose two centres cannot have travelled far enough to matter.
// A weighted point moves whole.
#pragma once

#include "cluster/partition.hpp"

namespace rca {

class Transfers {
 public:
  // Makes the first assignment.
  Transfers(Partition& partition, bool hartigan_wong);

  // One full pass, and the quick ones after it. False if no point could move.
  bool step();

 private:
  // A point's distances to its centre and its runner-up: the first less the way its centre had
  // travelled by then, and the second plus.
  struct Bounds {
    double own, rival;
  };
  struct Cluster {
    // A squared distance times these is the change in the sum of squares, without weights.
    double leaving = 1, joining = 1, root_leaving = 1, root_joining = 1;
    double travelled = 0;
    double peak = 0;  // Its largest size since that was summed afresh.
    size_t count = 0;
    size_t live_until = 0;  // Later visits of the full passes have seen its last change.
  };

  struct Mean {
    std::vector<double> centre;
    double size;
  };

  template <class Visit>
  void visit_points(const double* centres, Visit visit);
  // `Weighted` says whether the factors of a cluster depend on the point.
  template <bool Weighted>
  bool full_pass();
  template <bool Weighted>
  void quick_passes();
  template <bool Weighted>
  double joining(size_t i, size_t cluster) const;
  template <bool Weighted>
  bool stays(size_t i, Bounds bounds) const;
  template <bool Weighted>
  bool gains(size_t i, double own, double rival) const;
  double weighted_saving(size_t i, double own) const;
  Mean mean_of(int32_t cluster, size_t left_out) const;
  void move(size_t i, size_t live_until);
  bool needs_sums(size_t cluster, double size_before) const;
  void weigh(size_t cluster);

  Partition& state_;
  const bool hartigan_wong_;
  std::vector<int32_t> rivals_;
  std::vector<Cluster> clusters_;
  size_t visits_ = 0;
};

}  // namespace rca
