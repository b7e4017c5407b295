#include "enumerate/signs/tabu.hpp"

#include <optional>

#include "enumerate/lanes/signed_sums.hpp"
#include "enumerate/signs/tabu_kernels.hpp"
#include "support/dispatch.hpp"
#include "support/random.hpp"

namespace rca {
namespace {

constexpr size_t kCellsPerPoll = 1 << 22;
// Many short walks do best on most tables. If there is time, they grow longer.
constexpr size_t kWalksPerRound = 8, kMovesPerRow = 4, kRoundsPerDoubling = 32, kMaxDoublings = 8;

// The matrix in 32 bits, with room for sums of doubled rows.
std::vector<int32_t> in_32_bits(MatrixView<int64_t> matrix) {
  const std::vector<int64_t> reach = column_reach(matrix);
  const int64_t step = 1 + std::accumulate(reach.begin(), reach.end(), int64_t{0}) / (1 << 28);
  std::vector<int32_t> values(matrix.rows * matrix.columns);
  for (size_t cell = 0; cell < values.size(); ++cell) values[cell] = matrix.data[cell] / step;
  return values;
}

// Flipping row i changes the sums s to s - d, with d = 2 g_i a_i. The kernel needs only maxima,
// since |s - d| = 2 max(s, d) - s - d.
class Walk {
 public:
  explicit Walk(MatrixView<int32_t> matrix)
      : matrix_(matrix),
        n_tiles_(ceil_div(matrix.rows, kTileRows)),
        tiles_(n_tiles_ * kTileRows * matrix.columns),
        sums_(matrix.columns),
        maxima_(n_tiles_ * kTileRows),
        row_totals_(matrix.rows),
        free_at_(matrix.rows),
        signs_(matrix.rows, 1) {
    for (size_t i = 0; i < matrix.rows; ++i)
      for (size_t j = 0; j < matrix.columns; ++j) {
        const int32_t value = matrix.row(i)[j];
        doubled(i, j) = 2 * value;
        row_totals_[i] += 2 * value;
        sums_[j] += value;
        total_ += value;
      }
  }

  Signs run(const Signs& start, size_t n_moves, Random& random, Deadline deadline, Team& team) {
    const size_t n = matrix_.rows, moves_per_poll = ceil_div(kCellsPerPoll, tiles_.size());
    for (size_t i = 0; i < n; ++i)
      if (signs_[i] != start[i]) flip(i);
    std::fill(free_at_.begin(), free_at_.end(), 0);
    Signs best = start;
    int32_t best_norm = 0;
    for (const int32_t sum : sums_) best_norm += std::abs(sum);
    const TabuKernels& kernels = active_kernels<TabuKernels>();
    for (size_t move = 0; move < n_moves; ++move) {
      if (move % moves_per_poll == 0) {
        team.check();
        if (deadline.has_passed()) break;
      }
      kernels.sum_maxima(tiles_.data(), n_tiles_, sums_.data(), matrix_.columns, maxima_.data());
      size_t chosen = random.below(n);
      int32_t chosen_norm = -1;
      for (size_t i = 0; i < n; ++i) {
        const int32_t norm = 2 * maxima_[i] - total_ - row_totals_[i];
        if (norm > chosen_norm && (free_at_[i] <= move || norm > best_norm)) {
          chosen = i;
          chosen_norm = norm;
        }
      }
      flip(chosen);
      free_at_[chosen] = move + 2 + random.below(n / 10 + 2);
      if (chosen_norm > best_norm) {
        best_norm = chosen_norm;
        best = signs_;
      }
    }
    return best;
  }

 private:
  int32_t& doubled(size_t i, size_t j) {
    return tiles_[(i / kTileRows * matrix_.columns + j) * kTileRows + i % kTileRows];
  }

  void flip(size_t i) {
    const int32_t factor = -2 * signs_[i];
    const int32_t* const row = matrix_.row(i);
    for (size_t j = 0; j < matrix_.columns; ++j) sums_[j] += factor * row[j];
    for (size_t j = 0; j < matrix_.columns; ++j) doubled(i, j) = -doubled(i, j);
    total_ -= row_totals_[i];
    row_totals_[i] = -row_totals_[i];
    signs_[i] = -signs_[i];
  }

  const MatrixView<int32_t> matrix_;
  const size_t n_tiles_;
  AlignedVector<int32_t> tiles_, sums_, maxima_, row_totals_;
  AlignedVector<size_t> free_at_;
  Signs signs_;
  int32_t total_ = 0;
};

// Flips each sign with a chance of one in `odds`.
Signs randomly_flipped(Signs signs, uint64_t odds, Random& random) {
  for (int8_t& sign : signs)
    if (random.below(odds) == 0) sign = -sign;
  return signs;
}

}  // namespace

SignedNorm tabu_search(MatrixView<int64_t> matrix, const Signs& given, uint64_t seed,
                       TabuLimits limits, Team& team) {
  const Deadline deadline(limits.seconds);
  const std::vector<int32_t> values = in_32_bits(matrix);
  const double move_work = 12.0 * values.size() + 150.0 * (matrix.rows + matrix.columns);
  std::vector<Padded<std::optional<Walk>>> walks(team.size());
  SignedNorm best{norm_under(matrix, given), given};
  double moves_left = limits.max_work / move_work;
  size_t n_agreeing = 0;
  team.expect(1);
  for (size_t round = 0; moves_left >= 1 && n_agreeing < limits.n_agreeing; ++round) {
    if (deadline.has_passed()) break;
    const size_t doublings = std::min(round / kRoundsPerDoubling, kMaxDoublings);
    const size_t n_moves = std::min<double>(kMovesPerRow * matrix.rows << doublings, moves_left);
    std::vector<SignedNorm> ends(std::min<double>(kWalksPerRound, moves_left / n_moves));
    // The first walk of a round starts from the best so far, or near it, and the others anywhere.
    team.run(ends.size(), [&](size_t index, size_t worker) {
      if (index > 0 && deadline.has_passed()) return;
      std::optional<Walk>& walk = walks[worker].value;
      if (!walk) walk.emplace(MatrixView<int32_t>{values.data(), matrix.rows, matrix.columns});
      Random random(seed, round * kWalksPerRound + index);
      Signs signs = best.signs;
      const uint64_t odds = index == 0 ? 8 : 2;
      if (round > 0 || index > 0) signs = randomly_flipped(signs, odds, random);
      signs = walk->run(signs, n_moves, random, deadline, team);
      ends[index] = {norm_under(matrix, signs), signs};
    });
    moves_left -= n_moves * ends.size();
    for (size_t index = 0; index < ends.size(); ++index) {
      if (ends[index].norm > best.norm) {
        best = ends[index];
        n_agreeing = 0;
      }
      if (index > 0 && ends[index].norm == best.norm) ++n_agreeing;
    }
  }
  return best;
}

}  // namespace rca
