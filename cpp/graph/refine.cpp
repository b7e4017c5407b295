#include "graph/refine.hpp"

#include <algorithm>
#include <queue>

namespace rca {
namespace {

// A pass ends after this many moves without a better state.
constexpr size_t kPatience = 2000;

bool improve_once(CsrView<double> graph, std::vector<uint8_t>& side, Team& team) {
  const size_t n = graph.rows;
  std::vector<double> gains(n);
  // Entries go stale when a gain changes, and are skipped when they surface.
  std::priority_queue<std::pair<double, int32_t>> queues[2];
  size_t sizes[2]{};
  double cut = 0;
  for (size_t v = 0; v < n; ++v) {
    for (int64_t k = graph.starts[v]; k < graph.starts[v + 1]; ++k) {
      const bool crosses = side[v] != side[graph.indices[k]];
      gains[v] += crosses ? graph.values[k] : -graph.values[k];
      if (crosses) cut += graph.values[k] / 2;
    }
    queues[side[v]].emplace(gains[v], v);
    ++sizes[side[v]];
  }
  std::vector<bool> moved(n);
  std::vector<int32_t> moves;
  double gained = 0, best = 1e-9 * cut;
  size_t n_kept = 0;
  while (cut > 0 && moves.size() < n_kept + kPatience) {
    if (moves.size() % 256 == 0) team.check();
    for (auto& queue : queues)
      while (!queue.empty() &&
             (moved[queue.top().second] || queue.top().first != gains[queue.top().second]))
        queue.pop();
    const bool second_is_better =
        queues[0].empty() || (!queues[1].empty() && queues[1].top() > queues[0].top());
    const bool from_second = sizes[0] == sizes[1] ? second_is_better : sizes[1] > sizes[0];
    const size_t from = from_second ? 1 : 0, to = 1 - from;
    if (queues[from].empty()) break;
    const int32_t v = queues[from].top().second;
    gained += gains[v];
    moved[v] = true;
    side[v] = to;
    --sizes[from];
    ++sizes[to];
    moves.push_back(v);
    for (int64_t k = graph.starts[v]; k < graph.starts[v + 1]; ++k) {
      const int32_t other = graph.indices[k];
      gains[other] += side[other] == from ? 2 * graph.values[k] : -2 * graph.values[k];
      if (!moved[other]) queues[side[other]].emplace(gains[other], other);
    }
    if (gained > best && std::max(sizes[0], sizes[1]) == (n + 1) / 2) {
      best = gained;
      n_kept = moves.size();
    }
  }
  for (size_t k = n_kept; k < moves.size(); ++k) side[moves[k]] ^= 1;
  return n_kept > 0;
}

double cut_of(CsrView<double> graph, const std::vector<uint8_t>& side) {
  double cut = 0;
  for (size_t v = 0; v < graph.rows; ++v)
    for (int64_t k = graph.starts[v]; k < graph.starts[v + 1]; ++k)
      if (side[v] != side[graph.indices[k]]) cut += graph.values[k];
  return cut;
}

}  // namespace

// Gains can cancel beside much heavier edges, so each pass is judged by its cut, summed afresh.
void refine_bisection(CsrView<double> graph, std::vector<uint8_t>& side, Team& team) {
  for (auto next = side;
       improve_once(graph, next, team) && cut_of(graph, next) < cut_of(graph, side);)
    side = next;
}

}  // namespace rca
