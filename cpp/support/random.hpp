// SplitMix64. Unlike the distributions of <random>, it gives the same numbers everywhere.
#pragma once

#include <cstdint>

namespace rca {

constexpr uint64_t mix_bits(uint64_t z) {
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return z ^ z >> 31;
}

class Random {
 public:
  // One stream per restart keeps results free of the thread count.
  Random(uint64_t seed, uint64_t stream) : state_(mix_bits(mix_bits(seed) + stream)) {}

  uint64_t bits() {
    state_ += 0x9e3779b97f4a7c15;
    return mix_bits(state_);
  }
  uint64_t below(uint64_t limit) { return bits() % limit; }
  double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace rca
