// Computes the 1-norm of the signed sum of a matrix's rows, for every choice of signs. Opposite
// signs have the same norm, so the first row is always added.
//
// The last few rows are the "low" rows, and the others the "high" rows. A table holds the sum of
// the low rows under each of their sign patterns, one pattern to a lane. Scalar code steps through
// the patterns of the high rows, and vector code combines each with the whole table.
//
// In one column, let t be the sum of the low rows and b that of the high rows. The "pivot" c is -b,
// clamped to the range that t can reach. Then
//
//   |t + b| = |b| + 2 max(t, c) - t - 2 max(c, 0).
//
// Only max(t, c) depends on both patterns, so a column costs one max and one add for each lane.
//
// A lane does not hold the norm itself but a smaller "score", with norm = offset + 2 * score. Here
// offset = |b|_1 - p, and p is the parity of the sum of t over the columns, which is the same in
// every lane. A score is at most half the largest |t|_1, rounded up, whatever the high rows hold.
// That lets the lanes be narrow.
#pragma once

#include <algorithm>
#include <optional>
#include <type_traits>

#include "enumerate/lanes/lane_kernels.hpp"
#include "enumerate/lanes/lane_plan.hpp"
#include "enumerate/lanes/signed_sums.hpp"
#include "support/dispatch.hpp"

namespace rca {

template <class Lane>
class LaneSweep {
 public:
  // Lane i holds patterns[i] of the low rows. Lanes that only fill the last block score pattern 0.
  LaneSweep(const LanePlan& plan, const LaneKernels& kernels, std::vector<uint32_t> patterns,
            Team& team)
      : functions_(functions_of<Lane>(kernels)),
        high_(plan.swept().slice(0, plan.exact.rows - plan.low_bits)),
        low_bits_(plan.low_bits),
        shard_(plan.shard),
        team_(team) {
    const IntMatrix low = plan.swept().slice(high_.rows, low_bits_);
    const size_t block = kBlockVectors * kernels.vector_bytes / sizeof(Lane);
    const size_t columns = low.columns;
    reach_ = column_reach(low);
    order_columns();
    lanes_ = ceil_div(patterns.size(), block) * block;
    patterns.resize(lanes_);
    table_.resize(lanes_ * (columns + 1));
    fill_table(low, patterns, block);
  }

  ScoreRange range(const Lane* scores, size_t count) const {
    return functions_.range(scores, count);
  }

  int32_t highest(const Lane* scores) const { return functions_.highest(scores, lanes_); }

  size_t n_lanes() const { return lanes_; }

  size_t list_above(const Lane* scores, int32_t cutoff, uint16_t* listed) const {
    return functions_.list_above(scores, lanes_, cutoff, listed);
  }

  // Calls visit(worker, high pattern, offset, scores); a worker's patterns come in rising order.
  template <class Visit>
  void run(Visit visit) const {
    const uint64_t n_high = uint64_t{1} << (high_.rows - 1 - shard_.bits);
    const uint64_t start = shard_.index * n_high;
    uint64_t per_task = kBatch * ceil_div(kTaskCells, kBatch * table_.size());
    // A short sweep that is worth a second thread needs small tasks, or one thread ends late.
    if (n_high > 2 * per_task)
      per_task = std::min<uint64_t>(per_task, kBatch * ceil_div(n_high, 128 * kBatch));
    std::vector<Padded<std::optional<Scratch>>> scratches(team_.size());
    team_.expect(n_high << low_bits_);
    team_.run(ceil_div(n_high, per_task), [&](size_t task, size_t worker) {
      std::optional<Scratch>& scratch = scratches[worker].value;
      if (!scratch) scratch.emplace(high_, lanes_);
      const uint64_t begin = start + task * per_task,
                     end = std::min(begin + per_task, start + n_high);
      for (uint64_t first = begin; first < end; first += kBatch) {
        const size_t count = std::min<uint64_t>(kBatch, end - first);
        int64_t offsets[kBatch];
        for (size_t p = 0; p < count; ++p)
          offsets[p] = set_pivots(scratch->walker.sums(first + p), &scratch->pivots[p]);
        functions_.score(table_.data(), lanes_, kind_counts_, scratch->pivots.data(),
                         scratch->scores.data());
        for (size_t p = 0; p < count; ++p)
          visit(worker, first + p, offsets[p], &scratch->scores[p * lanes_]);
      }
      team_.advance((end - begin) << low_bits_);
    });
  }

