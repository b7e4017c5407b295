#include "enumerate/lanes/fixed_point.hpp"
#include "enumerate/lanes/signed_sums.hpp"
#include "stacks/sign_finder.hpp"
#include "stacks/solvers.hpp"

namespace rca {
namespace {

template <class T>
class NormSolver {
 public:
  NormSolver(Stack<T> stack, Team& team)
      : finder_(team), multiples_(stack.cells()), sums_(stack.columns) {}

  T solve(MatrixView<T> table, int64_t* signs) {
    const std::optional<Unit> unit =
        to_fixed_point(table.data, multiples_.size(), multiples_.data());
    if (!unit) return -1;
    const MatrixView<int64_t> multiples{multiples_.data(), table.rows, table.columns};
    finder_.find(multiples, signs);
    if constexpr (std::is_integral_v<T>) {
      const T norm = signed_norm(multiples, signs, sums_.data());
      T value;
      return __builtin_mul_overflow(norm, unit->whole, &value) ? -1 : value;
    } else {
      return signed_norm(table, signs, sums_.data());
    }
  }

 private:
  SignFinder<int64_t> finder_;
  std::vector<int64_t> multiples_;
  AlignedVector<T> sums_;
};

}  // namespace

template <class T>
SignNorms<T> max_sign_norms(Stack<T> stack, Team& team) {
  SignNorms<T> found{Buffer<T>(stack.count), Buffer<int64_t>(stack.count * stack.rows)};
  for_each_table<NormSolver<T>>(stack, team, [&](NormSolver<T>& solver, size_t k) {
    found.values[k] = solver.solve(stack.table(k), &found.signs[k * stack.rows]);
  });
  return found;
}

template SignNorms<int64_t> max_sign_norms(Stack<int64_t>, Team&);
template SignNorms<double> max_sign_norms(Stack<double>, Team&);

}  // namespace rca
