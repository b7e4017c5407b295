// Visits the cut of every split of a table with equal rows, one class of splits (class_walker.hpp)
// to a lane. Threads share out the classes of the high rows, group them into families
// (class_families.hpp), and evaluate the block for each family (class_block.hpp).
//
// It has the interface of cut_sweep.hpp, so allocation.cpp counts with either.
#pragma once

#include <optional>

#include "enumerate/allocation/class_block.hpp"
#include "enumerate/allocation/class_families.hpp"

namespace rca {

template <class Lane>
class ClassSweep {
 public:
  using Slice = typename ClassBlock<Lane>::Slice;

  // Adjacent lanes whose splits have the same size. A lane's cut is base - score.
  struct Run {
    size_t size;  // Of the smaller side.
    int64_t base;
    const Lane* scores;
    size_t count;
    uint64_t factor;
    const uint64_t* n_subsets;
    const Slice* slice;
    size_t first_lane;

    uint64_t n_splits(size_t lane) const { return factor * n_subsets[lane]; }
  };

  ClassSweep(const ClassPlan& plan, Team& team)
      : plan_(plan),
        team_(team),
        block_(plan, team),
        n_objects_(plan.all().n_objects()),
        workers_(team.size()) {}

  const ClassBlock<Lane>& block() const { return block_; }
  size_t smaller_side(size_t size) const { return std::min(size, n_objects_ - size); }

  // A cut is at most `max_error` above what `cut_at_least` gives.
  int64_t max_error() const { return block_.max_error(); }

  auto cut_at_least(const Run& run) const {
    const int64_t base = run.base - max_error(), step = int64_t{1} << plan_.dropped_bits;
    return [=, scores = run.scores](size_t lane) {
      return std::max<int64_t>(base - step * scores[lane], 0);
    };
  }

  int64_t exact_cut(size_t, const Run& run, size_t lane) const {
    if (plan_.dropped_bits == 0) return run.base - run.scores[lane];
    return run.base - block_.exact_score(*run.slice, run.first_lane + lane);
  }

  // Calls visit(worker, family) until every high class of the shard has been in one family.
  template <class Visit>
  void for_families(Visit visit) {
    const uint64_t n_high = plan_.end - plan_.begin, per_task = classes_per_task();
    team_.expect(n_high);
    team_.run(ceil_div(n_high, per_task), [&](size_t task, size_t worker) {
      std::optional<Worker>& own = workers_[worker].value;
      if (!own) own.emplace(plan_, block_);
      const uint64_t begin = plan_.begin + task * per_task;
      const uint64_t end = std::min(begin + per_task, plan_.end);
      own->finder.find(begin, end, [&](const Family& family) { visit(worker, family); });
      team_.advance(end - begin);
    });
  }

  template <class Visit>
  void for_slices(size_t worker, const Family& family, Visit visit) {
    block_.sweep(family.leads, workers_[worker].value->scratch, visit);
  }

  // Calls visit(worker, run) until every split has been in one run.
  template <class Visit>
  void run(Visit visit) {
    for_families([&](size_t worker, const Family& family) {
      for_slices(worker, family, [&](const Slice& slice) {
        for (const Member& member : family.members) {
          if (family.members.size() > 1) team_.check();
          for (const Segment& segment : block_.segments()) {
            const size_t size = smaller_side(member.size + slice.size + segment.size);
            if (size == 0) continue;
            Run lanes;
            lanes.size = size;
            lanes.base = member.settled + slice.base;
            lanes.scores = slice.scores + segment.first;
            lanes.count = segment.count;
            lanes.factor = member.n_subsets * slice.n_subsets;
            lanes.n_subsets = block_.n_subsets(segment);
            lanes.slice = &slice;
            lanes.first_lane = segment.first;
            visit(worker, lanes);
          }
        }
      });
    });
  }

 private:
  static constexpr uint64_t kMaxTaskClasses = 1 << 16, kMaxTaskCells = 1 << 21;
  // Less work than this, in columns of a class, is not worth a thread.
  static constexpr uint64_t kMinTaskWork = 1 << 22;

  struct Worker {
    Worker(const ClassPlan& plan, const ClassBlock<Lane>& block) : finder(plan), scratch(block) {}
    FamilyFinder finder;
    typename ClassBlock<Lane>::Scratch scratch;
  };

  // Families form within a task, so tasks are as long as memory and an even load allow.
  uint64_t classes_per_task() const {
    const uint64_t columns = plan_.columns + 1;
    const uint64_t n_tasks = team_.size() == 1 ? 1 : 16 * team_.size();
    const uint64_t even = ceil_div(plan_.end - plan_.begin, n_tasks);
    const uint64_t least = ceil_div(kMinTaskWork, plan_.block().n_classes() * columns);
    return std::min<uint64_t>(
        {std::max(even, least), kMaxTaskClasses, ceil_div(kMaxTaskCells, columns)});
  }

  const ClassPlan& plan_;
  Team& team_;
  const ClassBlock<Lane> block_;
  const size_t n_objects_;
  std::vector<Padded<std::optional<Worker>>> workers_;
};

}  // namespace rca
