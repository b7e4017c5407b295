#include <cmath>

#include "enumerate/lanes/fixed_point.hpp"
#include "enumerate/weber/weber_split.hpp"
#include "stacks/solvers.hpp"

namespace rca {
namespace {

// A smaller cut of rounded weights may gain digits if the largest are capped.
constexpr int64_t kMinRoundedCut = int64_t{1} << 50;

template <class T>
class SplitSolver {
 public:
  SplitSolver(Stack<T> stack, Team& team) : team_(team) { table_.columns = stack.columns; }

  bool solve(MatrixView<T> weights, double max_work, double& cut, uint8_t* side,
             uint8_t* column_side) {
    const std::optional<Unit> unit = compress(weights);
    if (!unit) return false;
    const Split split = weber_split(table_.view(), {SplitMethod::exact, 1, max_work, 0, 0}, team_);
    if (!split.is_proved ||
        (unit->rounded && split.value.size > 0 && split.value.cut < kMinRoundedCut))
      return false;
    std::fill_n(side, weights.rows, 0);
    for (const int32_t row : split.sides[0]) side[row] = 1;
    const std::vector<uint8_t> joins = columns_with(table_.view(), split.sides[0]);
    std::copy(joins.begin(), joins.end(), column_side);
    double crossing = 0;
    // Multiplies, since a branch on the sides would be unpredictable.
    for (size_t i = 0; i < weights.rows; ++i)
      for (size_t j = 0; j < weights.columns; ++j)
        crossing += (side[i] != joins[j]) * static_cast<double>(weights.row(i)[j]);
    cut = crossing;
    return true;
  }

 private:
  std::optional<Unit> compress(MatrixView<T> weights) {
    table_.starts.resize(1);
    table_.indices.clear();
    positive_.clear();
    for (size_t i = 0; i < weights.rows; ++i) {
      for (size_t j = 0; j < weights.columns; ++j)
        if (weights.row(i)[j] > 0) {
          table_.indices.push_back(j);
          positive_.push_back(weights.row(i)[j]);
        }
      table_.starts.push_back(positive_.size());
    }
    table_.values.resize(positive_.size());
    return to_fixed_point(positive_.data(), positive_.size(), table_.values.data());
  }

  Team& team_;
  Csr<int64_t> table_;
  std::vector<T> positive_;
};

}  // namespace

template <class T>
Splits weber_splits(Stack<T> stack, double max_work, Team& team) {
  Splits found{Buffer<double>(stack.count), Buffer<uint8_t>(stack.count * stack.rows),
               Buffer<uint8_t>(stack.count * stack.columns), Buffer<uint8_t>(stack.count)};
  for_each_table<SplitSolver<T>>(stack, team, [&](SplitSolver<T>& solver, size_t k) {
    found.settled[k] =
        solver.solve(stack.table(k), max_work, found.cuts[k], &found.sides[k * stack.rows],
                     &found.column_sides[k * stack.columns]);
  });
  return found;
}

template Splits weber_splits(Stack<int64_t>, double, Team&);
template Splits weber_splits(Stack<double>, double, Team&);

}  // namespace rca
