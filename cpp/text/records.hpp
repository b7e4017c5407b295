// Splits delimited text into records, and keeps each distinct cell once.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "text/text_codes.hpp"

namespace rca {

// Record r has the cells codes[starts[r]] to codes[starts[r + 1]], and ends on lines[r].
struct Records {
  std::vector<int32_t> codes, starts{0}, lines;
};

// Cells are trimmed, and blank records dropped. A cell in double quotes may hold delimiters,
// line breaks and doubled quotes. The delimiter ' ' stands for any white space: there, lines of
// comments are skipped, quotes end with their line, and braces hold one cell.
class RecordSplitter {
 public:
  explicit RecordSplitter(char delimiter) : delimiter_(delimiter) {}

  // The text must end with a line feed. Returns false at a quoted cell that is far too long.
  bool feed(std::string_view text);

  bool is_in_quotes() const { return in_quotes_; }
  // Where the record that is being read began, and its cells so far.
  int32_t first_line() const { return first_line_; }
  size_t n_open_cells() const { return records.codes.size() - records.starts.back(); }
  int32_t n_lines() const { return line_ - 1; }

  TextCodes cells;
  Records records;

 private:
  const char* read_bare_cells(const char* at, const char* end);
  const char* read_plain(const char* at, const char* end);
  const char* read_quoted(const char* at, const char* end);
  void read_words(std::string_view line);
  void mark_separators(std::string_view text);
  const char* cell_end(const char* at) const;
  const char* pass_separator(const char* at);
  void add_cell(std::string_view text, size_t readable);
  void end_record();

  const char delimiter_;
  const char* text_ = nullptr;
  std::vector<uint64_t> separators_;  // A bit for each byte of the text that is being fed.
  bool in_quotes_ = false;
  std::string quoted_;
  int32_t line_ = 1, first_line_ = 1;
};

}  // namespace rca
