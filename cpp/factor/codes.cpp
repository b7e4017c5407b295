#include "factor/codes.hpp"

#include <cstring>

namespace rca {
namespace {

template <class Word>
std::optional<Codes> code_words(const char* cells, size_t count, ptrdiff_t stride) {
  constexpr int kSlotBits = 14;
  constexpr size_t kMaxCodes = 4096, kMask = (size_t{1} << kSlotBits) - 1;
  std::vector<int16_t> slots(kMask + 1, -1);
  std::vector<Word> words;
  Codes found{Buffer<int16_t>(count), {}};
  for (size_t i = 0; i < count; ++i, cells += stride) {
    Word word;
    std::memcpy(&word, cells, sizeof word);
    size_t slot = (word ^ uint64_t{word} >> 32) * 0x9e3779b97f4a7c15 >> (64 - kSlotBits);
    while (slots[slot] >= 0 && words[slots[slot]] != word) slot = (slot + 1) & kMask;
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

template <class Code>
void spread(const Code* codes, const int32_t* targets, size_t count, size_t stride,
            int32_t* cells) {
  for (size_t i = 0; i < count; ++i) cells[i * stride] = targets[codes[i]];
}

}  // namespace

std::optional<Codes> code_cells(const char* cells, size_t count, ptrdiff_t stride, size_t bytes) {
  if (bytes == 1) return code_words<uint8_t>(cells, count, stride);
  if (bytes == 2) return code_words<uint16_t>(cells, count, stride);
  if (bytes == 4) return code_words<uint32_t>(cells, count, stride);
  return code_words<uint64_t>(cells, count, stride);
}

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
  int64_t next = table.starts[0] = 0;
  for (size_t i = 0; i < n_rows; table.starts[++i] = next) {
    if (!has_gaps) next += width;
    for (size_t v = 0; has_gaps && v < width; ++v)
      next += (cells[next] = cells[i * width + v]) >= 0;
  }
  return table;
}

}  // namespace rca
