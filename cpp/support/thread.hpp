// A thread that starts quickly, with a stack for the deepest search.
#pragma once

#include <functional>

#ifndef _WIN32
#include <pthread.h>
#endif

namespace rca {

class Thread {
 public:
  // Throws std::system_error if the system gives no more threads.
  explicit Thread(std::function<void()> body);
  Thread(const Thread&) = delete;

  void join();

 private:
  std::function<void()> body_;
#ifdef _WIN32
  class Worker;
  Worker* worker_;
#else
  pthread_t handle_;
#endif
};

}  // namespace rca
