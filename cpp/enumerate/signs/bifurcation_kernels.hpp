// The vector steps of the search in bifurcation.hpp: moving the particles, and updating their
// fields. No sum crosses lanes, so every target gives the same numbers.
#pragma once

#include <cstddef>
#include <cstdint>

namespace rca {

// Every length is a multiple of this.
constexpr size_t kParticleTile = 32;

// One particle for each sign of one side.
struct Particles {
  size_t length;
  const float *fields, *gains;
  float *positions, *speeds, *signs;
};

struct BifurcationKernels {
  // One step, under a force of push * gain * field - pull * position. Lists the particles whose
  // signs have changed, and returns their number.
  size_t (*advance)(Particles particles, float push, float pull, uint32_t* flipped);
  // Adds factors[k] times row chosen[k] to the sums.
  void (*add_rows)(const float* rows, size_t length, const uint32_t* chosen, const float* factors,
                   size_t count, float* sums);
};

}  // namespace rca
