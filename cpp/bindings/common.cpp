#include "bindings/common.hpp"

namespace rca {

void run_with_team(size_t n_threads, const py::object& progress,
                   const std::function<void(Team&)>& work) {
  const auto report = [&](uint64_t done, uint64_t total) {
    with_gil([&] {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (!progress.is_none() && total > 0) progress(done, total);
    });
  };
  without_gil([&] {
    Team team(n_threads, report);
    work(team);
    const uint64_t total = std::max<uint64_t>(team.expected(), 1);
    report(total, total);
  });
}

}  // namespace rca
