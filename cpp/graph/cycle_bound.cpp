#include "graph/cycle_bound.hpp"

#include <algorithm>

#include "graph/anneal.hpp"

namespace rca {
namespace {

// Each pass lets a search read more pairs, so that short cycles go first.
constexpr size_t kFirstReach = 16, kLastReach = 16384, kReachGrowth = 2;
// A pass is given up after this many failures in a row.
constexpr size_t kMaxMisses = 500;
constexpr size_t kLeastReads = 20'000'000, kReadsPerPair = 20, kReadsPerCheck = 100'000;

// Joins two items by pairs that have room left, searching from both at once.
class PathFinder {
 public:
  // The values of `links` are the numbers of the pairs.
  PathFinder(CsrView<int64_t> links, const std::vector<int64_t>& room)
      : links_(links), room_(room), visits_(links.rows) {}

  // The pairs of a short path; none if that takes more than about `reach` reads.
  const std::vector<int64_t>& find(int32_t from, int32_t to, size_t reach) {
    path_.clear();
    stamp_ += 2;
    visits_[from] = {stamp_, kNoPair, from};
    visits_[to] = {stamp_ + 1, kNoPair, to};
    queue_ = {from, to};
    size_t n_waiting[2] = {1, 1};
    const size_t last_read = n_read + reach;
    for (size_t next = 0; n_waiting[0] > 0 && n_waiting[1] > 0 && n_read < last_read; ++next) {
      const int32_t item = queue_[next];
      const uint64_t own = visits_[item].stamp;
      --n_waiting[own % 2];
      for (int64_t k = links_.starts[item]; k < links_.starts[item + 1]; ++k) {
        const int32_t other = links_.indices[k];
        const int64_t pair = links_.values[k];
        ++n_read;
        if (n_read > last_read) break;
        if (room_[pair] <= 0 || visits_[other].stamp == own) continue;
        if (visits_[other].stamp == (own ^ 1)) return joined(item, pair, other);
        visits_[other] = {own, pair, item};
        queue_.push_back(other);
        ++n_waiting[own % 2];
      }
    }
    return path_;
  }

  size_t n_read = 0;

 private:
  static constexpr int64_t kNoPair = -1;
  struct Visit {
    uint64_t stamp;  // Of the search, plus one on the side of `to`.
    int64_t pair;
    int32_t parent;
  };

  const std::vector<int64_t>& joined(int32_t one, int64_t pair, int32_t other) {
    path_.push_back(pair);
    for (int32_t item : {one, other})
      for (; visits_[item].pair != kNoPair; item = visits_[item].parent)
        path_.push_back(visits_[item].pair);
    return path_;
  }

  const CsrView<int64_t> links_;
  const std::vector<int64_t>& room_;
  std::vector<Visit> visits_;
  std::vector<int32_t> queue_;
  std::vector<int64_t> path_;
  uint64_t stamp_ = 0;
};

}  // namespace

int64_t cycle_bound(MatrixView<int64_t> pairs, const int64_t* gains, const Signs& signs,
                    Deadline deadline, Team& team) {
  // What is not yet shared out of each gain; negative where the signs go against it.
  std::vector<int64_t> room(pairs.rows), numbers(pairs.rows);
  int64_t bound = 0;
  for (size_t pair = 0; pair < pairs.rows; ++pair) {
    room[pair] = gains[pair] * signs[pairs.row(pair)[0]] * signs[pairs.row(pair)[1]];
    numbers[pair] = pair;
    bound += std::abs(room[pair]);
  }
  const Csr<int64_t> links = symmetric_gains(signs.size(), pairs, numbers.data());
  PathFinder finder(links.view(), room);
  size_t next_check = 0;
  for (size_t reach = kFirstReach; reach <= kLastReach; reach *= kReachGrowth)
    for (size_t pair = 0, n_misses = 0; pair < pairs.rows && n_misses < kMaxMisses; ++pair)
      while (room[pair] < 0) {
        if (finder.n_read >= next_check) {
          team.check();
          next_check = finder.n_read + kReadsPerCheck;
          if (deadline.has_passed() || next_check > kLeastReads + kReadsPerPair * pairs.rows)
            return bound;
        }
        const auto& path = finder.find(pairs.row(pair)[0], pairs.row(pair)[1], reach);
        n_misses = path.empty() ? n_misses + 1 : 0;
        if (path.empty()) break;
        int64_t share = -room[pair];
        for (const int64_t step : path) share = std::min(share, room[step]);
        for (const int64_t step : path) room[step] -= share;
        room[pair] += share;
        bound -= 2 * share;
      }
  return bound;
}

}  // namespace rca