 private:
  static constexpr size_t kTaskCells = size_t{1} << 22;

  struct Scratch {
    Scratch(IntMatrix high, size_t lanes)
        : walker(high), pivots(kBatch * (high.columns + 1)), scores(kBatch * lanes) {}
    SignWalker walker;
    AlignedVector<uint32_t> pivots;
    AlignedVector<Lane> scores;
  };

  // Writes each lane's sums of the low rows. A pattern is cut into two halves, whose sums are few
  // enough to list, and a lane adds one from each list. The listed sums may overflow a lane's type
  // and wrap around, but their total is right.
  void fill_table(IntMatrix low, const std::vector<uint32_t>& patterns, size_t block) {
    const size_t height = low.columns + 1;
    const uint32_t split = low_bits_ / 2, n_lower = 1u << split,
                   n_upper = 1u << (low_bits_ - split);
    std::vector<std::make_unsigned_t<Lane>> halves((n_lower + n_upper) * height);
    SignWalker walker(low);
    const std::vector<int64_t> all_plus(walker.sums(0), walker.sums(0) + low.columns);
    for (uint32_t half = 0; half < n_lower + n_upper; ++half) {
      team_.check();
      const bool upper = half >= n_lower;
      const int64_t* const sums = walker.sums(upper ? (half - n_lower) << split : half);
      int64_t total = 0;
      for (size_t j = 0; j < low.columns; ++j) {
        const int64_t value = upper ? sums[j] - all_plus[j] : sums[j];
        halves[half * height + slots_[j]] = value;
        total += value;
      }
      if (!upper) parity_ = total & 1;
      halves[half * height] = ((total & 1) - total) / 2;
    }
    for (size_t lane = 0; lane < lanes_; ++lane) {
      if (lane % 64 == 0) team_.check();
      const auto* const lower = &halves[patterns[lane] % n_lower * height];
      const auto* const upper = &halves[(n_lower + (patterns[lane] >> split)) * height];
      Lane* const cell = &table_[lane / block * block * height + lane % block];
#pragma GCC unroll 4
      for (size_t row = 0; row < height; ++row)
        cell[row * block] = static_cast<Lane>(lower[row] + upper[row]);
    }
  }

  // Gives each column its row of the table, sorted by the kinds that LaneFunctions::score defines.
  void order_columns() {
    slots_.resize(high_.columns);
    const auto varies = [&](size_t bit, size_t j) {
      return bit + 1 < high_.rows && high_.row(high_.rows - 1 - bit)[j] != 0;
    };
    for (size_t kind = 0, slot = 1; kind < kBatch; ++kind)
      for (size_t j = 0; j < high_.columns; ++j)
        if ((varies(0, j) ? 1u : 0u) + (varies(1, j) ? 2u : 0u) == kind) {
          slots_[j] = slot;
          ++slot;
          ++kind_counts_[kind];
        }
  }

  // Writes the pivots for these sums of the high rows, and returns the offset.
  int64_t set_pivots(const int64_t* sums, uint32_t* pivots) const {
    int64_t norm = 0, positive = 0;
    for (size_t j = 0; j < high_.columns; ++j) {
      const int64_t pivot = std::min(std::max(-sums[j], -reach_[j]), reach_[j]);
      pivots[slots_[j] * kBatch] = repeated<Lane>(pivot);
      norm += std::abs(sums[j]);
      positive += std::max<int64_t>(pivot, 0);
    }
    pivots[0] = repeated<Lane>(-positive);
    return norm - parity_;
  }

  const LaneFunctions<Lane> functions_;
  const IntMatrix high_;
  const int low_bits_;
  const Shard shard_;
  Team& team_;
  std::vector<int64_t> reach_;
  std::vector<size_t> slots_;
  size_t kind_counts_[kBatch] = {};
  size_t lanes_;
  int64_t parity_ = 0;
  AlignedVector<Lane> table_;
};

}  // namespace rca
