// Builds the sparse indicator table of categorical columns, which has a one for each row's level of
// each variable. The distinct cells of each column are first numbered, and these "codes" then
// become the table's column indices.
#pragma once

#include <optional>

#include "support/buffer.hpp"
#include "support/parts.hpp"

namespace rca {

struct Codes {
  Buffer<int16_t> codes;
  std::vector<int64_t> firsts;  // Where each code first occurs.
};

// Numbers the distinct cells of 1, 2, 4 or 8 bytes by their bits; for objects, their addresses.
// Nothing if there are thousands.
std::optional<Codes> code_cells(const char* cells, size_t count, ptrdiff_t stride, size_t bytes);

// Text as Arrow holds it: cell i is the bytes from offsets[i] to offsets[i + 1], and is missing
// where `validity`, if there is one, has bit first_bit + i clear.
template <class Offset>
struct Texts {
  const Offset* offsets;
  size_t count;
  const uint8_t *bytes, *validity;
  size_t first_bit;
};

// As code_cells, by the text.
template <class Offset>
std::optional<Codes> code_texts(Texts<Offset> texts);

// A column's codes have 2 or 4 bytes, and `targets` has the table's column for each, or −1.
struct CodedColumn {
  const void* codes;
  size_t bytes;
  const int32_t* targets;
};

struct Indicator {
  Buffer<int64_t> starts;
  Buffer<int32_t> indices;  // Only the first starts[n_rows] are set.
};

Indicator stack_codes(const std::vector<CodedColumn>& columns, size_t n_rows, Team& team);

}  // namespace rca
