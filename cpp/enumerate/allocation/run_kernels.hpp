// Chooses the vector target for the enumerations that count splits by their size.
#pragma once

#include "enumerate/lanes/lane_kernels.hpp"
#include "support/dispatch.hpp"

namespace rca {

// Each size's run of lanes is padded to whole vectors. Many runs are short, so on AVX-512 the
// padding can cost more than the width gains.
inline const LaneKernels& kernels_for_short_runs() {
#ifdef ROBUSTCA_HAS_AVX512
  if (active_target() == Target::avx512) return kernels_for<LaneKernels, Target::avx2>();
#endif
  return active_kernels<LaneKernels>();
}

}  // namespace rca
