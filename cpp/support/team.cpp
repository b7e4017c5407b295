#include "support/team.hpp"

#include <algorithm>
#include <cstdlib>
#include <system_error>

namespace rca {
namespace {

constexpr size_t kMaxThreads = 256;
constexpr size_t kRoomForExceptions = 16384;
constexpr std::chrono::milliseconds kPollInterval{50};
constexpr double kForever = 1e9;  // Seconds. Far more would overflow the clock.

struct Cancelled {};

// A thread's first exception allocates its state, and the process ends if that fails. So a helper
// gets that state before any work, or does no work.
bool prepare_for_exceptions() {
  void* volatile room = std::malloc(kRoomForExceptions);
  if (!room) return false;
  std::free(room);
  const volatile int n_exceptions = std::uncaught_exceptions();
  return n_exceptions == 0;
}

}  // namespace

Team::Team(size_t n_threads, Poll poll)
    : size_(std::clamp<size_t>(n_threads, 1, kMaxThreads)), poll_(std::move(poll)) {}

Team::~Team() {
  {
    std::lock_guard lock(mutex_);
    closing_ = true;
  }
  started_.notify_all();
  for (Thread& helper : helpers_) helper.join();
}

void Team::check() {
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled{};
  if (std::this_thread::get_id() != owner_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now > deadline_) throw OutOfTime{};
  if (now - last_poll_ < kPollInterval) return;
  const uint64_t done = done_;
  poll_(done, total_);
  last_poll_ = std::chrono::steady_clock::now();
}

void Team::limit_time(double seconds) {
  if (!(seconds < kForever)) return;
  deadline_ = std::chrono::steady_clock::now() +
              std::chrono::microseconds(static_cast<int64_t>(1e6 * std::max(seconds, 0.0)));
}

void Team::run(size_t n_tasks, const Task& task) {
  if (task_ || size_ == 1 || n_tasks <= 1) {
    for (size_t index = 0; index < n_tasks; ++index) {
      check();
      task(index, 0);
    }
    return;
  }
  try {
    while (helpers_.size() + 1 < std::min(size_, n_tasks))
      helpers_.emplace_back(
          [this, worker = helpers_.size() + 1, seen = round_] { serve(worker, seen); });
  } catch (const std::system_error&) {
    // The system gives no more threads; results do not depend on their number.
  }

  std::unique_lock lock(mutex_);
  task_ = &task;
  n_tasks_ = n_tasks;
  next_task_ = 0;
  ++round_;
  lock.unlock();
  started_.notify_all();
  drain(0);

  // A helper that has not woken by now finds no task left, so nobody waits for it.
  lock.lock();
  while (!finished_.wait_for(lock, kPollInterval, [&] { return busy_ == 0; })) {
    lock.unlock();
    try {
      check();
    } catch (...) {
      fail();
    }
    lock.lock();
  }
  task_ = nullptr;
  if (failure_) std::rethrow_exception(failure_);
}

void Team::serve(size_t worker, uint64_t seen_round) {
  if (!prepare_for_exceptions()) return;
  std::unique_lock lock(mutex_);
  while (true) {
    started_.wait(lock, [&] { return closing_ || round_ != seen_round; });
    if (closing_) return;
    seen_round = round_;
    if (!task_) continue;
    ++busy_;
    lock.unlock();
    drain(worker);
    lock.lock();
    --busy_;
    if (busy_ == 0) finished_.notify_one();
  }
}

void Team::drain(size_t worker) {
  try {
    for (size_t index = next_task_++; index < n_tasks_; index = next_task_++) {
      check();
      (*task_)(index, worker);
    }
  } catch (...) {
    fail();
  }
}

// Keeps the first failure, which is the cause; the later ones are Cancelled.
void Team::fail() {
  std::lock_guard lock(mutex_);
  if (!failure_) failure_ = std::current_exception();
  cancelled_ = true;
}

}  // namespace rca
