#include "support/thread.hpp"

#include <condition_variable>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace rca {

#ifdef _WIN32

// Windows starts threads slowly, and has no fork to lose them in. So a worker is lent to one body
// after another, and sleeps until the process ends. It has python.exe's stack, two megabytes or
// more.
class Thread::Worker {
 public:
  static Worker* borrow() {
    {
      std::lock_guard lock(idle_mutex_);
      if (first_idle_) return std::exchange(first_idle_, first_idle_->next_idle_);
    }
    auto worker = std::make_unique<Worker>();
    std::thread(&Worker::serve, worker.get()).detach();
    return worker.release();
  }

  void start(const std::function<void()>* body) {
    std::lock_guard lock(mutex_);
    body_ = body;
    changed_.notify_all();
  }

  void give_back() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !body_; });
    std::lock_guard idle_lock(idle_mutex_);
    next_idle_ = std::exchange(first_idle_, this);
  }

 private:
  void serve() {
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [&] { return body_; });
      lock.unlock();
      (*body_)();
      lock.lock();
      body_ = nullptr;
      changed_.notify_all();
    }
  }

  static inline std::mutex idle_mutex_;
  static inline Worker* first_idle_ = nullptr;

  Worker* next_idle_ = nullptr;
  std::mutex mutex_;
  std::condition_variable changed_;
  const std::function<void()>* body_ = nullptr;
};

Thread::Thread(std::function<void()> body) : body_(std::move(body)), worker_(Worker::borrow()) {
  worker_->start(&body_);
}

void Thread::join() { worker_->give_back(); }

#else

// std::thread would get half a megabyte of stack on macOS.
Thread::Thread(std::function<void()> body) : body_(std::move(body)) {
  constexpr size_t kStackBytes = size_t{8} << 20;
  const auto run = [](void* self) -> void* {
    static_cast<Thread*>(self)->body_();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  const int error = pthread_create(&handle_, &attributes, run, this);
  pthread_attr_destroy(&attributes);
  if (error) throw std::system_error(error, std::generic_category());
}

void Thread::join() { pthread_join(handle_, nullptr); }

#endif

}  // namespace rca
