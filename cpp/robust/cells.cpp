#include "robust/cells.hpp"

#include <cmath>

#include "support/dimension.hpp"

namespace rca {
namespace {

constexpr size_t kEntriesPerPart = 1 << 16, kMaxParts = 16;
// A huge cell distorts the fits of the others in its row, and each step undoes only a share of
// that.
constexpr size_t kSteps = 8, kStepsIfHuge = 200;
constexpr double kHuge = 1e6;  // In usual totals.

template <class Dimension>
double dot(const double* x, const double* y, Dimension k) {
  double sum = 0;
  for (size_t a = 0; a < k; ++a) sum += x[a] * y[a];
  return sum;
}

double square(double x) { return x * x; }

std::vector<size_t> parts_of(CsrView<double> roots) {
  return split_rows(roots, std::min(roots.nonzeros() / kEntriesPerPart, kMaxParts));
}

struct Cell {
  int32_t column;
  int64_t entry;
  double observed, cleaned;
  double fit, excess, target;
  double gap;  // From `cleaned` to `target`, on a scale that the columns share.
};

template <class Dimension>
class RowCleaner {
 public:
  RowCleaner(CsrView<double> roots, const CellModel& model, Dimension k)
      : roots_(roots), model_(model), k_(k) {}

  void clean(size_t row, MovedCells& moved) {
    gather(row);
    const bool is_huge = std::any_of(cells_.begin(), cells_.end(), [&](const Cell& cell) {
      return square(cell.observed) > kHuge * model_.usual_total;
    });
    for (size_t step = 0; step < (is_huge ? kStepsIfHuge : kSteps); ++step) {
      const double widest = judge();
      if (widest == 0) break;
      // One wrong cell makes the others look wrong. So the worst cell moves all the way to its
      // target, and cells that are at most half as far out do not move yet. Those in between move
      // part of the way, so that the result does not hinge on a tie.
      for (Cell& cell : cells_) {
        const double share = std::max(2 * cell.gap / widest - 1, 0.0);
        cell.cleaned = share * cell.target + (1 - share) * cell.cleaned;
      }
    }
    for (const Cell& cell : cells_) {
      if (cell.cleaned == cell.observed) continue;
      const double scale = model_.scales[cell.column];
      moved.rows.push_back(row);
      moved.columns.push_back(cell.column);
      moved.entries.push_back(cell.entry);
      moved.observed.push_back(cell.observed / scale);
      moved.cleaned.push_back(cell.cleaned / scale);
      moved.fits.push_back(cell.fit / scale);
      moved.excesses.push_back(cell.excess);
    }
  }

 private:
  void gather(size_t row) {
    cells_.clear();
    const auto add = [&](int32_t column, int64_t entry, double root) {
      cells_.push_back({column, entry, root, root, 0, 0, 0, 0});
    };
    auto zero = model_.watched.begin();
    const auto last_zero = model_.watched.end();
    const int64_t end = roots_.starts[row + 1];
    if (roots_.starts[row] == end) return;
    for (int64_t entry = roots_.starts[row]; entry < end; ++entry) {
      const int32_t column = roots_.indices[entry];
      for (; zero != last_zero && *zero <= column; ++zero)
        if (*zero < column) add(*zero, entry, 0);
      add(column, entry, roots_.values[entry] * model_.scales[column]);
    }
    for (; zero != last_zero; ++zero) add(*zero, end, 0);
  }

  // Finds each cell's fit and target from the other cells as they now are. Returns the widest gap.
  double judge() {
    auto scores = zeros(k_);
    double total = 0, misfit = 0, widest = 0;
    for (const Cell& cell : cells_) {
      const double pull = cell.cleaned / model_.variances[cell.column];
      for (size_t a = 0; a < k_; ++a) scores[a] += pull * loadings(cell)[a];
      total += square(cell.cleaned);
      misfit += pull * cell.cleaned;
    }
    misfit -= dot(scores.data(), scores.data(), k_);
    for (Cell& cell : cells_) {
      const double leverage = model_.leverages[cell.column];
      const double predicted =
          (dot(scores.data(), loadings(cell), k_) - leverage * cell.cleaned) / (1 - leverage);
      cell.fit = std::max(predicted, 0.0);
      cell.target = cell.observed;
      cell.excess = 0;
      cell.gap = 0;
      const double error = cell.observed - cell.fit, noise_limit = model_.noise_limits[cell.column];
      if (std::abs(error) <= noise_limit && cell.cleaned == cell.observed) continue;

      const double variance = model_.variances[cell.column] / (1 - leverage);
      const double own = leverage * square(cell.observed) + (1 - leverage) * square(cell.fit);
      const double by_total = (total - square(cell.cleaned) + own + model_.usual_total) / 2;
      const double by_misfit =
          (misfit - square(cell.cleaned - predicted) / variance) / model_.freedom;
      const double spread = std::sqrt(variance * std::max(by_total, by_misfit));
      cell.excess = std::abs(error) / std::max(model_.limit * spread, noise_limit);
      if (cell.excess > 1) cell.target = cell.fit + weight(cell.excess) * error;
      cell.gap = std::abs(cell.target - cell.cleaned) / std::sqrt(variance);
      widest = std::max(widest, cell.gap);
    }
    return widest;
  }

  double weight(double excess) const {
    return model_.only_clips ? 1 / excess : square(std::max(2 - excess, 0.0));
  }

  const double* loadings(const Cell& cell) const { return model_.loadings.data + cell.column * k_; }

  const CsrView<double> roots_;
  const CellModel& model_;
  const Dimension k_;
  std::vector<Cell> cells_;
};

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

}  // namespace

MovedCells clean_cells(CsrView<double> roots, const CellModel& model, Team& team) {
  const std::vector<size_t> bounds = parts_of(roots);
  std::vector<MovedCells> parts(bounds.size() - 1);
  team.run(parts.size(), [&](size_t part, size_t) {
    const auto clean = [&](auto k) {
      RowCleaner cleaner(roots, model, k);
      for (size_t row = bounds[part]; row < bounds[part + 1]; ++row) {
        if (row % 256 == 0) team.check();
        cleaner.clean(row, parts[part]);
      }
    };
    if (model.loadings.columns == 3)
      clean(std::integral_constant<size_t, 3>{});
    else
      clean(model.loadings.columns);
  });
  MovedCells all;
  for (const MovedCells& part : parts) {
    for (auto field : {&MovedCells::rows, &MovedCells::columns, &MovedCells::entries})
      append(all.*field, part.*field);
    for (auto field :
         {&MovedCells::observed, &MovedCells::cleaned, &MovedCells::fits, &MovedCells::excesses})
      append(all.*field, part.*field);
  }
  return all;
}

std::vector<double> sum_errors(CsrView<double> roots, const double* scales,
                               MatrixView<double> scores, MatrixView<double> loadings,
                               const double* error_weights, const double* weights, Team& team) {
  std::vector<double> sums(2 * roots.columns);
  Parts(parts_of(roots), team)
      .sum(sums.size(), sums.data(), [&](size_t first, size_t last, double* own) {
        for (size_t i = first; i < last; ++i) {
          for (int64_t entry = roots.starts[i]; entry < roots.starts[i + 1]; ++entry) {
            const size_t j = roots.indices[entry];
            const double root = roots.values[entry] * scales[j];
            const double error = root - dot(scores.row(i), loadings.row(j), loadings.columns);
            const double share = std::min(square(root), 1.0);
            own[2 * j] += share * error_weights[i] * square(error);
            own[2 * j + 1] += share * weights[i];
          }
        }
      });
  return sums;
}

}  // namespace rca
