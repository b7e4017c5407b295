#include "enumerate/rotations/rotation_search.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "support/random.hpp"

namespace rca {
namespace {

constexpr size_t kBatchBytes = 24 << 10, kMaxBatch = 128;
constexpr double kWorkPerPoll = 1e8;
// The parts run in groups, called waves. A part uses only the norms found in earlier waves, so its
// work does not depend on the threads' timing.
constexpr size_t kMaxWaves = 16, kLeastWave = 256;

struct StopRotations {};

struct Part {
  size_t start, index;
};

void keep_better(SignedNorm& best, const SignedNorm& other) {
  if (other.norm > best.norm || (other.norm == best.norm && other.signs > best.signs)) best = other;
}

// The work of all threads, and its limits.
class WorkCounter {
 public:
  WorkCounter(const RotationTask& task, Team& team)
      : max_work_(task.max_work), deadline_(task.seconds), team_(team) {}

  void add(double work) {
    work_ += static_cast<uint64_t>(work) / kTick;
    team_.check();
    if (this->work() > max_work_ || deadline_.has_passed()) is_stopped_ = true;
    if (is_stopped_) throw StopRotations{};
  }
  double work() const { return static_cast<double>(work_) * kTick; }
  bool is_stopped() const { return is_stopped_; }

 private:
  static constexpr uint64_t kTick = 256;

  const double max_work_;
  const Deadline deadline_;
  Team& team_;
  std::atomic<uint64_t> work_{0};
  std::atomic<bool> is_stopped_{false};
};

// One thread's search, depth first, a batch of nodes at a time.
class Walker {
 public:
  Walker(const Circle& circle, const RotationPlan& plan, WorkCounter& counter)
      : circle_(circle),
        plan_(plan),
        counter_(counter),
        capacity_(std::clamp<size_t>(kBatchBytes / circle.node_bytes(), 2, kMaxBatch)),
        levels_(circle.n_blocks(), {Circle::Batch(circle, capacity_), nullptr, {}}) {}

  SignedNorm search(Part part, int64_t sought) {
    part_ = part;
    sought_ = sought;
    best_ = {-1, {}};
    rotation_ = circle_.rotation(part.start, plan_.shares, sought);
    const NodeCode root = 0;
    visit(0, &root, 1);
    report_work();
    return best_;
  }

 private:
  struct Level {
    Circle::Batch batch;
    const NodeCode* nodes;
    std::vector<uint64_t> hashes;  // Of the nodes' paths, above the depth that divides the tree.
  };

  void visit(size_t depth, const NodeCode* nodes, size_t count) {
    if (depth == levels_.size()) {
      std::for_each(nodes, nodes + count, [&](NodeCode leaf) { measure_leaf(leaf); });
      return;
    }
    Level& level = levels_[depth];
    const Level& above = levels_[depth == 0 ? 0 : depth - 1];
    // Even batches are fuller on average than full ones and a remainder.
    const size_t size = ceil_div(count, ceil_div(count, capacity_));
    for (size_t first = 0; first < count; first += size) {
      const size_t n_nodes = std::min(size, count - first);
      level.nodes = nodes + first;
      auto [n_living, n_children] =
          circle_.expand(rotation_, depth, above.batch, level.nodes, n_nodes, level.batch);
      const auto division = static_cast<size_t>(plan_.depths[part_.start]);
      if (depth < division) hash_paths(depth, n_nodes);
      if (depth + 1 == division) n_children = keep_own_part(level, n_children);
      count_work(circle_.work(n_nodes, n_living));
      if (n_children > 0) visit(depth + 1, level.batch.children.data(), n_children);
    }
  }

  static uint64_t hash_of(const Level& parents, NodeCode node) {
    return mix_bits(parents.hashes[node / kPatterns] + node % kPatterns + 1);
  }

  void hash_paths(size_t depth, size_t count) {
    Level& level = levels_[depth];
    level.hashes.assign(count, 0);
    if (depth == 0) return;
    for (size_t k = 0; k < count; ++k)
      level.hashes[k] = hash_of(levels_[depth - 1], level.nodes[k]);
  }

  // Removes the children that belong to other parts of this rotation. Returns how many are left.
  size_t keep_own_part(Level& level, size_t count) const {
    NodeCode* const children = level.batch.children.data();
    const uint64_t mask = plan_.n_parts[part_.start] - 1;
    const auto is_in_other_part = [&](NodeCode child) {
      return (hash_of(level, child) & mask) != part_.index;
    };
    return std::remove_if(children, children + count, is_in_other_part) - children;
  }

  void measure_leaf(NodeCode node) {
    std::vector<uint8_t> patterns(levels_.size());
    for (size_t depth = levels_.size(); depth-- > 0;) {
      patterns[depth] = node % kPatterns;
      node = levels_[depth].nodes[node / kPatterns];
    }
    const SignedNorm leaf = circle_.leaf(rotation_, patterns);
    count_work(circle_.leaf_work());
    if (leaf.norm < sought_) return;
    keep_better(best_, leaf);
    // Ties are still sought, so that the one chosen does not depend on the order of the parts.
    sought_ = leaf.norm;
    rotation_ = circle_.rotation(part_.start, plan_.shares, sought_);
  }

  void count_work(double work) {
    unreported_ += work;
    if (unreported_ > kWorkPerPoll) report_work();
  }

  void report_work() { counter_.add(std::exchange(unreported_, 0)); }

  const Circle& circle_;
  const RotationPlan& plan_;
  WorkCounter& counter_;
  const size_t capacity_;
  std::vector<Level> levels_;
  Part part_{};
  Circle::Rotation rotation_;
  int64_t sought_ = 0;
  SignedNorm best_;
  double unreported_ = 0;
};

}  // namespace

RotationOutcome search_rotations(MatrixView<int64_t> matrix, const RotationPlan& plan,
                                 RotationTask task, Team& team) {
  WorkCounter counter(task, team);
  const Circle circle(matrix, plan.order, task.sought, team);
  std::vector<size_t> firsts{0};
  for (const int64_t count : plan.n_parts) firsts.push_back(firsts.back() + count);
  const auto part_at = [&](size_t position) {
    const size_t number = task.shard + position * task.n_shards;
    const size_t start =
        std::upper_bound(firsts.begin(), firsts.end(), number) - firsts.begin() - 1;
    return Part{start, number - firsts[start]};
  };
  const size_t n_parts = ceil_div(firsts.back() - task.shard, task.n_shards);
  const size_t n_waves = std::clamp<size_t>(n_parts / kLeastWave, 1, kMaxWaves);
  team.expect(n_parts);

  std::vector<Padded<std::optional<Walker>>> walkers(team.size());
  SignedNorm best{-1, {}};
  for (size_t wave = 0; wave < n_waves; ++wave) {
    const int64_t sought = std::max(task.sought, best.norm);
    SignedNorm found = best;
    std::mutex mutex;
    try {
      team.run(ceil_div(n_parts - wave, n_waves), [&](size_t index, size_t worker) {
        std::optional<Walker>& walker = walkers[worker].value;
        if (!walker) walker.emplace(circle, plan, counter);
        const SignedNorm own = walker->search(part_at(wave + index * n_waves), sought);
        team.advance(1);
        const std::lock_guard lock(mutex);
        keep_better(found, own);
      });
    } catch (const StopRotations&) {
      break;
    }
    best = found;
  }
  return {best, !counter.is_stopped(), counter.work()};
}

}  // namespace rca
