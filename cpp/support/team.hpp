// The threads of one kernel call, with its cancellation and progress.
// No other call shares them, which makes concurrent calls and fork safe.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "support/thread.hpp"

namespace rca {

struct OutOfTime {};

class Team {
 public:
  // Called now and then on the thread that made the team. It cancels the call by throwing.
  using Poll = std::function<void(uint64_t done, uint64_t total)>;
  using Task = std::function<void(size_t index, size_t worker)>;

  Team(size_t n_threads, Poll poll);
  ~Team();

  size_t size() const { return size_; }

  // Runs tasks 0 to n_tasks - 1; each worker meets its share in rising order.
  // Called from inside a task, it runs them there and then, as worker 0.
  void run(size_t n_tasks, const Task& task);

  // Throws once the call is cancelled. Long tasks call it every few milliseconds.
  void check();

  // After that many seconds from now, `check` cancels the call with OutOfTime.
  void limit_time(double seconds);

  void expect(uint64_t units) { total_ += units; }
  void advance(uint64_t units) { done_ += units; }
  uint64_t expected() const { return total_; }

 private:
  void serve(size_t worker, uint64_t seen_round);
  void drain(size_t worker);
  void fail();

  const size_t size_;
  const Poll poll_;
  const std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point deadline_ = std::chrono::steady_clock::time_point::max();
  std::atomic<uint64_t> done_{0}, total_{0};
  std::atomic<bool> cancelled_{false};

  std::list<Thread> helpers_;  // A running thread cannot move.
  std::mutex mutex_;
  std::condition_variable started_, finished_;
  const Task* task_ = nullptr;
  size_t n_tasks_ = 0, busy_ = 0;
  std::atomic<size_t> next_task_{0};
  uint64_t round_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;
};

// Keeps a worker's state off its neighbours' cache lines.
template <class T>
struct alignas(128) Padded {
  T value;
};

}  // namespace rca
