#include "support/targets.hpp"

#ifdef ROBUSTCA_HAS_AVX2
#include <cpuid.h>
#endif

#include <atomic>
#include <cstdint>
#include <stdexcept>

#include "support/dispatch.hpp"

namespace rca {
namespace {

const char* name_of(Target target) {
  constexpr const char* kNames[] = {"baseline", "avx2", "avx512", "neon"};
  return kNames[static_cast<int>(target)];
}

#ifdef ROBUSTCA_HAS_AVX2
// Whether the CPU has these features of leaf 7, and the system saves these registers.
// __builtin_cpu_supports would need a runtime library that Clang does not link on Windows.
bool has_features(uint32_t features, uint32_t registers) {
  constexpr uint32_t kBasics = bit_OSXSAVE | bit_AVX | bit_FMA;
  uint32_t a, b, c, d;
  if (!__get_cpuid(1, &a, &b, &c, &d) || (c & kBasics) != kBasics) return false;
  __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  return (a & registers) == registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
         (b & features) == features;
}
#endif

std::vector<Target> usable_targets() {
  std::vector<Target> targets{Target::baseline};
#ifdef ROBUSTCA_HAS_AVX2
  if (!has_features(bit_AVX2, 0x6)) return targets;
  targets.push_back(Target::avx2);
#ifndef ROBUSTCA_EMULATE_AVX512
  if (!has_features(bit_AVX512F | bit_AVX512BW, 0xe6)) return targets;
#endif
  targets.push_back(Target::avx512);
#endif
#ifdef ROBUSTCA_HAS_NEON
  targets.push_back(Target::neon);
#endif
  return targets;
}

std::atomic<Target> active{usable_targets().back()};

}  // namespace

Target active_target() { return active; }

std::string active_target_name() { return name_of(active); }

std::vector<std::string> available_targets() {
  std::vector<std::string> names;
  for (Target target : usable_targets()) names.push_back(name_of(target));
  return names;
}

void set_target(const std::string& name) {
  std::string choices;
  for (Target target : usable_targets()) {
    if (name == name_of(target)) {
      active = target;
      return;
    }
    choices += (choices.empty() ? "" : ", ") + std::string(name_of(target));
  }
  throw std::invalid_argument("ROBUSTCA_TARGET is '" + name + "', but this machine has " + choices);
}

}  // namespace rca
