#include "text/text_codes.hpp"

#include <utility>

namespace rca {

int32_t TextCodes::add(std::string_view text, uint64_t hash, size_t slot) {
  const int32_t added = static_cast<int32_t>(size());
  slots_[slot] = {hash, added, static_cast<uint32_t>(starts_.back())};
  joined_.resize(starts_.back());
  joined_.append(text).append(1 + sizeof(Head), '\0');
  starts_.push_back(starts_.back() + text.size() + 1);
  if (2 * starts_.size() > slots_.size()) grow();
  return added;
}

void TextCodes::grow() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
  ++slot_bits_;
  for (const Slot& entry : old) {
    if (entry.code < 0) continue;
    size_t slot = entry.hash >> (64 - slot_bits_);
    while (slots_[slot].code >= 0) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = entry;
  }
}

}  // namespace rca
