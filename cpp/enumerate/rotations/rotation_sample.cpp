#include "enumerate/rotations/rotation_sample.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "support/random.hpp"

namespace rca {
namespace {

constexpr size_t kStrata = 16, kMaxPopulationBytes = 1 << 24;
constexpr double kWorkPerChild = 2000;
// Sampling stops here, well before a double would overflow.
constexpr double kMaxEstimatedNodes = 1e200;

// A sampled node stands for `weight` nodes, and `work` is theirs.
struct SampledNode {
  size_t parent;
  double weight, margin, work;
};

class Sampler {
 public:
  Sampler(const Circle& circle, size_t population)
      : circle_(circle),
        population_(std::clamp<size_t>(kMaxPopulationBytes / circle.node_bytes(), 2, population)),
        above_(circle, population_ + 1),
        batch_(circle, population_ + 1),
        members_(circle.n_blocks() + 1) {
    above_.margins.resize(above_.children.size());
    batch_.margins.resize(batch_.children.size());
  }

  std::vector<DepthSample> sample(const Circle::Rotation& rotation, Random random, double& cost,
                                  Team& team) {
    std::vector<DepthSample> depths(members_.size());
    for (std::vector<SampledNode>& members : members_) members.clear();
    nodes_ = {0};
    members_[0] = {{/*parent=*/0, /*weight=*/1, /*margin=*/0, /*work=*/0}};
    depths[0].n_nodes = 1;
    for (size_t depth = 0; depth < circle_.n_blocks(); ++depth) {
      if (depth % 16 == 15) team.check();
      std::vector<SampledNode>& members = members_[depth];
      const auto [n_living, n_children] =
          circle_.expand(rotation, depth, above_, nodes_.data(), nodes_.size(), batch_);
      cost += circle_.work(nodes_.size(), n_living) + kWorkPerChild * n_children;
      const double dead_work = circle_.work(/*n_formed=*/1, /*n_living=*/0);
      const double living_work = circle_.work(/*n_formed=*/1, /*n_living=*/1);
      for (SampledNode& member : members) member.work = member.weight * dead_work;
      for (size_t k = 0; k < n_living; ++k) {
        SampledNode& member = members[batch_.living[k]];
        member.work = member.weight * living_work;
      }
      if (n_children == 0 || depths[depth].n_nodes > kMaxEstimatedNodes) break;
      depths[depth + 1] = thin(depth, n_children, circle_.margin_unit(rotation, depth), random);
      std::swap(above_, batch_);
    }
    for (SampledNode& leaf : members_.back()) leaf.work = leaf.weight * circle_.leaf_work();
    add_up(depths);
    return depths;
  }

 private:
  // Draws the next depth's sample from the `count` children just listed, and returns the estimates
  // for that depth. The few children with large margins have most of the distant descendants. So
  // the children are put in strata by margin, and each stratum gets an equal part of the sample.
  DepthSample thin(size_t depth, size_t count, double unit, Random& random) {
    const NodeCode* const children = batch_.children.data();
    const int32_t* const margins = batch_.margins.data();
    const std::vector<SampledNode>& parents = members_[depth];
    int32_t widest = 0;
    for (size_t k = 0; k < count; ++k) widest = std::max(widest, margins[children[k]]);
    const double scale = kStrata / (widest + 1.0);
    const auto stratum = [&](NodeCode child) { return static_cast<int>(margins[child] * scale); };
    DepthSample all;
    std::array<double, kStrata> weights{}, counts{}, rates{};
    for (size_t k = 0; k < count; ++k) {
      const double weight = parents[children[k] / kPatterns].weight;
      weights[stratum(children[k])] += weight;
      ++counts[stratum(children[k])];
      all.n_nodes += weight;
      all.margin += weight * margins[children[k]];
    }
    all.margin *= unit / all.n_nodes;

    // The places that a small stratum leaves pass to the lower ones.
    double places = population_;
    for (size_t s = kStrata; s-- > 0;) {
      const double fair = places / (s + 1);
      rates[s] = counts[s] <= fair || count <= population_ ? INFINITY : fair / weights[s];
      places -= std::min(fair, counts[s]);
    }
    nodes_.clear();
    double position = random.uniform();
    for (size_t k = 0; k < count; ++k) {
      const size_t parent = children[k] / kPatterns;
      const double chance = std::min(parents[parent].weight * rates[stratum(children[k])], 1.0);
      position += chance;
      if (position < 1) continue;
      position -= 1;
      nodes_.push_back(children[k]);
      members_[depth + 1].push_back(
          {parent, parents[parent].weight / chance, margins[children[k]] * unit, 0});
    }
    return all;
  }

  // Sums the work at each depth, and estimates the saving rates. Needing a little more would drop
  // the nodes with small margins, and so save the work of their whole subtrees.
  void add_up(std::vector<DepthSample>& depths) {
    for (size_t depth = 0; depth < depths.size(); ++depth)
      for (const SampledNode& member : members_[depth]) depths[depth].work += member.work;
    for (size_t depth = depths.size() - 1; depth > 0; --depth) {
      const double small = depths[depth].margin / 2;
      for (const SampledNode& member : members_[depth]) {
        members_[depth - 1][member.parent].work += member.work;
        depths[depth].saving_rate += member.work * std::exp(-member.margin / small) / small;
      }
    }
  }

  const Circle& circle_;
  const size_t population_;
  Circle::Batch above_, batch_;
  std::vector<NodeCode> nodes_;
  std::vector<std::vector<SampledNode>> members_;
};

}  // namespace

TreeSample sample_trees(const Circle& circle, const Shares& shares, int64_t sought,
                        Sampling sampling, Team& team) {
  const size_t n = circle.n_blocks();
  TreeSample sample{std::vector<std::vector<DepthSample>>(n), 0, 0};
  std::vector<Padded<std::optional<Sampler>>> samplers(team.size());
  std::vector<double> costs(n);
  team.run(n, [&](size_t start, size_t worker) {
    std::optional<Sampler>& sampler = samplers[worker].value;
    if (!sampler) sampler.emplace(circle, sampling.population);
    sample.rotations[start] = sampler->sample(circle.rotation(start, shares, sought),
                                              Random(sampling.seed, start), costs[start], team);
  });
  for (size_t start = 0; start < n; ++start) {
    sample.cost += costs[start];
    for (const DepthSample& depth : sample.rotations[start]) sample.work += depth.work;
  }
  return sample;
}

}  // namespace rca
