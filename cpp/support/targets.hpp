// The vector targets that this build and this CPU share, by name.
#pragma once

#include <string>
#include <vector>

namespace rca {

// Slowest first. The last is in use until set_target says otherwise.
std::vector<std::string> available_targets();
std::string active_target_name();
void set_target(const std::string& name);

}  // namespace rca
