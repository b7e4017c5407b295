#include "cluster/medoid_search.hpp"

#include <cfloat>

namespace rca {

MedoidSearch::MedoidSearch(const Distances& distances, const ObjectWeights& weights, size_t k,
                           Team& team)
    : distances_(distances),
      weights_(weights),
      n_(distances.count()),
      k_(k),
      team_(team),
      parts_(split_evenly(n_, n_ / std::max<size_t>(512, 8 * k)), team),
      neighbours_(n_),
      is_medoid_(n_),
      best_changes_(n_),
      gains_(n_),
      row_(n_),
      sums_((k + 1) * kCandidateBatch) {}

void MedoidSearch::add(size_t object) {
  team_.check();
  const double* const row = distances_.row(object, 0, n_, row_.data());
  for (size_t i = 0; i < n_; ++i) neighbours_[i].offer(row[i], medoids_.size());
  medoids_.push_back(object);
  is_medoid_[object] = true;
}

double MedoidSearch::cost() const {
  double sum = 0;
  for (size_t i = 0; i < n_; ++i) sum += weights_[i] * neighbours_[i].nearest;
  return sum;
}

void MedoidSearch::build() {
  std::vector<double> nearest(n_);
  struct Entry {
    double change;  // A lower bound on the change in the cost if the object became a medoid.
    size_t object;

    bool operator<(const Entry& other) const {
      return std::pair(change, object) < std::pair(other.change, other.object);
    }
  };
  std::vector<Entry> queue(n_);
  std::vector<AlignedVector<double>> rows(team_.size());
  const auto price = [&](size_t first, size_t last, auto loss) {
    const size_t run = ceil_div(16384, n_);
    team_.run(ceil_div(last - first, run), [&](size_t task, size_t worker) {
      rows[worker].resize(n_);
      for (size_t at = first + task * run; at < std::min(first + (task + 1) * run, last); ++at)
        queue[at].change = loss(distances_.row(queue[at].object, 0, n_, rows[worker].data()));
    });
  };
  for (size_t i = 0; i < n_; ++i) queue[i].object = i;
  const double* const weights = weights_.data();
  const auto minus_gain = [&](const double* row) {
    return weights ? -kernels_.weighted_gain(row, nearest.data(), weights, n_)
                   : -kernels_.gain(row, nearest.data(), n_);
  };
  price(0, n_, [&](const double* row) {
    return weights ? kernels_.weighted_sum(row, weights, n_) : kernels_.sum(row, n_);
  });
  for (auto best = std::min_element(queue.begin(), queue.end());;) {
    add(best->object);
    queue.erase(best);
    if (medoids_.size() == k_) return;
    for (size_t i = 0; i < n_; ++i) nearest[i] = neighbours_[i].nearest;
    if (medoids_.size() == 1)
      for (auto& entry : queue) entry.change = -INFINITY;
    std::sort(queue.begin(), queue.end());
    best = queue.begin();
    for (size_t first = 0, last; first < queue.size() && (!first || queue[first] < *best);
         first = last) {
      last = std::min(first + std::clamp<size_t>(first, 8, kCandidateBatch), queue.size());
      price(first, last, minus_gain);
      for (auto entry = queue.begin() + first; entry != queue.begin() + last; ++entry)
        if (*entry < *best) best = entry;
    }
  }
}

void MedoidSearch::draw(const Candidates& candidates, Random random) {
  const std::vector<int32_t>& objects = candidates.objects;
  std::vector<double> running(objects.size());
  const auto draw_by = [&](auto chance) {
    double sum = 0;
    for (size_t i = 0; i < objects.size(); ++i) {
      sum += chance(objects[i]);
      running[i] = sum;
    }
    return draw_position(running, random);
  };
  size_t slot = weights_.differ() ? draw_by([&](size_t i) { return weights_[i]; })
                                  : random.below(objects.size());
  while (true) {
    while (is_medoid_[objects[slot]]) slot = (slot + 1) % objects.size();
    add(objects[slot]);
    if (medoids_.size() == k_) return;
    slot = draw_by([&](size_t i) { return weights_[i] * neighbours_[i].nearest; });
  }
}

size_t MedoidSearch::swap(const Candidates& candidates) {
  const size_t n_batches = ceil_div(candidates.objects.size(), kCandidateBatch);
  size_t n_swaps = 0;
  for (size_t batch = 0, settled = 0; settled < n_batches; batch = (batch + 1) % n_batches) {
    while (swap_best_of(candidates, batch * kCandidateBatch)) {
      ++n_swaps;
      settled = 0;
    }
    ++settled;
  }
  return n_swaps;
}

bool MedoidSearch::swap_best_of(const Candidates& candidates, size_t first) {
  const size_t width = candidates.objects.size(), count = std::min(kCandidateBatch, width - first);
  // The gains of the candidates, and then their losses for each medoid.
  parts_.sum(sums_.size(), sums_.data(), [&](size_t begin, size_t end, double* sums) {
    alignas(64) double scratch[kCandidateBatch];
    for (size_t i = begin; i < end; ++i) {
      if (i % 64 == 0) team_.check();
      const double* const row = width < n_ ? &candidates.table[i * width + first]
                                           : distances_.row(i, first, count, scratch);
      const Neighbours& near = neighbours_[i];
      double* const losses = sums + (near.nearest_place + 1) * kCandidateBatch;
      if (weights_.data())
        kernels_.add_weighted_swaps(row, count, near.nearest, near.second, weights_[i], sums,
                                    losses);
      else
        kernels_.add_swaps(row, count, near.nearest, near.second, sums, losses);
    }
  });
  // A gain must exceed the sums' rounding error, or the swaps might never end.
  const double certain = 1 - (n_ + 4) * DBL_EPSILON;
  std::tuple<double, size_t, int64_t, size_t> best{0, 0, 0, 0};
  for (size_t slot = 0; slot < count; ++slot) {
    const size_t object = candidates.objects[first + slot];
    double& least = best_changes_[object];
    least = INFINITY;
    gains_[object] = sums_[slot];
    if (is_medoid_[object]) continue;
    for (size_t place = 0; place < k_; ++place) {
      const double gain = sums_[slot], loss = sums_[(place + 1) * kCandidateBatch + slot];
      least = std::min(least, loss - gain);
      if (loss < gain * certain)
        best = std::min(best, {loss - gain, object, medoids_[place], place});
    }
  }
  const auto [change, object, medoid, place] = best;
  if (change < 0) replace(place, object);
  return change < 0;
}

void MedoidSearch::replace(size_t place, size_t object) {
  is_medoid_[medoids_[place]] = false;
  medoids_[place] = object;
  is_medoid_[object] = true;
  parts_.each([&](size_t first, size_t last) {
    const double* const row = distances_.row(object, first, last - first, &row_[first]);
    for (size_t i = first; i < last; ++i) {
      Neighbours& near = neighbours_[i];
      if (near.nearest_place != place && near.second_place != place) {
        near.offer(row[i - first], place);
        continue;
      }
      near = {};
      for (size_t other = 0; other < k_; ++other)
        near.offer(distances_.between(medoids_[other], i), other);
    }
  });
}

Candidates MedoidSearch::shortlist(size_t count) const {
  std::vector<int32_t> objects(n_);
  std::iota(objects.begin(), objects.end(), 0);
  const auto choose = [&](size_t first, size_t last, auto rank) {
    std::nth_element(objects.begin() + first, objects.begin() + last, objects.end(),
                     [&](int32_t a, int32_t b) { return rank(a) < rank(b); });
  };
  choose(0, count / 2, [&](int32_t i) { return std::tuple(!is_medoid_[i], best_changes_[i], i); });
  choose(count / 2, count, [&](int32_t i) { return std::pair(-gains_[i], i); });
  objects.resize(count);
  std::sort(objects.begin(), objects.end());
  AlignedVector<double> table(n_ * count);
  constexpr size_t kRun = 64;
  team_.run(ceil_div(n_, kRun), [&](size_t task, size_t) {
    const size_t first = task * kRun, length = std::min(kRun, n_ - first);
    double scratch[kRun];
    for (size_t slot = 0; slot < count; ++slot) {
      const double* const row = distances_.row(objects[slot], first, length, scratch);
      for (size_t i = 0; i < length; ++i) table[(first + i) * count + slot] = row[i];
    }
  });
  return {std::move(objects), std::move(table)};
}

}  // namespace rca
