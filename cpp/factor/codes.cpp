#include "factor/codes.hpp"

#include <cstring>

#include "support/random.hpp"

namespace rca {
namespace {

// Cells i and k share a code if word_of gives both one word, and same(word, i, k).
template <class WordOf, class Same>
std::optional<Codes> code(size_t count, WordOf word_of, Same same) {
  constexpr int kSlotBits = 14;
  constexpr size_t kMaxCodes = 4096, kMask = (size_t{1} << kSlotBits) - 1;
  std::vector<int16_t> slots(kMask + 1, -1);
  std::vector<uint64_t> words;
  Codes found{Buffer<int16_t>(count), {}};
  for (size_t i = 0; i < count; ++i) {
    const uint64_t word = word_of(i);
    size_t slot = (word ^ word >> 32) * 0x9e3779b97f4a7c15 >> (64 - kSlotBits);
    while (slots[slot] >= 0 &&
           !(words[slots[slot]] == word && same(word, i, found.firsts[slots[slot]])))
      slot = (slot + 1) & kMask;
    if (slots[slot] < 0) {
      if (words.size() == kMaxCodes) return std::nullopt;
      slots[slot] = words.size();
      words.push_back(word);
      found.firsts.push_back(i);
    }
    found.codes[i] = slots[slot];
  }
  return found;
}

template <class Word>
Word word_at(const void* place) {
  Word word;
  std::memcpy(&word, place, sizeof word);
  return word;
}

template <class Word>
std::optional<Codes> code_words(const char* cells, size_t count, ptrdiff_t stride) {
  return code(
      count, [=](ptrdiff_t i) { return word_at<Word>(cells + i * stride); },
      [](auto...) { return true; });
}

// A byte is its own slot.
Codes code_bytes(const char* cells, size_t count, ptrdiff_t stride) {
  std::vector<int16_t> slots(256, -1);
  Codes found{Buffer<int16_t>(count), {}};
  int16_t* const codes = found.codes.data();
  for (size_t i = 0; i < count; ++i) {
    int16_t& slot = slots[static_cast<uint8_t>(cells[static_cast<ptrdiff_t>(i) * stride])];
    if (slot < 0) {
      slot = found.firsts.size();
      found.firsts.push_back(i);
    }
    codes[i] = slot;
  }
  return found;
}

// A text of up to seven bytes is its own word, below its length. A longer one has a hash.
constexpr uint64_t kMissing = uint64_t{8} << 56, kHashed = uint64_t{1} << 63;

uint64_t word_of_text(const uint8_t* text, uint64_t length, size_t readable) {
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

template <class Code>
void spread(const Code* codes, const int32_t* targets, size_t count, size_t stride,
            int32_t* cells) {
  for (size_t i = 0; i < count; ++i) cells[i * stride] = targets[codes[i]];
}

}  // namespace

std::optional<Codes> code_cells(const char* cells, size_t count, ptrdiff_t stride, size_t bytes) {
  if (bytes == 1) return code_bytes(cells, count, stride);
  if (bytes == 2) return code_words<uint16_t>(cells, count, stride);
  if (bytes == 4) return code_words<uint32_t>(cells, count, stride);
  return code_words<uint64_t>(cells, count, stride);
}

template <class Offset>
std::optional<Codes> code_texts(Texts<Offset> texts) {
  const Offset* const at = texts.offsets;
  const auto word_of = [=](size_t i) {
    const size_t bit = texts.first_bit + i;
    if (texts.validity && !(texts.validity[bit / 8] >> bit % 8 & 1)) return kMissing;
    return word_of_text(texts.bytes + at[i], at[i + 1] - at[i], at[texts.count] - at[i]);
  };
  return code(texts.count, word_of, [=](uint64_t word, size_t i, size_t k) {
    return word < kHashed || std::equal(texts.bytes + at[i], texts.bytes + at[i + 1],
                                        texts.bytes + at[k], texts.bytes + at[k + 1]);
  });
}

template std::optional<Codes> code_texts(Texts<int32_t>);
template std::optional<Codes> code_texts(Texts<int64_t>);

Indicator stack_codes(const std::vector<CodedColumn>& columns, size_t n_rows, Team& team) {
  const size_t width = columns.size();
  Indicator table{Buffer<int64_t>(n_rows + 1), Buffer<int32_t>(n_rows * width)};
  int32_t* const cells = table.indices.data();
  const size_t run = std::max<size_t>(8192 / width, 64);
  bool has_gaps = false;
  for (size_t first = 0; first < n_rows; first += run) {
    team.check();
    const size_t count = std::min(run, n_rows - first);
    int32_t* const out = cells + first * width;
    for (size_t v = 0; v < width; ++v) {
      const CodedColumn& column = columns[v];
      if (column.bytes == 2)
        spread(static_cast<const int16_t*>(column.codes) + first, column.targets, count, width,
               out + v);
      else
        spread(static_cast<const int32_t*>(column.codes) + first, column.targets, count, width,
               out + v);
    }
    if (std::accumulate(out, out + count * width, 0, std::bit_or<>()) < 0) has_gaps = true;
  }
  table.starts[0] = 0;
  int64_t next = 0;
  for (size_t i = 0; i < n_rows; ++i) {
    if (has_gaps) {
      for (size_t v = 0; v < width; ++v) {
        const auto cell = cells[i * width + v];
        // Each cell is written, and kept by counting it: a jump would be unpredictable.
        cells[next] = cell;
        next += cell >= 0;
      }
    } else {
      next += width;
    }
    table.starts[i + 1] = next;
  }
  return table;
}

}  // namespace rca
