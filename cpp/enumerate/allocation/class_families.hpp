// Groups the classes of a plan's high rows (class_plan.hpp) so that the block is evaluated once for
// each group, and not once for each class.
//
// Let the high rows put the weights u and v on the two sides of a column. They contribute min(u, v)
// to the cut whatever the block does; that part is "settled". What the block adds depends only on
// the "lead" v - u, and all leads beyond the block's own weight in the column act alike. So the
// leads are clamped to that weight, and classes with equal clamped leads form a "family".
#pragma once

#include <algorithm>
#include <tuple>

#include "enumerate/allocation/class_plan.hpp"

namespace rca {

// The classes of a family that take equally many rows and settle the same cut.
struct Member {
  size_t size;
  int64_t settled;
  uint64_t n_subsets;
};

struct Family {
  const int64_t* leads = nullptr;  // In the open columns.
  std::vector<Member> members;
};

class FamilyFinder {
 public:
  explicit FamilyFinder(const ClassPlan& plan)
      : plan_(plan), totals_(plan.high().column_totals()), reach_(plan.block().column_totals()) {}

  // Calls visit(family) until each class with a rank from begin to end has been in one.
  template <class Visit>
  void find(uint64_t begin, uint64_t end, Visit visit) {
    list(begin, end);
    std::sort(classes_.begin(), classes_.end(), [](const Class& a, const Class& b) {
      return std::tie(a.hash, a.member.size, a.member.settled) <
             std::tie(b.hash, b.member.size, b.member.settled);
    });
    for (auto next = classes_.begin(); next != classes_.end();) {
      family_.leads = next->leads;
      family_.members.clear();
      // Leads that share a hash by chance only break a family into several.
      while (next != classes_.end() &&
             std::equal(next->leads, next->leads + plan_.n_open, family_.leads)) {
        join(next->member);
        ++next;
      }
      visit(family_);
    }
  }

 private:
  struct Class {
    uint64_t hash;
    const int64_t* leads;
    Member member;
  };

  void list(uint64_t begin, uint64_t end) {
    const size_t n_open = plan_.n_open, columns = plan_.columns;
    classes_.resize(end - begin);
    leads_.resize((end - begin) * n_open);
    ClassWalker walker(plan_.high(), begin);
    for (uint64_t rank = begin; rank < end; ++rank) {
      const int64_t* const sums = walker.sums();
      int64_t* const leads = leads_.data() + (rank - begin) * n_open;
      int64_t settled = 0;
      for (size_t j = 0; j < columns; ++j) settled += std::min(sums[j], totals_[j] - sums[j]);
      uint64_t hash = 0;
      for (size_t j = 0; j < n_open; ++j) {
        leads[j] = std::min(std::max(totals_[j] - 2 * sums[j], -reach_[j]), reach_[j]);
        hash = hash * 0x9e3779b97f4a7c15 + leads[j];
      }
      const uint64_t n_subsets = walker.n_subsets() >> (rank < plan_.first_halved ? 0 : 1);
      classes_[rank - begin] = {hash, leads, {walker.size(), settled, n_subsets}};
      walker.next();
    }
  }

  void join(const Member& member) {
    std::vector<Member>& members = family_.members;
    if (!members.empty() && members.back().size == member.size &&
        members.back().settled == member.settled)
      members.back().n_subsets += member.n_subsets;
    else
      members.push_back(member);
  }

  const ClassPlan& plan_;
  const std::vector<int64_t> totals_, reach_;
  std::vector<Class> classes_;
  std::vector<int64_t> leads_;
  Family family_;
};

}  // namespace rca
