#include "graph/refine.hpp"

#include <algorithm>
#include <cmath>

namespace rca {
namespace {

// The vertices by falling gain. Of equal gains the latest goes first, so that successive moves tend
// to be of neighbours.
class GainHeap {
 public:
  explicit GainHeap(std::vector<int32_t>& places) : places_(places) {}

  bool empty() const { return entries_.empty(); }
  int32_t top() const { return entries_[0].vertex; }

  void set(int32_t vertex, double gain) {
    if (places_[vertex] < 0) {
      places_[vertex] = entries_.size();
      entries_.emplace_back();
    }
    settle(places_[vertex], {gain, ++clock_, vertex});
  }

  void pop() {
    places_[top()] = -1;
    const Entry last = entries_.back();
    entries_.pop_back();
    if (!empty()) settle(0, last);
  }

  void clear() {
    for (const Entry& entry : entries_) places_[entry.vertex] = -1;
    entries_.clear();
  }

 private:
  struct Entry {
    double gain;
    uint32_t time;
    int32_t vertex;

    bool beats(const Entry& other) const {
      return gain != other.gain ? gain > other.gain : time > other.time;
    }
  };

  void put(size_t place, Entry entry) {
    entries_[place] = entry;
    places_[entry.vertex] = place;
  }

  void settle(size_t place, Entry entry) {
    for (; place > 0 && entry.beats(entries_[(place - 1) / 2]); place = (place - 1) / 2)
      put(place, entries_[(place - 1) / 2]);
    for (size_t child = 2 * place + 1; child < entries_.size(); child = 2 * place + 1) {
      if (child + 1 < entries_.size() && entries_[child + 1].beats(entries_[child])) ++child;
      if (!entries_[child].beats(entry)) break;
      put(place, entries_[child]);
      place = child;
    }
    put(place, entry);
  }

  std::vector<Entry> entries_;
  std::vector<int32_t>& places_;
  uint32_t clock_ = 0;
};

class Refiner {
 public:
  Refiner(SizedGraph graph, Sides& sides, Refinement options, Team& team)
      : links_(graph.links),
        sizes_(graph.sizes),
        sides_(sides),
        options_(options),
        team_(team),
        vertices_(links_.rows),
        places_(links_.rows, -1),
        heaps_{GainHeap(places_), GainHeap(places_)} {
    const size_t n = links_.rows;
    const double total = std::accumulate(links_.values, links_.values + links_.nonzeros(), 0.0);
    light_ = n <= 10 * options.patience ? INFINITY : total / n / 3;
    for (size_t v = 0; v < n; ++v) {
      Vertex& vertex = vertices_[v];
      for (int64_t k = links_.starts[v]; k < links_.starts[v + 1]; ++k) {
        const bool crosses = sides[v] != sides[links_.indices[k]];
        vertex.gain += crosses ? links_.values[k] : -links_.values[k];
        vertex.n_crossing += crosses ? 1 : 0;
      }
      excess_ += sides[v] ? sizes_[v] : -sizes_[v];
    }
  }

  // Returns whether it found a better state.
  bool pass() {
    ++pass_;
    for (size_t v = 0; v < links_.rows; ++v)
      if (vertices_[v].n_crossing > 0 || -vertices_[v].gain <= light_)
        heaps_[sides_[v]].set(v, vertices_[v].gain);
    std::vector<int32_t> moves;
    bool has_all[2]{};
    double gained = 0, best = 0;
    int64_t least_fault = fault();
    size_t n_kept = 0;
    while (moves.size() < n_kept + options_.patience) {
      if (moves.size() % 1024 == 0) team_.check();
      const size_t from = side_to_move();
      // Only a vertex off the border can balance the parts of an unconnected graph.
      if (heaps_[from].empty() && !has_all[from]) {
        has_all[from] = true;
        for (size_t v = 0; v < links_.rows; ++v)
          if (sides_[v] == from && vertices_[v].moved_in != pass_)
            heaps_[from].set(v, vertices_[v].gain);
      }
      if (heaps_[from].empty()) break;
      const int32_t v = heaps_[from].top();
      heaps_[from].pop();
      vertices_[v].moved_in = pass_;
      gained += vertices_[v].gain;
      move<true>(v);
      moves.push_back(v);
      if (fault() < least_fault || (fault() == least_fault && gained > best)) {
        least_fault = fault();
        best = gained;
        n_kept = moves.size();
      }
    }
    for (GainHeap& heap : heaps_) heap.clear();
    for (; moves.size() > n_kept; moves.pop_back()) move<false>(moves.back());
    return n_kept > 0;
  }

 private:
  struct Vertex {
    double gain = 0;
    int32_t n_crossing = 0;
    uint32_t moved_in = 0;
  };

  int64_t fault() const { return std::max<int64_t>(std::abs(excess_) - options_.tolerance, 0); }

  size_t side_to_move() const {
    if (fault() > 0 || heaps_[0].empty() || heaps_[1].empty()) return excess_ > 0 ? 1 : 0;
    const double first = vertices_[heaps_[0].top()].gain, second = vertices_[heaps_[1].top()].gain;
    return second > first || (second == first && excess_ > 0) ? 1 : 0;
  }

  template <bool kQueues>
  void move(int32_t v) {
    const uint8_t from = sides_[v];
    sides_[v] = 1 - from;
    excess_ += from ? -2 * int64_t{sizes_[v]} : 2 * int64_t{sizes_[v]};
    vertices_[v].gain = -vertices_[v].gain;
    vertices_[v].n_crossing = links_.starts[v + 1] - links_.starts[v] - vertices_[v].n_crossing;
    for (int64_t k = links_.starts[v]; k < links_.starts[v + 1]; ++k) {
      const int32_t neighbour = links_.indices[k];
      Vertex& other = vertices_[neighbour];
      const int change = sides_[neighbour] == from ? 1 : -1;
      other.gain += 2 * change * links_.values[k];
      other.n_crossing += change;
      if (kQueues && other.moved_in != pass_) heaps_[sides_[neighbour]].set(neighbour, other.gain);
    }
  }

  const CsrView<double> links_;
  const int32_t* const sizes_;
  Sides& sides_;
  const Refinement options_;
  Team& team_;
  std::vector<Vertex> vertices_;
  std::vector<int32_t> places_;
  GainHeap heaps_[2];
  // Off the border, a pass starts only from vertices whose links weigh at most this.
  double light_;
  int64_t excess_ = 0;  // Of the second side's size over the first's.
  uint32_t pass_ = 0;
};

}  // namespace

void refine_bisection(SizedGraph graph, Sides& sides, Refinement options, Team& team) {
  Refiner refiner(graph, sides, options, team);
  for (size_t k = 0; k < options.max_passes; ++k)
    if (!refiner.pass()) return;
}

double cut_of(CsrView<double> links, const Sides& sides) {
  double cut = 0;
  for (size_t v = 0; v < links.rows; ++v) {
    if (!sides[v]) continue;
    for (int64_t k = links.starts[v]; k < links.starts[v + 1]; ++k)
      if (!sides[links.indices[k]]) cut += links.values[k];
  }
  return cut;
}

}  // namespace rca
