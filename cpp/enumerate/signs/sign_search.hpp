// The types that the searches over signs share: a vector of signs, one with its norm, and a time
// limit.
#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace rca {

using Signs = std::vector<int8_t>;

struct SignedNorm {
  int64_t norm;
  Signs signs;
};

class Deadline {
 public:
  explicit Deadline(double seconds) : seconds_(seconds) {}
  double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  bool has_passed() const { return elapsed() > seconds_; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double seconds_;
};

}  // namespace rca
