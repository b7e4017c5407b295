// A search tree for the best split (see tree_search.hpp) that suits small sides. The first level
// fixes the size. Each later one says how many rows of one group join the side, in the order of
// their prices under the chord bound (chord_bound.hpp).
//
// That bound drops branches, and also rules out the groups whose price is too high for a branch. A
// node costs a pass over the table, but there are few nodes.
#pragma once

#include "enumerate/weber/best_splits.hpp"
#include "enumerate/weber/chord_bound.hpp"

namespace rca {

class SizeTree {
 public:
  SizeTree(const RowGroups& groups, SizeRange sizes, BestSplits& best)
      : groups_(groups), sizes_(sizes), best_(best), chords_(groups), ruled_out_at_(groups.size()) {
    std::vector<Candidate> candidates = all_candidates(groups);
    chords_.measure(candidates);
    chords_.price(candidates, sizes.largest);
    for (const Candidate& candidate : candidates) {
      if (!suits_some_size(candidate)) break;
      members_.push_back({candidate.group, 0});
    }
  }

  size_t depth() const { return 1 + members_.size(); }
  int32_t choices(size_t level) const {
    if (level == 0) return sizes_.count();
    return std::min(groups_.count(members_[level - 1].group), sizes_.largest) + 1;
  }

  // Returns the work done.
  int64_t enter(size_t level, int32_t choice) {
    n_entered_ = level + 1;
    verdict_ = Verdict::unknown;
    if (level == 0) {
      size_ = sizes_.smallest + choice;
      wanted_ = size_;
      return 0;
    }
    Member& member = members_[level - 1];
    if (ruled_out_at_[member.group]) verdict_ = choice == 0 ? Verdict::open : Verdict::closed;
    member.taken = choice;
    wanted_ -= choice;
    return chords_.add(member.group, choice);
  }

  void leave(size_t level) {
    while (!ruled_out_.empty() && ruled_out_at_[ruled_out_.back()] > level) {
      ruled_out_at_[ruled_out_.back()] = 0;
      ruled_out_.pop_back();
    }
    n_entered_ = level;
    verdict_ = Verdict::open;
    if (level == 0) return;
    const Member& member = members_[level - 1];
    wanted_ += member.taken;
    chords_.add(member.group, -member.taken);
  }

  // Bounds the node just entered. Returns the work done.
  int64_t examine() {
    if (verdict_ != Verdict::unknown) return 0;
    verdict_ = Verdict::closed;
    if (wanted_ <= 0) {
      least_cut_ = chords_.cut();
      if (wanted_ == 0 && best_.admits(least_cut_, size_)) verdict_ = Verdict::open;
      return 0;
    }
    candidates_.clear();
    for (size_t k = n_entered_ - 1; k < members_.size(); ++k)
      if (!ruled_out_at_[members_[k].group]) candidates_.push_back({members_[k].group});
    const int64_t work = chords_.measure(candidates_);
    chords_.price(candidates_, wanted_);
    if (!chords_.can_add(wanted_)) return work;
    least_cut_ = chords_.least_cut(wanted_);
    if (!best_.admits(least_cut_, size_)) return work;
    verdict_ = Verdict::open;
    for (const Candidate& candidate : candidates_) {
      if (best_.admits(chords_.least_cut_with(candidate, wanted_), size_)) continue;
      ruled_out_at_[candidate.group] = n_entered_;
      ruled_out_.push_back(candidate.group);
    }
    return work;
  }

  bool promising() const { return verdict_ == Verdict::open; }
  double tightness() const { return least_cut_ / best_.max_cut(size_); }

  int64_t offer_leaf() {
    if (wanted_ != 0) return 0;
    std::vector<Pool> pools;
    for (const Member& member : members_)
      if (member.taken > 0) pools.push_back({{member.group}, member.taken});
    best_.offer(chords_.cut(), pools);
    return depth() + size_;
  }

 private:
  enum class Verdict { unknown, open, closed };
  struct Member {
    int32_t group;
    int64_t taken;
  };

  bool suits_some_size(const Candidate& candidate) const {
    for (int64_t size = sizes_.largest; size >= sizes_.smallest; --size)
      if (best_.admits(chords_.least_cut_with(candidate, size), size)) return true;
    return false;
  }

  const RowGroups& groups_;
  const SizeRange sizes_;
  BestSplits& best_;
  ChordBound chords_;
  AlignedVector<Member> members_;  // The group of each level after the first.
  std::vector<Candidate> candidates_;
  AlignedVector<size_t> ruled_out_at_;  // The levels entered when a group was ruled out, or 0.
  std::vector<int32_t> ruled_out_;      // Those groups, the latest last.
  size_t n_entered_ = 0;
  int64_t size_ = 0, wanted_ = 0;
  double least_cut_ = 0;
  Verdict verdict_ = Verdict::open;
};

}  // namespace rca
