// Runs a solver over a "stack": many small tables of one shape. Each thread takes whole tables.
#pragma once

#include <algorithm>
#include <optional>

#include "support/arrays.hpp"
#include "support/team.hpp"

namespace rca {

template <class T>
struct Stack {
  const T* data;
  size_t count, rows, columns;

  size_t cells() const { return rows * columns; }
  MatrixView<T> table(size_t k) const { return {data + k * cells(), rows, columns}; }
};

// Each worker makes one Solver(stack, its own team) and calls solve(solver, k) for its tables.
// Threads that the tables cannot occupy help within a table.
template <class Solver, class T, class Solve>
void for_each_table(Stack<T> stack, Team& team, Solve solve) {
  struct Worker {
    Worker(Stack<T> tables, Team& outer)
        : inner(outer.size() / tables.count, [&outer](uint64_t, uint64_t) { outer.check(); }),
          solver(tables, inner) {}
    Team inner;
    Solver solver;
  };
  const size_t per_task = std::clamp<size_t>(stack.count / (64 * team.size()), 1, 64);
  std::vector<Padded<std::optional<Worker>>> workers(team.size());
  team.expect(stack.count);
  team.run(ceil_div(stack.count, per_task), [&](size_t task, size_t index) {
    std::optional<Worker>& worker = workers[index].value;
    if (!worker) worker.emplace(stack, team);
    const size_t first = task * per_task, last = std::min(first + per_task, stack.count);
    for (size_t k = first; k < last; ++k) solve(worker->solver, k);
    team.advance(last - first);
  });
}

}  // namespace rca
