#include "majorize/arrangement.hpp"

#include <cmath>
#include <utility>

#include "support/random.hpp"

namespace rca {
namespace {

// Losses are known to about this share, so nearer ones tie and the earlier arrangement stays.
constexpr double kTie = 1e-8;
constexpr size_t kMaxSymmetries = 256;

struct Candidate {
  double loss = INFINITY;
  Arrangement arrangement;

  double bound() const { return loss * (1 - kTie); }

  bool consider(const Arrangement& other, double other_loss) {
    if (!(other_loss < bound())) return false;
    loss = other_loss;
    arrangement = other;
    return true;
  }
};

Candidate swap_search(const Tutte& problem, size_t start, uint64_t seed, Team& team) {
  const size_t count = problem.positions.rows;
  Arrangement trial(count);
  std::iota(trial.begin(), trial.end(), 0);
  Random random(seed, start);
  if (start > 0)
    for (size_t t = 1; t < count; ++t) std::swap(trial[t], trial[random.below(t + 1)]);
  const auto losses = ArrangementLoss::make(problem, team);
  Candidate best{losses->loss(trial, INFINITY), trial};
  bool improved = true;
  while (improved) {
    improved = false;
    for (size_t s = 0; s < count; ++s)
      for (size_t t = 0; t < s; ++t) {
        team.check();
        std::swap(trial[s], trial[t]);
        if (best.consider(trial, losses->loss(trial, best.bound())))
          improved = true;
        else
          std::swap(trial[s], trial[t]);
      }
  }
  return best;
}

// Permutations of the positions that keep all their distances. Any subset of them prunes soundly.
void find_symmetries(MatrixView<double> positions, Arrangement& image,
                     std::vector<Arrangement>& found, Team& team) {
  const auto distance = [&](size_t s, size_t t) {
    double length = 0;
    // Squares would underflow for positions that lie close together beside a far one.
    for (size_t a = 0; a < positions.columns; ++a)
      length = std::hypot(length, positions.row(s)[a] - positions.row(t)[a]);
    return length;
  };
  team.check();
  const size_t next = image.size();
  if (next == positions.rows) return found.push_back(image);
  for (size_t to = 0; to < positions.rows && found.size() < kMaxSymmetries; ++to) {
    bool fits = true;
    for (size_t s = 0; s < next && fits; ++s)
      fits = static_cast<size_t>(image[s]) != to &&
             std::abs(distance(s, next) - distance(image[s], to)) <= 1e-12 * distance(s, next);
    if (!fits) continue;
    image.push_back(to);
    find_symmetries(positions, image, found, team);
    image.pop_back();
  }
}

// Visits the arrangements that start with `prefix` and come first among their symmetric images.
class Enumeration {
 public:
  Enumeration(const Tutte& problem, const std::vector<Arrangement>& symmetries, Arrangement prefix,
              Candidate known, Team& team)
      : best(std::move(known)),
        team_(team),
        prefix_(std::move(prefix)),
        losses_(ArrangementLoss::make(problem, team)),
        trial_(problem.positions.rows),
        stabilizers_(trial_.size() + 1),
        check_every_(std::max<size_t>(20000 / problem.table.nonzeros(), 1)) {
    std::iota(trial_.begin(), trial_.end(), 0);
    for (const Arrangement& symmetry : symmetries) stabilizers_[0].push_back(symmetry.data());
    visit(0);
  }

  Candidate best;

 private:
  void visit(size_t depth) {
    if (depth == trial_.size()) {
      ++visited_;
      if (visited_ % check_every_ == 0) team_.check();
      best.consider(trial_, losses_->loss(trial_, best.bound()));
      return;
    }
    for (size_t t = depth; t < trial_.size(); ++t) {
      std::swap(trial_[depth], trial_[t]);
      if ((depth >= prefix_.size() || trial_[depth] == prefix_[depth]) && comes_first(depth))
        visit(depth + 1);
      std::swap(trial_[depth], trial_[t]);
    }
  }

  bool comes_first(size_t depth) {
    const int32_t position = trial_[depth];
    stabilizers_[depth + 1].clear();
    for (const int32_t* symmetry : stabilizers_[depth]) {
      if (symmetry[position] < position) return false;
      if (symmetry[position] == position) stabilizers_[depth + 1].push_back(symmetry);
    }
    return true;
  }

  Team& team_;
  const Arrangement prefix_;
  const std::unique_ptr<ArrangementLoss> losses_;
  Arrangement trial_;
  // The symmetries that leave the positions used so far in place.
  std::vector<std::vector<const int32_t*>> stabilizers_;
  const size_t check_every_;
  size_t visited_ = 0;
};

template <class Search>
Candidate best_of(size_t n_tasks, Team& team, Search search) {
  std::vector<Candidate> results(n_tasks);
  team.run(n_tasks, [&](size_t task, size_t) {
    results[task] = search(task);
    team.advance(1);
  });
  Candidate best;
  for (const Candidate& result : results) best.consider(result.arrangement, result.loss);
  return best;
}

}  // namespace

Arrangement best_arrangement(const Tutte& problem, bool exhaustive, size_t n_starts, uint64_t seed,
                             Team& team) {
  const size_t count = problem.positions.rows;
  if (count == 1) return {0};
  team.expect(n_starts + (exhaustive ? count * count : 0));
  const Candidate found = best_of(
      n_starts, team, [&](size_t start) { return swap_search(problem, start, seed, team); });
  if (!exhaustive) return found.arrangement;
  Arrangement image;
  std::vector<Arrangement> symmetries;
  find_symmetries(problem.positions, image, symmetries, team);
  return best_of(count * count, team,
                 [&](size_t task) {
                   const Arrangement prefix{static_cast<int32_t>(task / count),
                                            static_cast<int32_t>(task % count)};
                   return Enumeration(problem, symmetries, prefix, found, team).best;
                 })
      .arrangement;
}

}  // namespace rca
