// Turns a text into one 64-bit word, as the key of a hash table.
#pragma once

#include <cstring>

#include "support/random.hpp"

namespace rca {

template <class Word>
Word word_at(const void* place) {
  Word word;
  std::memcpy(&word, place, sizeof word);
  return word;
}

// A text of up to seven bytes is its own word, below its length. A longer one has a hash.
constexpr uint64_t kHashed = uint64_t{1} << 63;

inline uint64_t word_of_text(const uint8_t* text, uint64_t length, size_t readable) {
  uint64_t word = 0;
  if (length >= 8) {
    for (size_t k = 0; k + 8 < length; k += 8) word = mix_bits(word + word_at<uint64_t>(text + k));
    return (word + word_at<uint64_t>(text + length - 8)) | kHashed;
  }
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && readable >= 8)
    word = word_at<uint64_t>(text) & ((uint64_t{1} << 8 * length) - 1);
  else
    for (size_t k = 0; k < length; ++k) word |= uint64_t{text[k]} << 8 * k;
  return word | length << 56;
}

inline size_t slot_of(uint64_t word, int slot_bits) {
  return (word ^ word >> 32) * 0x9e3779b97f4a7c15 >> (64 - slot_bits);
}

}  // namespace rca
