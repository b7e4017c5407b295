#include "enumerate/signs/bifurcation_kernels.hpp"

#include "enumerate/lanes/lane_bits.hpp"

namespace rca {
namespace {

size_t advance(Particles particles, float push, float pull, uint32_t* flipped) {
  const Vector<float> one = broadcast(1.0f), zero{};
  size_t count = 0;
  for (size_t tile = 0; tile < particles.length; tile += kParticleTile) {
    uint32_t changes = 0;
    for (size_t lane = 0; lane < kParticleTile; lane += kLanes<float>) {
      const size_t i = tile + lane;
      const Vector<float> force = push * load(particles.gains + i) * load(particles.fields + i);
      Vector<float> position = load(particles.positions + i);
      const Vector<float> speed = load(particles.speeds + i) + (force - pull * position);
      position += speed;
      store(particles.speeds + i, position * position > one ? zero : speed);
      store(particles.positions + i, larger(smaller(position, one), -one));
      const Vector<float> sign = position < zero ? -one : one;
      changes |= lanes_above(-(sign != load(particles.signs + i)), 0) << lane;
      store(particles.signs + i, sign);
    }
    for (; changes != 0; changes &= changes - 1) {
      flipped[count] = tile + __builtin_ctz(changes);
      ++count;
    }
  }
  return count;
}

template <size_t kRows>
inline void add_together(const float* rows, size_t length, const uint32_t* chosen,
                         const float* factors, float* sums) {
  const float* row[kRows];
  Vector<float> factor[kRows];
  for (size_t k = 0; k < kRows; ++k) {
    row[k] = rows + chosen[k] * length;
    factor[k] = broadcast(factors[k]);
  }
  for (size_t j = 0; j < length; j += kLanes<float>) {
    Vector<float> sum = load(sums + j);
    for (size_t k = 0; k < kRows; ++k) sum += factor[k] * load(row[k] + j);
    store(sums + j, sum);
  }
}

void add_rows(const float* rows, size_t length, const uint32_t* chosen, const float* factors,
              size_t count, float* sums) {
  constexpr size_t kTogether = 4;
  size_t k = 0;
  for (; k + kTogether <= count; k += kTogether)
    add_together<kTogether>(rows, length, chosen + k, factors + k, sums);
  for (; k < count; ++k) add_together<1>(rows, length, chosen + k, factors + k, sums);
}

constexpr BifurcationKernels kKernels{advance, add_rows};

}  // namespace

template <>
const BifurcationKernels& kernels_for<BifurcationKernels, kTarget>() {
  return kKernels;
}

}  // namespace rca
