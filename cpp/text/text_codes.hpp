// Numbers texts in the order in which they come. The empty text is 0.
//
// The cells of a column differ in length at random, so a loop over their bytes would mispredict.
// A text of up to 32 bytes is therefore hashed and compared as four words, padded with zeros.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace rca {

class TextCodes {
 public:
  TextCodes() { add("", Head{}.hash(), 0); }

  // `readable` bytes from the text's start may be loaded.
  int32_t code(std::string_view text, size_t readable) {
    if (text.size() != 1) return look_up(text, readable);
    // Surveys are often coded in single digits or letters.
    int32_t& known = letters_[static_cast<uint8_t>(text[0])];
    if (known == 0) known = look_up(text, readable);
    return known;
  }

  size_t size() const { return starts_.size() - 1; }
  std::string_view text_of(int32_t code) const {
    return {joined_.data() + starts_[code], starts_[code + 1] - starts_[code] - 1};
  }
  // Each text, followed by a zero byte.
  std::string_view joined() const { return {joined_.data(), starts_.back()}; }

 private:
  struct Head {
    uint64_t words[4];

    bool operator==(const Head& other) const {
      uint64_t differences = 0;
      for (size_t k = 0; k < 4; ++k) differences |= words[k] ^ other.words[k];
      return differences == 0;
    }

    // A product's top bits depend on all the bits of its factor, and the slot is taken from there.
    uint64_t hash() const {
      return words[0] * 0x9e3779b97f4a7c15 + words[1] * 0xbf58476d1ce4e5b9 +
             words[2] * 0x94d049bb133111eb + words[3] * 0xd6e8feb86659fd93;
    }
  };

  struct Slot {
    uint64_t hash;
    int32_t code = -1;
    uint32_t start = 0;
  };

  static Head head_of(std::string_view text, size_t readable) {
    static constexpr uint64_t kOnesThenZeros[8] = {~0ull, ~0ull, ~0ull, ~0ull, 0, 0, 0, 0};
    const size_t length = std::min(text.size(), sizeof(Head));
    const char* const mask = reinterpret_cast<const char*>(kOnesThenZeros) + sizeof(Head) - length;
    const char* bytes = text.data();
    char copy[sizeof(Head)];
    if (readable < sizeof(Head)) {
      std::memset(copy, 0, sizeof copy);
      bytes = static_cast<char*>(std::memcpy(copy, bytes, length));
    }
    const auto word = [&](size_t k) { return word_at(bytes + 8 * k) & word_at(mask + 8 * k); };
    return {{word(0), word(1), word(2), word(3)}};
  }

  static uint64_t word_at(const char* bytes) {
    uint64_t word;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }

  int32_t look_up(std::string_view text, size_t readable) {
    const Head head = head_of(text, readable);
    uint64_t hash = head.hash();
    if (text.size() > sizeof(Head)) hash += std::hash<std::string_view>()(text);
    size_t slot = hash >> (64 - slot_bits_);
    for (; slots_[slot].code >= 0; slot = (slot + 1) & (slots_.size() - 1)) {
      if (slots_[slot].hash != hash) continue;
      const char* const known = joined_.data() + slots_[slot].start;
      const bool is_same =
          text.size() > sizeof(Head)
              ? text_of(slots_[slot].code) == text
              : known[text.size()] == 0 && head_of({known, text.size()}, sizeof(Head)) == head;
      if (is_same) return slots_[slot].code;
    }
    return add(text, hash, slot);
  }

  int32_t add(std::string_view text, uint64_t hash, size_t slot);
  void grow();

  int32_t letters_[256] = {};
  int slot_bits_ = 10;
  std::vector<Slot> slots_ = std::vector<Slot>(size_t{1} << slot_bits_);
  std::string joined_;  // It ends in padding, so that every head can be loaded.
  std::vector<size_t> starts_{0};
};

}  // namespace rca
