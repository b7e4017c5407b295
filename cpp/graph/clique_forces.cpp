#include "graph/clique_forces.hpp"

#include <algorithm>
#include <numeric>

#include "graph/relaxation_kernels.hpp"
#include "support/dispatch.hpp"

namespace rca {
namespace {

// It suits gains that are scaled so that a typical row of them has length one.
constexpr float kCliquePenalty = 0.43f;

constexpr size_t pairs_among(size_t size) { return size * (size - 1) / 2; }
float penalty_for(size_t size) { return kCliquePenalty / pairs_among(size); }

// `minority` members have the rarer sign.
constexpr size_t kind_number(size_t size, size_t minority) {
  return (size == 3 ? 0 : size == 5 ? 2 : 5) + minority;
}

template <size_t kMembers, size_t kMinority>
struct Kind {
  static constexpr size_t kSize = kMembers, kPairs = pairs_among(kMembers);
  static constexpr size_t kOpposed = kMinority * (kMembers - kMinority);
  static constexpr size_t kNumber = kind_number(kMembers, kMinority);
};

size_t minority_of(const Clique& clique) {
  size_t n_minus = 0;
  for (const uint16_t member : clique.members) n_minus += member % 2;
  return std::min(n_minus, clique.size - n_minus);
}

}  // namespace

template <class Visit>
void CliqueForces::for_each_kind(Visit visit) const {
  size_t first_cell = 0;
  const auto visit_one = [&](auto kind) {
    const size_t first = starts_[kind.kNumber], end = starts_[kind.kNumber + 1];
    visit(kind, first, end, first_cell);
    first_cell += kind.kPairs * (end - first);
  };
  const auto visit_all = [&](auto... kinds) { (visit_one(kinds), ...); };
  visit_all(Kind<3, 0>{}, Kind<3, 1>{}, Kind<5, 0>{}, Kind<5, 1>{}, Kind<5, 2>{}, Kind<7, 0>{},
            Kind<7, 1>{}, Kind<7, 2>{}, Kind<7, 3>{});
}

void CliqueForces::assign(const std::vector<Clique>& cliques, size_t width) {
  starts_.fill(0);
  size_t n_cells = 0;
  for (const Clique& clique : cliques) {
    ++starts_[kind_number(clique.size, minority_of(clique)) + 1];
    n_cells += pairs_among(clique.size);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  auto next = starts_;
  order_.resize(cliques.size());
  for (size_t k = 0; k < cliques.size(); ++k)
    order_[next[kind_number(cliques[k].size, minority_of(cliques[k]))]++] = k;

  cells_.resize(n_cells);
  multipliers_.resize(cliques.size());
  responses_.resize(cliques.size());
  penalties_.assign(width, 0);
  for_each_kind([&](auto kind, size_t first, size_t end, size_t first_cell) {
    uint32_t* cells = cells_.data() + first_cell;
    const float penalty = penalty_for(kind.kSize) * kind.kSize;
    for (size_t k = first; k < end; ++k, cells += kind.kPairs) {
      const Clique& clique = cliques[order_[k]];
      multipliers_[k] = clique.multiplier;
      size_t n_opposed = 0, n_alike = 0;
      for (size_t a = 0; a < kind.kSize; ++a) {
        penalties_[clique.item(a)] += penalty;
        for (size_t b = 0; b < a; ++b) {
          const size_t opposed = (clique.members[a] ^ clique.members[b]) % 2;
          const size_t place = opposed ? n_opposed : kind.kOpposed + n_alike;
          cells[place] = clique.item(a) * width + clique.item(b);
          n_opposed += opposed;
          n_alike += 1 - opposed;
        }
      }
    }
  });
}

double CliqueForces::respond(const float* gram) {
  const float* const multipliers = multipliers_.data();
  float* const responses = responses_.data();
  const RelaxationKernels& kernels = active_kernels<RelaxationKernels>();
  double value = 0;
  allowances_ = 0;
  for_each_kind([&](auto kind, size_t first, size_t end, size_t first_cell) {
    const uint32_t* cells = cells_.data() + first_cell;
    const float penalty = penalty_for(kind.kSize), allowance = kind.kSize / 2;
    for (size_t k = first; k < end; ++k, cells += kind.kPairs) {
      float opposed = 0, alike = allowance;
#pragma GCC unroll 21
      for (size_t pair = 0; pair < kind.kPairs; ++pair)
        (pair < kind.kOpposed ? opposed : alike) += gram[cells[pair]];
      responses[k] = alike - opposed;
    }
    const auto sums = kernels.respond(multipliers + first, responses + first, end - first, penalty);
    value += allowance * sums.total - sums.cost;
    allowances_ += allowance * sums.total;
  });
  return value;
}

void CliqueForces::add_pulls(float* pulls) const {
  const float* const responses = responses_.data();
  for_each_kind([&](auto kind, size_t first, size_t end, size_t first_cell) {
    const uint32_t* cells = cells_.data() + first_cell;
    for (size_t k = first; k < end; ++k, cells += kind.kPairs) {
      const float response = responses[k];
      if (response == 0) continue;
#pragma GCC unroll 21
      for (size_t pair = 0; pair < kind.kPairs; ++pair)
        pulls[cells[pair]] += pair < kind.kOpposed ? -response : response;
    }
  });
}

void CliqueForces::move_multipliers(std::vector<Clique>& cliques) {
  multipliers_ = responses_;
  for (size_t k = 0; k < order_.size(); ++k) cliques[order_[k]].multiplier = responses_[k];
}

}  // namespace rca
