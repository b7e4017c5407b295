// Takes and releases the GIL.
//
// Python, while it exits, ends a daemon thread that asks for the GIL by unwinding its stack, which
// would abort the process from C++. Such a thread sleeps here until the process is gone.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <exception>
#include <optional>
#include <thread>

namespace rca {

template <class Call>
void unless_exiting(Call call) {
  struct Sleeper {
    const int n_exceptions = std::uncaught_exceptions();
    bool returned = false;
    ~Sleeper() {
      while (!returned && std::uncaught_exceptions() == n_exceptions)
        std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } sleeper;
  if (!Py_IsInitialized()) return;
  call();
  sleeper.returned = true;
}

template <class Call>
void with_gil(Call call) {
  std::optional<pybind11::gil_scoped_acquire> gil;
  unless_exiting([&] {
    gil.emplace();
    call();
  });
}

template <class Call>
void without_gil(Call call) {
  // The thread that ends Python may still call a kernel, from a finalizer.
  if (!Py_IsInitialized()) throw std::runtime_error("Python is exiting");
  std::exception_ptr failure;
  PyThreadState* const state = PyEval_SaveThread();
  try {
    call();
  } catch (...) {
    failure = std::current_exception();
  }
  unless_exiting([&] { PyEval_RestoreThread(state); });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace rca
