// Splits a whole file into records, a piece at a time, on several threads. It keeps a code for
// each cell, so its memory does not depend on the length of the labels.
//
// Each part of a piece is split as if it began outside quotes. Where that proves wrong, the part
// before it reads on instead.
#pragma once

#include <memory>
#include <optional>

#include "support/buffer.hpp"
#include "support/team.hpp"
#include "text/records.hpp"

namespace rca {

// As `Records`, in the narrowest type that holds the codes.
template <class Code>
struct FileRecords {
  Buffer<Code> codes;
  Buffer<int32_t> starts, lines;
};

class FileSplitter {
 public:
  explicit FileSplitter(char delimiter) : delimiter_(delimiter) {}

  // A piece may end anywhere. Both return false at a quoted cell that is far too long.
  bool feed(std::string_view piece, Team& team);
  bool feed_last_line(Team& team);

  size_t n_cells() const { return n_cells_; }
  // The line and the column of a cell whose quote is still open.
  std::optional<std::pair<int32_t, size_t>> open_quote() const;
  const TextCodes& cells() const { return cells_; }

  template <class Code>
  FileRecords<Code> finish(Team& team);

 private:
  // Its codes are its own, and its lines and starts count from its beginning.
  struct Part {
    Records records;
    std::vector<int32_t> file_codes;
    size_t first_cell, first_record;
    int32_t lines_before;
  };

  bool split(const std::vector<std::string_view>& texts, Team& team);
  void keep(RecordSplitter& splitter);

  const char delimiter_;
  std::string unfinished_line_;
  TextCodes cells_;
  std::vector<Part> parts_;
  std::unique_ptr<RecordSplitter> open_;
  size_t n_cells_ = 0, n_records_ = 0;
  int32_t n_lines_ = 0;
};

}  // namespace rca
