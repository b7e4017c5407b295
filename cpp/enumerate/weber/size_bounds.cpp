#include "enumerate/weber/size_bounds.hpp"

#include <cmath>

#include "enumerate/weber/chord_bound.hpp"
#include "enumerate/weber/spectral_bound.hpp"

namespace rca {
namespace {

// On a long survey the first few questions are proof enough, at a small part of the cost.
constexpr size_t kFirstWidth = 64, kWidthGrowth = 3;
// Sides this small are quicker to search than to rule out with more columns.
constexpr int64_t kFewRows = 3;

}  // namespace

void SizeBounds::tighten(double max_work, Team& team) {
  apply_chords(team);
  apply_spectrum(max_work, team);
}

double SizeBounds::least_loss() const {
  double least = INFINITY;
  for (size_t size = 2; size < least_cuts_.size(); ++size)
    least = std::min(least, split_score(std::max(least_cuts_[size], 0.0), size, groups_.n_rows));
  return std::sqrt(least * groups_.n_rows) / kScoreSlack;
}

SizeRange SizeBounds::open_within(SizeRange sizes) const {
  const auto is_open = [&](int64_t size) { return best_.admits(least_cuts_[size], size); };
  while (!sizes.empty() && !is_open(sizes.smallest)) ++sizes.smallest;
  while (!sizes.empty() && !is_open(sizes.largest)) --sizes.largest;
  return sizes;
}

// The prices for one size hold for all smaller ones, so a pass for each halving is enough.
void SizeBounds::apply_chords(Team& team) {
  ChordBound chords(groups_);
  std::vector<Candidate> candidates = all_candidates(groups_);
  chords.measure(candidates);
  for (SizeRange sizes = open_sizes(); !sizes.empty();
       sizes = open_within({sizes.smallest, sizes.largest / 2})) {
    team.check();
    chords.price(candidates, sizes.largest);
    for (int64_t size = sizes.smallest; size <= sizes.largest; ++size)
      least_cuts_[size] = std::max(least_cuts_[size], chords.least_cut(size));
  }
}

// A proof that closes one size closes all larger ones. Bisection finds about the least such size.
void SizeBounds::apply_spectrum(double max_work, Team& team) {
  size_t width = 0;
  while (width < groups_.profiles.columns) {
    SizeRange untried = open_sizes();
    if (untried.empty() || (width > 0 && untried.largest <= kFewRows)) return;
    width = std::min(std::max(kFirstWidth, kWidthGrowth * width), groups_.profiles.columns);
    const SpectralBound spectrum(groups_, width);
    int64_t size = untried.smallest;
    while (!untried.empty()) {
      team.check();
      max_work -= spectrum.work();
      if (!(max_work >= 0)) return;
      const double mu = mu_that_closes(size);
      if (spectrum.proves(mu, team)) {
        raise_to_spectrum(mu);
        untried.largest = size - 1;
      } else {
        untried.smallest = std::max(size + 1, std::min(size + 1 + size / 8, untried.largest));
      }
      untried = open_within(untried);
      size = std::sqrt(untried.smallest * untried.largest);
    }
  }
}

double SizeBounds::mu_that_closes(int64_t size) const {
  constexpr double kJustAbove = 1 + 1e-9;
  const double n = groups_.n_rows;
  return kJustAbove * best_.max_cut(size) * n / (size * (n - size));
}

void SizeBounds::raise_to_spectrum(double mu) {
  const double n = groups_.n_rows;
  for (size_t size = 1; size < least_cuts_.size(); ++size)
    least_cuts_[size] = std::max(least_cuts_[size], mu * size * (n - size) / n / kScoreSlack);
}

}  // namespace rca
