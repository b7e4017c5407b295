#include "support/targets.hpp"

#include <atomic>
#include <stdexcept>

#include "support/dispatch.hpp"

namespace rca {
namespace {

const char* name_of(Target target) {
  constexpr const char* kNames[] = {"baseline", "avx2", "avx512", "neon"};
  return kNames[static_cast<int>(target)];
}

std::vector<Target> usable_targets() {
  std::vector<Target> targets{Target::baseline};
#ifdef ROBUSTCA_HAS_AVX2
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return targets;
  targets.push_back(Target::avx2);
#ifndef ROBUSTCA_EMULATE_AVX512
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw")) return targets;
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
