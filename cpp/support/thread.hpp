// A thread with a stack for the deepest search. std::thread would get half a megabyte on macOS.
#pragma once

#include <functional>
#include <system_error>

#ifdef _WIN32
#include <thread>
#else
#include <pthread.h>
#endif

namespace rca {

#ifdef _WIN32
// A thread gets as much stack as python.exe has, which is two megabytes or more.
using Thread = std::thread;
#else
class Thread {
 public:
  explicit Thread(std::function<void()> body) : body_(std::move(body)) {
    constexpr size_t kStackBytes = size_t{8} << 20;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    const int error = pthread_create(&handle_, &attributes, run, this);
    pthread_attr_destroy(&attributes);
    if (error) throw std::system_error(error, std::generic_category());
  }
  Thread(const Thread&) = delete;

  void join() { pthread_join(handle_, nullptr); }

 private:
  static void* run(void* self) {
    static_cast<Thread*>(self)->body_();
    return nullptr;
  }

  const std::function<void()> body_;
  pthread_t handle_;
};
#endif

}  // namespace rca
